//! Separates what a rule says of positions from what it says of terms.

use std::collections::BTreeSet;

use sorites_ir::{
    Atom, Comparison, Condition, Linear, Pattern, Relation, Role, Rule, Sort, Tape, TapeId, Var,
};

use super::folded::{Folded, Tokens, TooLarge};
use crate::clause::{Axiom, Body, Clause, Item, Key};
use crate::geometry::{Affine, Dim, Polyhedron};

/// Each `!=` between positions doubles the clauses.
pub(super) const MAX_INEQUATIONS: usize = 6;

/// One clause for each convex part of the rule's positions. The parts do not overlap.
pub(super) fn clauses(
    rule: &Rule,
    origin: usize,
    Folded { relations, tokens, .. }: &Folded,
    tapes: &[Tape],
) -> Result<Vec<Clause>, TooLarge> {
    let head = item(&rule.head, relations);
    let (weight, variables) = (rule.weight, rule.variables.clone());
    let mut clause = Clause {
        origin,
        head,
        weight,
        body: Body::default(),
        domain: Polyhedron::default(),
        variables,
        solved: Default::default(),
        scored: None,
    };
    for (slot, atom) in rule.body.iter().enumerate() {
        let tape = tapes.iter().position(|tape| [tape.token, tape.end].contains(&atom.relation));
        match (tape.map(TapeId), tokens) {
            (Some(tape), Tokens::String) => add_input(&mut clause, atom, tape),
            (Some(tape), Tokens::Lattice) => add_axiom(&mut clause, atom, tape, slot),
            _ if relations[atom.relation.0].role == Role::Chart => {
                clause.body.premises.push(Item { slot: Some(slot), ..item(atom, relations) })
            }
            _ => clause.body.factors.push(atom.clone()),
        }
    }
    let mut inequations = Vec::new();
    for condition in &rule.conditions {
        match condition {
            Condition::Integers(sum, how) => {
                inequations.extend(add_comparison(&mut clause, sum, *how))
            }
            _ => clause.body.conditions.push(condition.clone()),
        }
    }
    add_positions(&mut clause, rule);
    if inequations.len() > MAX_INEQUATIONS {
        return Err(TooLarge(format!("{MAX_INEQUATIONS} conditions with `!=` on positions")));
    }
    let domains = inequations.iter().fold(vec![clause.domain.clone()], |domains, sum: &Affine| {
        let sides = |domain: Polyhedron| {
            [domain.clone().with(sum.clone() - 1), domain.with(-sum.clone() - 1)]
        };
        domains.into_iter().flat_map(sides).collect()
    });
    let domains = domains.into_iter().filter(|domain| !domain.is_empty());
    Ok(domains.map(|domain| without_equations(Clause { domain, ..clause.clone() })).collect())
}

fn position(argument: &Pattern) -> Affine {
    Dim::Var(argument.var().expect("a position column holds a variable").0).into()
}

pub(crate) fn item(atom: &Atom, relations: &[Relation]) -> Item {
    let relation = &relations[atom.relation.0];
    Item {
        relation: atom.relation,
        label: relation.labels().map(|column| atom.arguments[column].clone()).collect(),
        positions: relation
            .positions()
            .map(|(column, _)| position(&atom.arguments[column]))
            .collect(),
        slot: None,
    }
}

/// In a string a token is one position long, and the end is the length.
fn add_input(clause: &mut Clause, atom: &Atom, tape: TapeId) {
    let equation = match &atom.arguments[..] {
        [word, from, to] => {
            let (pattern, at) = (word.clone(), position(from));
            clause.body.keys.push(Key { pattern, tape: Some(tape), at, axiom: None });
            position(from) + 1 - position(to)
        }
        end => position(&end[0]) - Dim::Length(tape),
    };
    clause.domain = std::mem::take(&mut clause.domain).with_zero(equation);
}

