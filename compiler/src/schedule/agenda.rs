//! Gives each relation the time by which an agenda takes its buckets.
//!
//! This goes further than the bucket engine's order. Where conditions are derived from the items
//! that they gate, as in prediction, no order holds for both. The weights then set the order, and
//! the agenda returns to a bucket if a condition there comes true late.

use std::collections::BTreeMap;

use sorites_ir::{Program, Relation, RelationId};

use super::invariants;
use super::times::{self, Dependence, components};
use crate::clause::Clause;
use crate::fold::{Folded, MAX_COLUMNS, Owners};
use crate::geometry::{Affine, Polyhedron};

/// More relations than this that depend on each other are left to one looping bucket.
const MAX_ORDERED: usize = 64;

#[derive(Debug)]
pub(crate) struct Timed {
    pub relations: Vec<Relation>,
    pub owners: Owners,
    /// The clauses that can apply, with all that is known of their premises in their domains.
    pub clauses: Vec<Clause>,
    /// Where the items of each relation can lie. A relation that is absent has none.
    pub invariants: BTreeMap<RelationId, Polyhedron>,
    pub timings: BTreeMap<RelationId, Timing>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Timing {
    /// Over the relation's position columns. The first is the number of its stratum.
    pub time: Vec<Affine>,
    /// How much of the time holds for conditions as well as weights, unless all of it does.
    pub sweep: Option<usize>,
    pub is_looping: bool,
}

pub(crate) fn time(program: &Program, folded: Folded) -> Timed {
    let Folded { relations, owners, mut clauses, .. } = folded;
    let invariants = invariants::infer(&relations, &mut clauses);
    let dependences: Vec<_> = clauses.iter().flat_map(Dependence::all).collect();
    let mut strata = components(&Vec::from_iter(invariants.keys().copied()), &dependences);
    let mut timed = Timed { relations, owners, clauses, invariants, timings: BTreeMap::new() };

    let early = program.below_estimates();
    strata.sort_by_key(|stratum| !early.contains(&timed.owners.of(stratum[0])));
    for (stratum, number) in strata.iter().zip(0..) {
        timed.order(stratum, number, &dependences);
    }
    timed
}

impl Timed {
    /// Whether the two depend on each other, given that one depends on the other.
    pub fn share_stratum(&self, a: RelationId, b: RelationId) -> bool {
        self.stratum(a) == self.stratum(b)
    }

    pub fn stratum(&self, relation: RelationId) -> i64 {
        self.timings[&relation].time[0].constant
    }

    fn timing(&mut self, relation: RelationId) -> &mut Timing {
        self.timings.entry(relation).or_default()
    }

    /// Extends the times of a component, which comes at `place` among those that tie with it.
    fn order(&mut self, component: &[RelationId], place: i64, tied: &[Dependence]) {
        component.iter().for_each(|&relation| self.timing(relation).time.push(place.into()));
        let inner: Vec<_> = tied.iter().filter(|it| it.lies_within(component)).cloned().collect();
        if inner.is_empty() {
            return;
        }
        let Some((times, is_for_weights)) = self.search(component, &inner) else {
            return component.iter().for_each(|&relation| self.timing(relation).is_looping = true);
        };
        for (&relation, time) in &times {
            let timing = self.timing(relation);
            timing.sweep = timing.sweep.or(is_for_weights.then_some(timing.time.len()));
            timing.time.push(time.clone());
        }
        let tied: Vec<_> = inner.iter().filter_map(|it| it.tied_under(&times)).collect();
        for (part, place) in components(component, &tied).iter().zip(0..) {
            self.order(part, place, &tied);
        }
    }

    /// Times, and whether a condition may come before the weighted items that it is derived from.
    fn search(
        &self,
        component: &[RelationId],
        inner: &[Dependence],
    ) -> Option<(times::Times, bool)> {
        let is_wide = |id: &RelationId| self.relations[id.0].positions().count() > MAX_COLUMNS;
        if component.len() > MAX_ORDERED
            || component.iter().any(is_wide)
            || inner.iter().any(Dependence::is_wide)
        {
            return None;
        }
        if let Some(times) = times::search(component, inner, &self.relations, times::Style::Tables)
        {
            return Some((times, false));
        }
        if self.timings[&component[0]].sweep.is_some() {
            return None;
        }
        let is_boolean = |relation: RelationId| self.relations[relation.0].boolean;
        let (mut firm, soft): (Vec<_>, Vec<_>) = inner
            .iter()
            .cloned()
            .partition(|it| !is_boolean(it.head.relation) || is_boolean(it.premise.relation));
        let weighted = soft.first().map(|_| firm.len())?;
        // Conditions that set each other off at one place are best closed in one turn.
        firm.extend(soft.iter().filter_map(|it| it.at_a_point(&self.relations)));
        let search = |dependences| {
            times::search(component, dependences, &self.relations, times::Style::Tables)
        };
        search(&firm).or_else(|| search(&firm[..weighted])).map(|times| (times, true))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fold;
    use crate::testing::program;

    /// Only the last, narrowest bounds on `three` show that a part of `four` has no items.
    #[test]
    fn a_partial_result_keeps_its_owner_when_it_loses_its_clauses() {
        let program = program(
            r#"input length(end).
            one(0).
            three(0, [], 0) += 1.
            three(I, Rest, I) += rule("y", ["x"|Rest]) for one(I - 1).
            three(J + 1, [X], J + J) += 1 for two(J, X), J < 2.
            four(More, Y, I, Y, I + 1, J + 1) += four([Y], Z, _, Y, I, J - 1) * three(I, [], K + 1)
                for three(I - 1, ["y"|More], J), K >= 3.
            goal += end(N) * four(_, _, _, _, _, N)."#,
        );
        let timed = time(&program, fold::for_agenda(&program));
        let has_clause = |id| timed.clauses.iter().any(|it| it.head.relation == id);
        let mut stranded = timed.invariants.keys().filter(|&&it| !has_clause(it));
        let part = stranded.find(|it| it.0 >= program.relations.len()).unwrap();
        assert_eq!(program.relation(timed.owners.of(*part)).name, "four");
    }
}
