//! Finds where a model and a program do not fit, which would otherwise show only as missing parses.

use std::cell::LazyCell;

use sorites_ir::{Atom, Program, RelationId, Role, Rule};

use super::bound::Ground;
use super::vocabulary::vocabulary;
use crate::core::error::{Warning, and_more};
use crate::core::items::ItemId;
use crate::core::model::{Model, Signature};
use crate::core::term::Shape;
use crate::engine::logic::Matcher;

pub(crate) fn warnings(ground: &Ground, model: &Model) -> Vec<Warning> {
    let (program, parameters) = (&*ground.program, &ground.parameters.relations);
    let mut warnings = model.warnings();
    for (signature, parameter) in (0..).map(Signature).zip(parameters) {
        match parameter.filter(|&id| is_read(program, id)) {
            Some(parameter) if program.coarsening == Some(parameter) => {}
            Some(parameter) => warnings.extend(unmatched(ground, model, parameter)),
            None if model.is_note(signature) => {}
            None => {
                let facts: Vec<_> = model.facts.of(signature).map(|fact| fact.0).collect();
                warnings.extend(unusable(model, &facts, &not_a_parameter(program)))
            }
        }
    }
    let absent = own_parameters(program).filter(|id| !parameters.contains(&Some(*id)));
    let absent: Vec<_> = absent.map(|id| signature(program, id)).collect();
    if !absent.is_empty() {
        let message = format!(
            "the model has no facts for {}, so no rule that needs one applies",
            absent.join(", ")
        );
        warnings.push(model.warning(1, message));
    }
    warnings.extend(counts(ground, model));
    // Outside a grammar, it takes the rules to tell which strings are words.
    if !model.is_grammar() {
        let sentences = program.tapes.iter().filter(|tape| tape.kind.has_words());
        let words =
            LazyCell::new(|| Vec::from_iter(sentences.map(|tape| vocabulary(ground, tape))));
        warnings.extend(model.no_token_warning(&|it| words.iter().any(|words| words.contains(it))));
    }
    warnings
}

/// Warns where what should be probabilities are whole numbers, and so most likely counts.
fn counts(ground: &Ground, model: &Model) -> Option<Warning> {
    let weights = &model.weights;
    let is_listed =
        model.origins.len() == weights.len() && weights.iter().all(|it| it.fract() == 0.0);
    let is_count = |&fact: &usize| weights[fact] > 1.0 && ground.groups().of(fact).is_some();
    let first = ItemId::new((0..weights.len()).take_while(|_| is_listed).find(is_count)?);
    let message =
        "the weights look like counts, and are used as they are; --counts makes them probabilities";
    Some(model.warning(model.line(first), message.into()))
}

/// Each item that a rule reads, with that rule. Seeds are left out, since they read the models of other algorithms.
fn items_read(program: &Program) -> impl Iterator<Item = (&Atom, &Rule)> {
    let inits = program.inits.iter().filter(|init| !init.is_seed).map(|init| &init.rule);
    let rules =
        program.rules_and_demands().chain(inits).chain(program.estimates.iter().map(|it| &it.rule));
    let in_braces = program
        .builtins
        .iter()
        .flat_map(|it| it.operation.facts().into_iter().map(|fact| (fact, &it.calls)));
    rules.flat_map(|rule| rule.premises().map(move |atom| (atom, rule))).chain(in_braces)
}

/// Whether a rule other than a seed reads a relation.
pub(crate) fn is_read(program: &Program, relation: RelationId) -> bool {
    program.coarsening == Some(relation) || items_read(program).any(|it| it.0.relation == relation)
}

fn own_parameters(program: &Program) -> impl Iterator<Item = RelationId> {
    program.relations_with(Role::Parameter).filter(|&id| is_read(program, id))
}

/// Warns of the facts of a parameter that match none of the items in the rules.
fn unmatched(ground: &Ground, model: &Model, parameter: RelationId) -> Vec<Warning> {
    let (program, mut matchers, mut forms) = (&ground.program, Vec::new(), Vec::new());
    for (atom, rule) in items_read(program).filter(|it| it.0.relation == parameter) {
        let matcher = Matcher::new(&atom.arguments, &ground.terms).0;
        if !matchers.contains(&matcher) {
            matchers.push(matcher);
            forms.push(atom.show(&program.relations, &rule.variables));
        }
    }
    let (symbols, mut bound) = (ground.terms.symbols(), Vec::new());
    let unmatched = ground.parameters.listed(parameter).filter(|(_, arguments)| {
        !matchers.iter().any(|matcher| matcher.matches(arguments, symbols, &mut bound))
    });
    let is_empty =
        |&fact: &ItemId| model.facts.get(fact).1.iter().any(|&it| symbols.shape(it) == Shape::Nil);
    let (empty, other): (Vec<_>, Vec<_>) = unmatched.map(|fact| fact.0).partition(is_empty);
    let forms = forms.join(" or ");
    let for_empty = format!(
        "the rules read only {forms}; rewrite the grammar without empty productions, or use rules that read `[]`"
    );
    let for_other = format!(
        "the rules read only {forms}; rewrite it in such a form, or add a rule that reads it"
    );
    unusable(model, &empty, &for_empty)
        .into_iter()
        .chain(unusable(model, &other, &for_other))
        .collect()
}

fn not_a_parameter(program: &Program) -> String {
    let parameters: Vec<_> = own_parameters(program).map(|id| signature(program, id)).collect();
    match parameters.is_empty() {
        true => "the rules have no parameters; remove it, or add a rule that reads it".to_string(),
        false => format!(
            "the parameters are {}; correct its name and arguments, or remove it",
            parameters.join(", ")
        ),
    }
}

fn unusable(model: &Model, facts: &[ItemId], remedy: &str) -> Option<Warning> {
    let &first = facts.first()?;
    let message =
        format!("no rule can use {}{}: {remedy}", model.show(first), and_more(facts.len()));
    Some(model.warning(model.line(first), message))
}

fn signature(program: &Program, id: RelationId) -> String {
    program.relation(id).signature()
}
