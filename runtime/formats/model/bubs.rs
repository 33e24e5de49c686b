//! The grammars of the BUBS parser: a header, `NP -> DT NN -0.51` with natural logarithms, and then
//! the productions for words.

use crate::core::error::Fault;
use crate::core::model::{Draft, Entry, Grammar, Production, Symbol};
use crate::formats::spelling::fields;

const LEXICON: [&str; 3] = ["=====", "LEXICON", "====="];
const START: &str = "start=";

pub(super) fn recognises(first_line: &str) -> bool {
    let fields = || first_line.split_whitespace();
    fields().all(|field| field.contains('=')) && fields().any(|field| field.starts_with(START))
}

pub(super) fn read(text: &str, model: &mut Draft) -> Result<(), Fault> {
    let (mut lines, mut is_lexical) = (fields(text), false);
    let (header, header_line) = lines.next().unwrap_or_default();
    for (fields, line) in lines {
        if fields == LEXICON {
            is_lexical = true;
            continue;
        }
        let [parent, "->", body @ .., logarithm] = &fields[..] else {
            return Err(Fault::new(line, "expected `PARENT -> CHILDREN LOG-WEIGHT`"));
        };
        let weight = logarithm
            .parse()
            .map(f64::exp)
            .ok()
            .filter(|weight| weight.is_finite() && !body.is_empty());
        let weight = weight.ok_or_else(|| {
            Fault::new(
                line,
                format!("expected children and then a log weight, found `{logarithm}` last"),
            )
        })?;
        let body = body.iter().map(|name| Symbol::new(name, is_lexical));
        model.add_production(parent, body, Entry { weight: Some(weight), line })?;
    }
    if !is_lexical {
        return Err(Fault::new(
            text.lines().count(),
            "the file ends before its `===== LEXICON =====` line",
        ));
    }
    model.add_start(
        header.iter().find_map(|field| field.strip_prefix(START)).unwrap_or(""),
        header_line,
    )
}

pub(super) fn write(grammar: &Grammar, header: &str) -> String {
    let header = header.split(' ').map(|field| {
        if field.starts_with(START) {
            format!("{START}{}", grammar.start)
        } else {
            field.to_string()
        }
    });
    let lines = |is_lexical: bool| -> String {
        let is_wanted = |production: &&Production| {
            matches!(production.body[..], [Symbol::Word(_)]) == is_lexical
        };
        let productions = grammar.productions.iter().filter(is_wanted);
        productions
            .map(|each| {
                format!(
                    "{} -> {} {}\n",
                    each.parent,
                    each.spell(|symbol| symbol.text().into()),
                    logarithm(each.weight)
                )
            })
            .collect()
    };
    format!(
        "{}\n{}{}\n{}",
        header.collect::<Vec<_>>().join(" "),
        lines(false),
        LEXICON.join(" "),
        lines(true)
    )
}

/// A logarithm that gives back this very weight, if one near the computed one does.
fn logarithm(weight: f64) -> String {
    let computed = weight.ln();
    let near = [computed, computed.next_up(), computed.next_down()]
        .into_iter()
        .find(|near| near.exp() == weight);
    if weight == 0.0 { "-Infinity".to_string() } else { format!("{:?}", near.unwrap_or(computed)) }
}
