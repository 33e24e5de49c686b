//! Brings the arcs and the spans of an input into the chart, where steps read them like any items.

use sorites_ir::{Pattern, Program, Role, ScoreKind, Scored, Sort, Var, Variable, Weight};

use super::folded::Tokens;
use crate::clause::{Axiom, Body, Clause, Item, Key};
use crate::geometry::{Affine, Dim};

/// A clause for each scored relation that some rule reads. It counts as a part of the first such.
pub(super) fn clauses(program: &Program, tokens: Tokens) -> impl Iterator<Item = Clause> {
    program.scored.iter().enumerate().filter_map(move |(place, scored)| {
        let (origin, _) = program.rules_for(Role::Chart).find(|(_, rule)| {
            !rule.weight.is_zero() && rule.premises().any(|atom| atom.relation == scored.relation)
        })?;
        Some(clause(place, *scored, origin, tokens))
    })
}

fn clause(
    place: usize,
    Scored { relation, tape, kind }: Scored,
    origin: usize,
    tokens: Tokens,
) -> Clause {
    let [from, to] = [0, 1].map(|var| Affine::from(Dim::Var(var)));
    let (names, least) = match kind {
        ScoreKind::Arcs => (["H", "D"], to.clone() - 1),
        ScoreKind::Spans => (["I", "J"], to.clone() - from.clone() - 1),
    };
    let is_within = |at: &Affine| [at.clone(), Affine::from(Dim::Length(tape)) - at.clone()];
    let mut clause = Clause {
        origin,
        head: Item {
            relation,
            label: vec![],
            positions: vec![from.clone(), to.clone()],
            slot: None,
        },
        weight: Weight::ONE,
        body: Body::default(),
        domain: [&from, &to].into_iter().flat_map(is_within).chain([least]).collect(),
        variables: names.map(|name| Variable(name.into(), Sort::Position(tape))).into(),
        solved: Default::default(),
        scored: Some(place),
    };
    if tokens == Tokens::Lattice {
        let (word, axiom): (Var, _) =
            (clause.fresh_variable(), Some(Axiom { slot: 0, to: Some(to) }));
        clause.body.keys.push(Key {
            pattern: Pattern::Var(word),
            tape: Some(tape),
            at: from,
            axiom,
        });
    }
    clause
}
