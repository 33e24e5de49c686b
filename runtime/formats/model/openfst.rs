//! Automata and transducers in OpenFst's text format, which may have cycles.
//!
//! A weight there is minus a logarithm. The first state of the first line is the start.
//!
//! Parallel arcs are different paths, but a model has each fact once. So an arc that is like an earlier
//! one leads to a new state `parallel(To, N)`, from where an empty arc goes on to `To`.

use rustc_hash::FxHashMap;
use sorites_ir::{MAX_INTEGER, Program, Role};

use crate::core::error::Fault;
use crate::core::model::{Draft, Entry, Format, Model, START};
use crate::core::sorting;
use crate::core::term::{Shape, Term};
use crate::formats::input::{Line, label_column};
use crate::formats::spelling::{fields, symbol};

const ARC: &str = "arc";
const STOP: &str = "stop";
const PARALLEL: &str = "parallel";
const EPSILON: &str = "<eps>";

/// No other format starts with two whole numbers, or has a first line of just one.
pub(super) fn recognises(first_line: &str) -> bool {
    let fields = Vec::from_iter(first_line.split_ascii_whitespace());
    let states = if fields.len() > 2 { &fields[..2] } else { &fields[..fields.len().min(1)] };
    (1..=5).contains(&fields.len())
        && states.iter().all(|it| it.parse::<usize>().is_ok())
        && !first_line.contains("->")
}

pub(super) fn read(text: &str, model: &mut Draft) -> Result<(), Fault> {
    read_with(text, None, model)
}

/// The automaton of `model` again, if the rules read arcs with another number of labels than it was
/// read with.
pub(super) fn reread(model: &Model, program: &Program) -> Option<Model> {
    let text = model.provenance.automaton.as_ref()?;
    let parameters = program.relations_with(Role::Parameter).map(|id| program.relation(id));
    let arities = parameters.filter(|it| it.name == ARC).map(|it| it.columns.len());
    let [arity @ (3 | 4)] = Vec::from_iter(arities)[..] else { return None };
    model.facts_of(ARC, arity).next().is_none().then_some(())?;
    let mut draft = Draft::default();
    read_with(text, Some(arity - 2), &mut draft).ok()?;
    Some(draft.finish(&model.name, Format::OpenFst))
}

/// `wanted` is how many labels the facts of arcs should have, if the rules are known.
fn read_with(text: &str, wanted: Option<usize>, model: &mut Draft) -> Result<(), Fault> {
    let lines = Vec::from_iter(fields(text).map(|(fields, line)| (line, fields)));
    let has_four_fields = lines.iter().all(|it| it.1.len() <= 2 || it.1.len() == 4);
    let label = if wanted == Some(2) && has_four_fields { 3 } else { label_column(&lines) };
    // A state that is listed twice as final keeps its last weight.
    let finals = lines.iter().filter(|it| it.1.len() <= 2);
    let finals =
        FxHashMap::from_iter(finals.map(|(line, fields)| (fields[0].parse::<usize>().ok(), *line)));
    let mut arcs = FxHashMap::<Vec<Term>, i64>::default();
    for (place, &(line, ref fields)) in lines.iter().enumerate() {
        let fault = |cause| Fault::new(line, cause);
        let Line { from, arc, log_weight } = Line::read(fields, label).map_err(fault)?;
        let mut arguments = vec![state(from, model).map_err(fault)?];
        if place == 0 && !model.has(START, 1) {
            model.add(START, &arguments, Entry { weight: None, line })?;
        }
        if let Some((to, labels)) = arc {
            for label in fitted(labels, wanted).map_err(fault)? {
                let word = crate::core::input::word(symbol(label).map_err(fault)?);
                arguments
                    .push(model.terms.intern(word.as_deref().map_or(Shape::Nil, Shape::String)));
            }
            arguments.push(state(to, model).map_err(fault)?);
            let earlier =
                *arcs.entry(arguments.clone()).and_modify(|count| *count += 1).or_default();
            if earlier > 0 {
                let onwards = detour(&mut arguments, earlier, model);
                if arcs.insert(onwards.clone(), 0).is_none() {
                    model.add(ARC, &onwards, Entry { weight: Some(1.0), line })?;
                }
            }
        } else if finals[&Some(from)] != line {
            continue;
        }
        let relation = if arc.is_some() { ARC } else { STOP };
        match log_weight {
            Some(log_weight) => model.add_by_logarithm(relation, &arguments, log_weight, line)?,
            None => model.add(relation, &arguments, Entry { weight: None, line })?,
        }
    }
    Ok(())
}

/// The labels of an arc, once or twice over as the rules want them.
fn fitted<'a>(labels: &[&'a str], wanted: Option<usize>) -> Result<Vec<&'a str>, String> {
    match (labels, wanted) {
        (&[only], Some(2)) => Ok(vec![only; 2]),
        (&[first, second], Some(1)) if first == second => Ok(vec![first]),
        ([_, _], Some(1)) => Err("this is an arc of a transducer".into()),
        _ => Ok(labels.to_vec()),
    }
}

/// Leads an arc that has so many `earlier` twins to a new state, and returns the empty arc from there.
fn detour(arc: &mut [Term], earlier: i64, model: &mut Draft) -> Vec<Term> {
    let [name, number, empty] = [Shape::Atom(PARALLEL), Shape::Integer(earlier), Shape::Nil]
        .map(|it| model.terms.intern(it));
    let (last, mut onwards) = (arc.len() - 1, vec![empty; arc.len()]);
    onwards[last] = arc[last];
    arc[last] = model.terms.intern(Shape::Compound(name, &[arc[last], number]));
    onwards[0] = arc[last];
    onwards
}

fn state(number: usize, model: &mut Draft) -> Result<Term, String> {
    match i64::try_from(number) {
        Ok(number) if number <= MAX_INTEGER => Ok(model.terms.intern(Shape::Integer(number))),
        _ => Err(format!("the number of a state is at most {MAX_INTEGER}")),
    }
}

pub(super) fn write(model: &Model) -> Result<String, String> {
    let symbols = model.terms.symbols();
    let detoured = |it: Term| match symbols.shape(it) {
        Shape::Compound(name, &[to, _]) if symbols.shape(name) == Shape::Atom(PARALLEL) => Some(to),
        _ => None,
    };
    let label = |&it: &Term| match symbols.shape(it) {
        Shape::Nil => EPSILON.into(),
        _ => symbols.plain(detoured(it).unwrap_or(it)),
    };
    let (mut start, mut lines) = (None, Vec::new());
    for fact in model.facts() {
        let fields = match (fact.relation, fact.arguments) {
            (START, &[state]) => {
                start = start.or((fact.weight > 0.0).then_some(state));
                continue;
            }
            (ARC, &[from, ..]) if detoured(from).is_some() => continue,
            (STOP, [state]) => vec![label(state)],
            (ARC, [from, labels @ .., to]) => {
                [from, to].into_iter().chain(labels).map(label).collect()
            }
            _ => return Err(format!("{fact} is no part of an automaton")),
        };
        let cost = if fact.weight > 0.0 {
            format!("{:?}", 0.0 - fact.log_weight())
        } else {
            "Infinity".into()
        };
        lines.push((fact.arguments[0], format!("{}\t{cost}\n", fields.join("\t"))));
    }
    sorting::sort_by_key(&mut lines, |line| Some(line.0) != start);
    Ok(lines.into_iter().map(|line| line.1).collect())
}
