//! Works out which relations a search may leave unfinished.
//!
//! A condition holds if its item is derivable, however light. A best-first search would miss that,
//! so it first derives all such items. A `filter` is exempt, by its author's promise.

use std::collections::BTreeSet;

use sorites_ir::agenda::Demand;
use sorites_ir::{Condition, Program, RelationId, Role};

pub(super) struct Demands<'a> {
    program: &'a Program,
    always: BTreeSet<RelationId>,
}

impl<'a> Demands<'a> {
    pub fn new(program: &'a Program) -> Self {
        let rules = program.rules.iter().filter(|it| !program.filters.contains(&it.head.relation));
        let conditions = rules.flat_map(|rule| &rule.conditions).filter_map(Condition::item);
        let tested: Vec<_> =
            conditions.map(|atom| atom.relation).filter(|&id| is_weighted(program, id)).collect();
        Demands { program, always: &program.below(tested) | &program.below_estimates() }
    }

    /// The demand for one of the author's relations, and for its partial results.
    pub fn of(&self, relation: RelationId) -> Demand {
        let is_searched = |id| is_weighted(self.program, id) && !self.always.contains(&id);
        if self.program.only_for_estimates().contains(&relation) {
            Demand::Estimates
        } else if self.program.below([relation]).into_iter().any(is_searched) {
            Demand::Search
        } else {
            Demand::Always
        }
    }
}

fn is_weighted(program: &Program, id: RelationId) -> bool {
    program.relation(id).role == Role::Chart && !program.relation(id).boolean
}
