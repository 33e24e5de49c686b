//! The clauses whose cost is explained.

use std::collections::BTreeMap;

use sorites_ir::{Program, Relation, RelationId, TapeKind};

use crate::clause::Clause;
use crate::geometry::{Dim, Polyhedron};
use crate::passes::Planning;
use crate::schedule;

/// The clauses of the chosen engine, as they apply to strings.
pub(super) struct Work<'a> {
    pub(super) relations: &'a [Relation],
    pub(super) clauses: Vec<Clause>,
    pub(super) invariants: BTreeMap<RelationId, Polyhedron>,
    /// Whether the sum over positions is made before the weights are applied.
    pub(super) sums_first: bool,
}

impl<'a> Work<'a> {
    pub(super) fn new(program: &Program, plans: &'a Planning) -> Self {
        if let Some(planned) = plans.chosen_bucket() {
            let it = &planned.scheduled;
            let (clauses, invariants) = (it.clauses.clone(), it.invariants.clone());
            return Work { relations: &it.relations, clauses, invariants, sums_first: true };
        }
        let timed = &plans.agenda.timed;
        let mut clauses = timed.clauses.clone();
        for Clause { body, domain, .. } in clauses.iter_mut().filter(|it| it.scored.is_none()) {
            for key in body
                .keys
                .iter()
                .filter(|it| it.tape.is_some_and(|it| program.tapes[it.0].kind != TapeKind::Trees))
            {
                let (Some(tape), Some(axiom)) = (key.tape, &key.axiom) else { continue };
                let at = axiom.to.clone().map_or(Dim::Length(tape).into(), |to| to - 1);
                *domain = std::mem::take(domain).with_zero(at - key.at.clone());
            }
        }
        let invariants = schedule::infer_invariants(&timed.relations, &mut clauses);
        Work { relations: &timed.relations, clauses, invariants, sums_first: false }
    }
}
