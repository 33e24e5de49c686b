//! Sets rules as a paper does, with the premises over a line and the consequence under it.

use sorites_compiler::{Inference, Phrase};

use super::canvas::{escaped, picture};

/// In pixels, for Times at 16. Rules stand side by side as far as the page has room.
const PAGE: f64 = 720.0;
const ROW: f64 = 21.0;
const QUAD: f64 = 20.0;
const GAP: f64 = 36.0;
const FONT: &str =
    "font: 16px 'Times New Roman', Times, 'Liberation Serif', serif; text-anchor: start";

/// One figure with all these rules.
pub fn inferences<'a>(rules: impl IntoIterator<Item = &'a Inference>) -> String {
    let rules = Vec::from_iter(rules.into_iter().map(Set::new));
    let rows = wrapped(&rules, Set::width, GAP);
    let page = rows.iter().map(|row| width(row, Set::width, GAP)).fold(0.0, f64::max) + QUAD;
    let (mut shapes, mut top) = (vec![format!("<g style=\"{FONT}\">\n")], 6.0);
    for row in rows {
        let above = row.iter().map(|it| it.premises.len()).max().unwrap_or(0);
        let (line, mut left) =
            (top + above as f64 * ROW + 3.0, (page - width(row, Set::width, GAP)) / 2.0);
        for rule in row {
            rule.draw(left, line, &mut shapes);
            left += rule.width() + GAP;
        }
        let below = row.iter().map(|it| it.below.len()).max().unwrap_or(0);
        top = line + below as f64 * ROW + 22.0;
    }
    picture(page, top - 14.0, shapes.into_iter().chain(["</g>\n".into()]))
}

/// A rule that has been broken into rows.
struct Set<'a> {
    premises: Vec<&'a [Phrase]>,
    /// The consequence, and then any conditions that have no room beside the line.
    below: Vec<&'a [Phrase]>,
    beside: &'a [Phrase],
}

impl<'a> Set<'a> {
    fn new(rule: &'a Inference) -> Self {
        let below = vec![std::slice::from_ref(&rule.consequence)];
        let mut set = Set {
            premises: wrapped(&rule.premises, length, QUAD),
            below,
            beside: &rule.conditions,
        };
        if set.width() > PAGE {
            set.below.extend(wrapped(std::mem::take(&mut set.beside), length, QUAD));
        }
        set
    }

    /// The length of its line.
    fn line(&self) -> f64 {
        self.premises
            .iter()
            .chain(&self.below)
            .map(|it| width(it, length, QUAD))
            .fold(0.0, f64::max)
            + 8.0
    }

    fn width(&self) -> f64 {
        self.line() + self.beside.iter().map(|it| length(it) + QUAD).sum::<f64>()
    }

    /// Its line starts at `(left, y)`.
    fn draw(&self, left: f64, y: f64, shapes: &mut Vec<String>) {
        let line = self.line();
        shapes.push(format!("<path stroke=\"#000\" d=\"M{left:.1} {y}h{line:.1}\"/>\n"));
        let mut write = |row: &[Phrase], mut x: f64, y: f64, style: &str| {
            for phrase in row {
                shapes.push(text(phrase, x, y, style));
                x += length(phrase) + QUAD;
            }
        };
        let (start, condition) =
            (|row| left + (line - width(row, length, QUAD)) / 2.0, r##" fill="#1d4ed8""##);
        for (place, row) in self.premises.iter().rev().enumerate() {
            write(row, start(row), y - 7.0 - place as f64 * ROW, "");
        }
        for (place, row) in self.below.iter().enumerate() {
            write(
                row,
                start(row),
                y + 17.0 + place as f64 * ROW,
                if place > 0 { condition } else { "" },
            );
        }
        write(self.beside, left + line + QUAD / 2.0, y + 5.0, condition);
    }
}

/// The text is stretched to the length that was planned for it, whatever font the reader has.
fn text(phrase: &Phrase, x: f64, y: f64, style: &str) -> String {
    let pieces = phrase.iter().map(|(text, is_variable)| match is_variable {
        true => format!("<tspan font-style=\"italic\">{}</tspan>", escaped(text)),
        false => escaped(text),
    });
    let (length, pieces) = (length(phrase), String::from_iter(pieces));
    format!(
        "<text{style} x=\"{x:.1}\" y=\"{y}\" textLength=\"{length:.1}\" lengthAdjust=\"spacingAndGlyphs\">{pieces}</text>\n"
    )
}

/// About how long a phrase is in Times.
fn length(phrase: &Phrase) -> f64 {
    let ems = phrase.iter().flat_map(|it| it.0.chars()).map(|c| match c {
        ' ' | ',' | '.' | '|' | '\'' | '·' | 'i' | 'j' | 'l' | 't' | '/' => 0.27,
        '(' | ')' | '[' | ']' | 'f' | 'r' | 'I' => 0.34,
        's' | 'a' | 'c' | 'e' | 'z' | 'J' => 0.43,
        'm' | 'w' | 'M' | 'W' => 0.8,
        'A'..='Z' | '+' | '−' | '=' | '<' | '>' | '≤' | '≥' | '≠' | '∈' => 0.61,
        '\u{2e80}'.. => 1.0,
        _ => 0.5,
    });
    16.0 * ems.sum::<f64>()
}

fn width<T>(row: &[T], size: impl Fn(&T) -> f64, gap: f64) -> f64 {
    row.iter().map(|it| size(it) + gap).sum::<f64>() - gap
}

/// Rows that are each as long as the page allows.
fn wrapped<T>(mut all: &[T], size: impl Fn(&T) -> f64, gap: f64) -> Vec<&[T]> {
    let mut rows = Vec::new();
    while !all.is_empty() {
        let more = (2..=all.len()).take_while(|&count| width(&all[..count], &size, gap) <= PAGE);
        let (row, rest) = all.split_at(1 + more.count());
        rows.push(row);
        all = rest;
    }
    rows
}
