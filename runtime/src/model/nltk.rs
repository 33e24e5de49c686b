//! Reads NLTK's `.cfg` and `.pcfg` grammars: `NP -> Det N [0.6] | 'it' [0.4]`.

use super::text::{found, symbol, weight};
use super::{Entry, Model, RULE, START};
use crate::error::Fault;
use crate::term::{Shape, Term, Terms};

const ARROWS: [&str; 2] = ["->", "→"];

/// Whether the text opens as a grammar does, and as a list of facts cannot.
pub(super) fn recognises(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim);
    let Some(first) = lines.find(|line| !line.is_empty() && !line.starts_with('%')) else {
        return false;
    };
    let before_quotes = first.split(['"', '(', '%']).next().unwrap_or("");
    first.starts_with('#') || ARROWS.iter().any(|arrow| before_quotes.contains(arrow))
}

pub(super) fn read(text: &str, model: &mut Model) -> Result<(), Fault> {
    let mut grammar = Grammar { model, start: None, first: None, body: Vec::new() };
    let mut lines = text.lines().map(str::trim).zip(1..);
    while let Some((text, line)) = lines.next() {
        if text.is_empty() || text.starts_with('#') {
            continue;
        }
        let mut text = std::borrow::Cow::Borrowed(text);
        while let Some(start) = text.strip_suffix('\\') {
            text = format!("{start} {}", lines.next().map_or("", |next| next.0))
                .trim_end()
                .to_string()
                .into();
        }
        grammar.line(&text, line).map_err(|cause| Fault::new(line, cause))?;
    }
    let first = grammar.first.ok_or_else(|| Fault::new(1, "the grammar has no productions"))?;
    let (start, line) = grammar.start.unwrap_or((first.parent, first.line));
    model.add(START, &[start], Entry { weight: None, line })
}

struct Grammar<'a> {
    model: &'a mut Model,
    /// The symbol of a `%start` line, and that line.
    start: Option<(Term, usize)>,
    first: Option<FirstProduction>,
    body: Vec<Term>,
}

/// The first production names the start symbol and settles whether there are weights.
#[derive(Clone, Copy)]
struct FirstProduction {
    parent: Term,
    line: usize,
    is_weighted: bool,
}

impl Grammar<'_> {
    fn line(&mut self, text: &str, line: usize) -> Result<(), String> {
        if let Some(directive) = text.strip_prefix('%') {
            let words: Vec<_> =
                directive.split_whitespace().take_while(|w| !w.starts_with('#')).collect();
            let ["start", name] = words[..] else {
                return Err(
                    "the only directive is `%start SYMBOL`; a comment starts with `#`".into()
                );
            };
            self.start = Some((self.model.terms.intern(Shape::Atom(symbol(name)?)), line));
            return Ok(());
        }
        let (parent, mut rest) = parent(text)?;
        let parent = self.model.terms.intern(Shape::Atom(symbol(parent)?));
        loop {
            let weight = alternative(&mut rest, &mut self.model.terms, &mut self.body)?;
            self.production(parent, Entry { weight, line })?;
            match rest.strip_prefix('|') {
                Some(next) => rest = next,
                None => return Ok(()),
            }
        }
    }

    fn production(&mut self, parent: Term, entry: Entry) -> Result<(), String> {
        let is_weighted = entry.weight.is_some();
        let first =
            self.first.get_or_insert(FirstProduction { parent, line: entry.line, is_weighted });
        if first.is_weighted != is_weighted {
            let (here, there) = if is_weighted { ("a", "none") } else { ("no", "one") };
            return Err(format!(
                "this production has {here} weight, but the first, on line {}, has {there}; give all of them a weight such as [0.5], or none",
                first.line
            ));
        }
        let body = self.model.terms.list(&self.body, None);
        self.model.add(RULE, &[parent, body], entry).map_err(|fault| fault.cause)
    }
}

/// Splits a production at its arrow.
fn parent(text: &str) -> Result<(&str, &str), String> {
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    // A label may itself hold an arrow, as `NP|<JJ->` does, so a free-standing one comes first.
    let spaced =
        ARROWS.iter().find_map(|arrow| Some((word, rest.trim_start().strip_prefix(arrow)?)));
    let attached = || {
        let (at, arrow) = ARROWS.iter().find_map(|arrow| Some((word.find(arrow)?, arrow)))?;
        Some((&text[..at], &text[at + arrow.len()..]))
    };
    match spaced.or_else(attached) {
        Some(("", _)) => Err("the production has no symbol before its arrow".into()),
        Some(split) => Ok(split),
        None => Err(format!("expected `->` after `{word}`, found {}", found(rest))),
    }
}

/// Reads symbols into `body` up to a `|` or the end of the line, and returns their weight.
fn alternative(
    rest: &mut &str,
    terms: &mut Terms,
    body: &mut Vec<Term>,
) -> Result<Option<f64>, String> {
    body.clear();
    let mut given = None;
    loop {
        *rest = rest.trim_start();
        match rest.chars().next() {
            None | Some('|' | '#') => return Ok(given),
            Some(_) if given.is_some() => {
                return Err(format!(
                    "expected `|` or the end of the line after the weight, found {}",
                    found(rest)
                ));
            }
            Some('[') => {
                let (text, after) = rest[1..].split_once(']').ok_or("the weight lacks its `]`")?;
                (given, *rest) = (Some(weight(text.trim())?), after);
            }
            Some(mark @ ('\'' | '"')) => {
                let unclosed = || format!("the quote {mark} is not closed on its line");
                let (word, after) = rest[1..].split_once(mark).ok_or_else(unclosed)?;
                body.push(terms.intern(Shape::String(symbol(word)?)));
                *rest = after;
            }
            Some(_) => {
                let name;
                (name, *rest) = rest.split_at(nonterminal_length(rest));
                if ARROWS.contains(&name) {
                    return Err("a second arrow; put each production on its own line".into());
                }
                body.push(terms.intern(Shape::Atom(symbol(name)?)));
            }
        }
    }
}

fn nonterminal_length(text: &str) -> usize {
    // NLTK's own binarisation makes labels such as `NP|<JJ-NN>`.
    let ends = |&(at, c): &(usize, char)| {
        c.is_whitespace() || "['\"".contains(c) || c == '|' && !text[at..].starts_with("|<")
    };
    text.char_indices().find(ends).map_or(text.len(), |(at, _)| at)
}
