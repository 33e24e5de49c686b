//! Automata and transducers in OpenFst's text format, which may have cycles.
//!
//! A weight there is minus a logarithm. The first state of the first line is the start.

use sorites_ir::MAX_INTEGER;

use crate::core::error::Fault;
use crate::core::model::{Draft, Entry, Model, START};
use crate::core::sorting;
use crate::core::term::{Shape, Term};
use crate::formats::input::{Line, label_column};
use crate::formats::spelling::{fields, symbol};

const ARC: &str = "arc";
const STOP: &str = "stop";
const EPSILON: &str = "<eps>";

/// No other format starts with two whole numbers, or has a first line of just one.
pub(super) fn recognises(first_line: &str) -> bool {
    let fields = Vec::from_iter(first_line.split_whitespace());
    let states = if fields.len() > 2 { &fields[..2] } else { &fields[..fields.len().min(1)] };
    (1..=5).contains(&fields.len())
        && states.iter().all(|it| it.parse::<usize>().is_ok())
        && !first_line.contains("->")
}

pub(super) fn read(text: &str, model: &mut Draft) -> Result<(), Fault> {
    let lines = Vec::from_iter(fields(text).map(|(fields, line)| (line, fields)));
    let label = label_column(&lines);
    for (place, &(line, ref fields)) in lines.iter().enumerate() {
        let fault = |cause| Fault::new(line, cause);
        let Line { from, arc, log_weight } = Line::read(fields, label).map_err(fault)?;
        let mut arguments = vec![state(from, model).map_err(fault)?];
        if place == 0 {
            model.add(START, &arguments, Entry { weight: None, line })?;
        }
        if let Some((to, labels)) = arc {
            for label in labels {
                let word = crate::core::input::word(symbol(label).map_err(fault)?);
                arguments
                    .push(model.terms.intern(word.as_deref().map_or(Shape::Nil, Shape::String)));
            }
            arguments.push(state(to, model).map_err(fault)?);
        }
        let weight = log_weight.map(f64::exp);
        if weight
            .is_some_and(|it| !it.is_finite() || it == 0.0 && log_weight != Some(f64::NEG_INFINITY))
        {
            return Err(fault("this weight is beyond the range of a 64-bit float".into()));
        }
        model.add(if arc.is_some() { ARC } else { STOP }, &arguments, Entry { weight, line })?;
    }
    Ok(())
}

fn state(number: usize, model: &mut Draft) -> Result<Term, String> {
    match i64::try_from(number) {
        Ok(number) if number <= MAX_INTEGER => Ok(model.terms.intern(Shape::Integer(number))),
        _ => Err(format!("the number of a state is at most {MAX_INTEGER}")),
    }
}

pub(super) fn write(model: &Model) -> Result<String, String> {
    let symbols = model.terms.symbols();
    let label = |&it: &Term| {
        if symbols.shape(it) == Shape::Nil { EPSILON.into() } else { symbols.plain(it) }
    };
    let (mut start, mut lines) = (None, Vec::new());
    for fact in model.facts() {
        let fields = match (fact.relation, fact.arguments) {
            (START, &[state]) => {
                start = start.or((fact.weight > 0.0).then_some(state));
                continue;
            }
            (STOP, [state]) => vec![label(state)],
            (ARC, [from, labels @ .., to]) => {
                [from, to].into_iter().chain(labels).map(label).collect()
            }
            _ => return Err(format!("{fact} is no part of an automaton")),
        };
        let cost = if fact.weight > 0.0 {
            format!("{:?}", 0.0 - fact.weight.ln())
        } else {
            "Infinity".into()
        };
        lines.push((fact.arguments[0], format!("{}\t{cost}\n", fields.join("\t"))));
    }
    sorting::sort_by_key(&mut lines, |line| Some(line.0) != start);
    Ok(lines.into_iter().map(|line| line.1).collect())
}
