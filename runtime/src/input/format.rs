//! The ways to write an example, and how a file divides into examples.

use std::io::{self, BufRead};

use super::lattice::Lattice;
use super::{SEPARATOR, fst, plf};
use crate::error::{Error, Fault};
use crate::ground::Ground;
use crate::lines::{Line, lines};
use crate::term::{Shape, Terms};
use crate::tree_text::Dialect;

/// How the sentences of an example are written. In each, `|||` separates them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputFormat {
    /// [`InputFormat::Plf`] for a sentence that starts as such a lattice does, and otherwise
    /// tokens.
    #[default]
    Auto,
    /// Tokens, separated by blanks.
    Tokens,
    /// Lattices in the Python lattice format, whose scores are natural logarithms.
    Plf,
    /// The same with probabilities for scores, as Moses reads it.
    Moses,
    /// Acyclic automata in OpenFst's text format. In a file, a blank line ends an example.
    Fst,
    /// Tiburon's corpora, with this many sentences in an example. Each has a line of its own unless
    /// the first line has `|||`. A pair may follow a line with its count, and `%` starts a comment.
    Tiburon(usize),
}

/// One sentence of an example, as it was written.
pub(crate) enum Field {
    Words(Vec<String>),
    Lattice(Lattice),
    /// Each node in preorder, with the place after its subtree.
    Trees(Vec<(String, usize)>),
}

impl Field {
    /// The last position.
    pub fn length(&self) -> usize {
        match self {
            Field::Words(words) => words.len(),
            Field::Lattice(lattice) => lattice.last,
            Field::Trees(nodes) => nodes.len(),
        }
    }
}

impl InputFormat {
    /// The sentences of an example.
    pub(crate) fn fields(self, text: &str, ground: &Ground) -> Result<Vec<Field>, Error> {
        let (count, text) = self.split_count(text);
        let mut line = 1 + usize::from(count.is_some());
        let fields = text.split(SEPARATOR).enumerate().map(|(place, field)| {
            let first_line = line;
            line += field.matches('\n').count();
            match ground.program.tapes.get(place).is_some_and(|tape| tape.has_trees) {
                true => trees(field).map_err(|cause| Fault::new(line, cause)),
                false => self.field(field, first_line, &ground.terms),
            }
        });
        let fields = fields.collect::<Result<_, _>>();
        fields.map_err(|Fault { line, cause }| Error::Lattice { line, cause })
    }

    /// Any count that an example starts with, and the rest of it.
    pub(crate) fn split_count(self, text: &str) -> (Option<&str>, &str) {
        match (self, text.split_once('\n')) {
            (InputFormat::Tiburon(_), Some((first, rest))) if is_count(first) => {
                (Some(first.trim()), rest)
            }
            _ => (None, text),
        }
    }

    fn field(self, text: &str, line: usize, terms: &Terms) -> Result<Field, Fault> {
        let is_plf = || {
            plf::recognises(text)
                || text.trim() == "()" && terms.find(Shape::String("()")).is_none()
        };
        let lattice = match self {
            InputFormat::Fst => return fst::read(text, line).map(Field::Lattice),
            InputFormat::Moses => plf::read(text, f64::ln),
            InputFormat::Plf => plf::read(text, |score| score),
            InputFormat::Auto if is_plf() => plf::read(text, |score| score).and_then(of_logarithms),
            _ => return Ok(Field::Words(text.split_whitespace().map(String::from).collect())),
        };
        lattice.map(Field::Lattice).map_err(|cause| Fault::new(line, cause))
    }
}

fn trees(text: &str) -> Result<Field, String> {
    let (nodes, _) = Dialect::Input.row(text)?;
    Ok(Field::Trees(nodes.iter().map(|node| (node.symbol.to_string(), node.end)).collect()))
}

/// Refuses a lattice whose scores look like probabilities.
fn of_logarithms(lattice: Lattice) -> Result<Lattice, String> {
    let is_probability = |score| score > 0.0 && score <= 1.0;
    match !lattice.arcs.is_empty() && lattice.arcs.iter().all(|arc| is_probability(arc.log_weight)) {
        true => Err("these scores look like probabilities; name the input format, as `moses` if they are and `plf` if they are logarithms".into()),
        false => Ok(lattice),
    }
}

/// The examples of a file, each with the number of its first line, or of its first bad one.
pub fn examples(
    reader: impl BufRead,
    format: InputFormat,
) -> impl Iterator<Item = io::Result<Line>> {
    let mut lines = lines(reader).peekable();
    std::iter::from_fn(move || match format {
        InputFormat::Fst => {
            let mut example = lines.find(|line| !is_blank(line))?;
            while let Some(next) = lines.next_if(|line| !is_blank(line)) {
                append(&mut example, "\n", next);
            }
            Some(example)
        }
        InputFormat::Tiburon(sentences) => {
            let mut lines = lines
                .by_ref()
                .filter(|it| !text(it).is_some_and(|it| it.trim_start().starts_with('%')));
            let mut example = lines.next()?;
            if sentences > 1 && text(&example).is_some_and(is_count) {
                lines.next().into_iter().for_each(|next| append(&mut example, "\n", next));
            }
            let is_whole =
                is_blank(&example) || text(&example).is_some_and(|it| it.contains(SEPARATOR));
            for next in lines.take(if is_whole { 0 } else { sentences.saturating_sub(1) }) {
                append(&mut example, " |||\n", next);
            }
            Some(example)
        }
        _ => lines.next(),
    })
}

fn text(line: &io::Result<Line>) -> Option<&str> {
    line.as_ref().ok()?.text.as_deref().ok()
}

fn is_blank(line: &io::Result<Line>) -> bool {
    text(line).is_some_and(|text| text.trim().is_empty())
}

fn is_count(line: &str) -> bool {
    line.trim().parse::<f64>().is_ok() && line.contains(|c: char| c.is_ascii_digit())
}

/// A bad line spoils its whole example.
fn append(example: &mut io::Result<Line>, between: &str, next: io::Result<Line>) {
    match (&mut *example, next) {
        (Ok(Line { text: Ok(text), .. }), Ok(Line { text: Ok(more), .. })) => {
            text.extend([between, &more])
        }
        (Ok(Line { text: Ok(_), .. }), bad) | (_, bad @ Err(_)) => *example = bad,
        _ => {}
    }
}
