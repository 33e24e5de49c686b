//! The grammars of the BUBS parser: a header, `NP -> DT NN -0.51` with natural logarithms, and then
//! the productions for words.

use crate::core::error::Fault;
use crate::core::input::lattice;
use crate::core::model::{Draft, Grammar, Production, RULE, Symbol};
use crate::formats::spelling::fields;

const LEXICON: [&str; 3] = ["=====", "LEXICON", "====="];
const START: &str = "start=";

/// That of a grammar with no header.
const USUAL_START: &str = "TOP";

fn has_settings(line: &str) -> bool {
    let fields = || line.split_ascii_whitespace();
    !line.starts_with(['%', '#'])
        && fields().all(|field| field.contains('='))
        && fields().any(|field| field.starts_with(START))
}

/// The first line of a grammar in this format, which has settings or else the start symbol alone. It
/// is empty if the productions start at once.
pub(super) fn header(text: &str) -> Option<&str> {
    let is_data = |line: &&str| !line.is_empty() && !line.starts_with("# ");
    let first = text.lines().map(str::trim).find(is_data)?;
    let has_lexicon = || text.contains(LEXICON[0]) && fields(text).any(|it| it.0 == LEXICON);
    match Vec::from_iter(first.split_ascii_whitespace())[..] {
        _ if has_settings(first) => Some(first),
        [_] if has_lexicon() => Some(first),
        [_, "->" | "=>", _, .., last] if last.parse::<f64>().is_ok() && has_lexicon() => Some(""),
        _ => None,
    }
}

pub(super) fn read(text: &str, model: &mut Draft) -> Result<(), Fault> {
    let header = header(text).unwrap_or("");
    let (mut header_line, mut is_lexical) = (header.is_empty().then_some(1), false);
    for (fields, line) in fields(text) {
        match &fields[..] {
            _ if fields == LEXICON => is_lexical = true,
            [parent, "->" | "=>", body @ .., last] if header_line.is_some() => {
                let logarithm = last.parse().ok().filter(|_| !body.is_empty());
                let logarithm = logarithm.ok_or_else(|| {
                    format!("expected children and then a log weight, found `{last}` last")
                });
                let log_weight = logarithm
                    .and_then(|it| lattice::log_weight(it, last))
                    .map_err(|cause| Fault::new(line, cause))?;
                let arguments = model.production(
                    parent,
                    body.iter().map(|name| Symbol::new(name, is_lexical)),
                    line,
                )?;
                model.add_by_logarithm(
                    RULE,
                    &arguments,
                    log_weight.unwrap_or(f64::NEG_INFINITY),
                    line,
                )?;
            }
            ["#", ..] => {}
            _ if header_line.is_none() => header_line = Some(line),
            _ => return Err(Fault::new(line, "expected `PARENT -> CHILDREN LOG-WEIGHT`")),
        }
    }
    if !is_lexical {
        return Err(Fault::new(
            text.lines().count(),
            "the file ends before its `===== LEXICON =====` line",
        ));
    }
    let named = header.split_ascii_whitespace().find_map(|field| field.strip_prefix(START));
    let start = named.unwrap_or(if header.is_empty() { USUAL_START } else { header });
    model.add_start(start, header_line.unwrap_or(1))
}

pub(super) fn write(grammar: &Grammar, header: &str) -> String {
    let start = |field: &str| match field.starts_with(START) {
        true => format!("{START}{}", grammar.start),
        false => field.to_string(),
    };
    let header = match header {
        _ if has_settings(header) => {
            Vec::from_iter(header.split_ascii_whitespace().map(start)).join(" ") + "\n"
        }
        "" if grammar.start == USUAL_START => String::new(),
        _ => format!("format=Berkeley {START}{}\n", grammar.start),
    };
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
                    each.beyond_range
                        .map_or_else(|| logarithm(each.weight), |it| format!("{it:?}"))
                )
            })
            .collect()
    };
    format!("{header}{}{}\n{}", lines(false), LEXICON.join(" "), lines(true))
}

/// A logarithm that gives back this very weight, if one near the computed one does.
fn logarithm(weight: f64) -> String {
    let computed = weight.ln();
    let near = [computed, computed.next_up(), computed.next_down()]
        .into_iter()
        .find(|near| near.exp() == weight);
    if weight == 0.0 { "-Infinity".to_string() } else { format!("{:?}", near.unwrap_or(computed)) }
}
