//! The grammars of earleyx: `NP->[Det _dog] : 0.6`, perhaps after a bias for variational Bayes.
//!
//! The start symbol is `ROOT`, or in a grammar without that the first parent.

use crate::core::error::Fault;
use crate::core::model::{Draft, Entry, Grammar, Symbol};
use crate::formats::labels::ROOT;
use crate::formats::spelling::weight;

pub(super) fn recognises(first_line: &str) -> bool {
    split(first_line).is_some()
}

/// The parent, the body and the weight.
fn split(line: &str) -> Option<(&str, &str, &str)> {
    let (parent, rest) = line.split_once("->[")?;
    let (body, weight) = rest.rsplit_once(':')?;
    Some((parent.trim(), body.trim_end().strip_suffix(']')?, weight.trim()))
}

pub(super) fn read(text: &str, model: &mut Draft) -> Result<(), Fault> {
    let mut start = None;
    for (text, line) in text.lines().zip(1..).filter(|(text, _)| !text.trim().is_empty()) {
        let malformed = || Fault::new(line, "expected `PARENT->[CHILDREN] : WEIGHT`");
        let (before, body, given) = split(text).ok_or_else(malformed)?;
        let parent = match Vec::from_iter(before.split_ascii_whitespace())[..] {
            [parent] => parent,
            [bias, parent] if bias.parse::<f64>().is_ok() => {
                model.provenance.first_prior.get_or_insert(model.lines_before + line);
                parent
            }
            _ => return Err(malformed()),
        };
        let weight = Some(weight(given).map_err(|cause| Fault::new(line, cause))?);
        let body = body
            .split_ascii_whitespace()
            .map(|name| name.strip_prefix('_').map_or(Symbol::Nonterminal(name), Symbol::Word));
        model.add_production(parent, body, Entry { weight, line })?;
        if start.is_none_or(|(first, _)| first != ROOT && parent == ROOT) {
            start = Some((parent, line));
        }
    }
    start.map_or(Ok(()), |(start, line)| model.add_start(start, line))
}

pub(super) fn write(grammar: &Grammar) -> String {
    let spell = |symbol: Symbol| match symbol {
        Symbol::Word(word) => format!("_{word}"),
        Symbol::Nonterminal(name) => name.to_string(),
    };
    let lines = grammar.productions.iter().map(|production| {
        format!("{}->[{}] : {:?}\n", production.parent, production.spell(spell), production.weight)
    });
    lines.collect()
}