/// In a lattice a token only leads forwards, and any position may be an end.
fn add_axiom(clause: &mut Clause, atom: &Atom, tape: TapeId, slot: usize) {
    let (pattern, at, to) = match &atom.arguments[..] {
        [word, from, to] => {
            clause.domain.require(position(to) - position(from) - 1);
            (word.clone(), position(from), Some(position(to)))
        }
        end => (Pattern::Var(clause.fresh_variable()), position(&end[0]), None),
    };
    clause.body.keys.push(Key { pattern, tape: Some(tape), at, axiom: Some(Axiom { slot, to }) });
}

/// Returns an expression over positions that must not be zero, if that is what the comparison says.
fn add_comparison(clause: &mut Clause, sum: &Linear, how: Comparison) -> Option<Affine> {
    let (terms, positions): (Vec<_>, Vec<_>) =
        sum.terms.iter().partition(|(_, var)| clause.variables[var.0].1 == Sort::Term);
    let at = positions
        .iter()
        .fold(Affine::from(sum.constant), |at, (by, var)| at + Affine::from(Dim::Var(var.0)) * *by);
    match (&terms[..], how) {
        ([], Comparison::Unequal) => return Some(at),
        ([], Comparison::Less) => clause.domain.require(-at - 1),
        ([], Comparison::AtMost) => clause.domain.require(-at),
        ([], Comparison::Equal) => clause.domain.extend([-at.clone(), at]),
        ([], Comparison::AtLeast) => clause.domain.require(at),
        ([], Comparison::Greater) => clause.domain.require(at - 1),
        _ if positions.is_empty() => {
            clause.body.conditions.push(Condition::Integers(sum.clone(), how))
        }
        (&[(by @ (1 | -1), var)], Comparison::Equal) => {
            clause.body.keys.push(Key::integer(var, at * -by));
        }
        _ => {
            let var = clause.fresh_variable();
            clause.body.keys.push(Key::integer(var, at));
            let terms = terms.into_iter().chain([(1, var)]).collect();
            clause.body.conditions.push(Condition::Integers(Linear { terms, constant: 0 }, how));
        }
    }
    None
}

/// Keeps positions within their sentences, gives a key to each that is also used as a term, and
/// takes the keys away from words that nothing looks at.
fn add_positions(clause: &mut Clause, rule: &Rule) {
    let atoms = rule.body.iter().chain([&rule.head]).flat_map(Atom::vars);
    for var in atoms.chain(rule.conditions.iter().flat_map(Condition::vars)) {
        if let Sort::Position(tape) = rule.sort(var) {
            clause.domain.extend([
                Dim::Var(var.0).into(),
                Affine::from(Dim::Length(tape)) - Dim::Var(var.0),
            ]);
        }
    }
    let terms: Vec<_> =
        clause.body.term_vars().into_iter().chain(clause.head.label_vars()).collect();
    let is_idle = |var: Var| terms.iter().filter(|&&other| other == var).count() == 1;
    clause.body.keys.retain(|key| key.axiom.is_some() || !key.pattern.var().is_some_and(is_idle));
    for var in
        terms.iter().filter(|var| clause.variables[var.0].1 != Sort::Term).collect::<BTreeSet<_>>()
    {
        clause.body.keys.push(Key::integer(*var, Dim::Var(var.0).into()));
    }
}

/// Drops the position variables that equations determine, keeping the author's own where it can.
fn without_equations(mut clause: Clause) -> Clause {
    let is_nameless =
        |dim| matches!(dim, Dim::Var(var) if clause.variables[var].0.starts_with(['#', '_']));
    let solved = clause.domain.solve_equations(|dim| (is_nameless(dim), dim));
    let items = clause.body.premises.iter_mut().chain([&mut clause.head]);
    let keys = clause.body.keys.iter_mut().flat_map(|Key { at, axiom, .. }| {
        [at].into_iter().chain(axiom.iter_mut().flat_map(|axiom| &mut axiom.to))
    });
    for position in items.flat_map(|item| &mut item.positions).chain(keys) {
        *position = position.resolve(&solved);
    }
    Clause { solved, ..clause }
}
