//! The grammars of Mark Johnson's programs: `0.6 NP --> Det N`.
//!
//! The first parent is the start symbol, and a symbol that is never a parent is a word.

use rustc_hash::FxHashSet;

use crate::core::error::Fault;
use crate::core::model::{Draft, Entry, Grammar, Symbol};
use crate::formats::spelling::{fields, weight};

const ARROW: &str = "-->";

pub(super) fn recognises(first_line: &str) -> bool {
    first_line.split_ascii_whitespace().take(4).any(|field| field == ARROW)
}

pub(super) fn read(text: &str, model: &mut Draft) -> Result<(), Fault> {
    let productions = fields(text).map(|(fields, line)| {
        let (given, parent, body) = match &fields[..] {
            [parent, ARROW, body @ ..] => (None, *parent, body),
            [given, parent, ARROW, body @ ..] => (Some(*given), *parent, body),
            [_, _, _, ARROW, ..] => {
                return Err(Fault::new(line, "a second number gives this production its own prior, which is not supported; remove it, and set one prior for all"));
            }
            _ => return Err(Fault::new(line, "expected `WEIGHT PARENT --> CHILDREN`")),
        };
        let weight = given.map(weight).transpose().map_err(|cause| Fault::new(line, cause))?;
        Ok((parent, body.to_vec(), Entry { weight, line }))
    });
    let productions: Vec<_> = productions.collect::<Result<_, _>>()?;
    let parents: FxHashSet<_> = productions.iter().map(|production| production.0).collect();
    for (parent, body, entry) in &productions {
        let body = body.iter().map(|name| Symbol::new(name, !parents.contains(name)));
        model.add_production(parent, body, *entry)?;
    }
    model.add_start(productions[0].0, productions[0].2.line)
}

pub(super) fn write(grammar: &Grammar) -> String {
    let lines = grammar.productions.iter().map(|production| {
        format!(
            "{:?} {} {ARROW} {}\n",
            production.weight,
            production.parent,
            production.spell(|symbol| symbol.text().into())
        )
    });
    lines.collect()
}
