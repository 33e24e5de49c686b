//! Finds an order of buckets under which no item is needed before it is complete.
//!
//! Relations that depend on each other get a *time*: a small linear function of their positions.
//! What one time leaves tied is ordered by the relations, then by a further time, and so on. What
//! nothing orders is a looping bucket, so every program has a schedule.

mod agenda;
mod buckets;
pub(crate) mod invariants;
mod steps;
mod times;

use sorites_ir::RelationId;

use crate::fold::Folded;
pub(crate) use agenda::{Timed, time};
pub(crate) use buckets::{Loop, Node, Scheduled, ScheduledStep};
pub(crate) use invariants::infer as infer_invariants;
use times::{Dependence, components};
pub(crate) use times::{Style, Times};

pub(crate) fn schedule(Folded { relations, mut clauses, .. }: Folded, style: Style) -> Scheduled {
    let invariants = invariants::infer(&relations, &mut clauses);
    let dependences: Vec<_> = clauses.iter().flat_map(Dependence::all).collect();
    let derived: Vec<_> = invariants.keys().copied().collect();
    let mut scheduled =
        Scheduled { relations, clauses, invariants, steps: vec![], loops: vec![], order: vec![] };
    for stratum in components(&derived, &dependences) {
        // A clause that reads only earlier strata does all its buckets at once, unless rows may be reused.
        let (recursive, mut early): (Vec<_>, Vec<_>) = scheduled
            .clauses_for(&stratum, 0..scheduled.clauses.len())
            .into_iter()
            .partition(|&clause| {
                style == Style::Tensors
                    || scheduled.clauses[clause]
                        .body
                        .premises
                        .iter()
                        .any(|p| stratum.contains(&p.relation))
            });
        // Axioms come first, so that the engine never writes one into a row that it has rescaled.
        early.sort_by_key(|&clause| !scheduled.clauses[clause].body.premises.is_empty());
        let mut nodes = scheduled.add_steps(&early, &[], &[]);
        nodes.extend(scheduled.order(&stratum, &dependences, &recursive, &[], style));
        scheduled.order.extend(nodes);
    }
    scheduled
}

impl Scheduled {
    /// Orders one component of relations within a bucket of the `outer` times.
    fn order(
        &mut self,
        component: &[RelationId],
        tied: &[Dependence],
        clauses: &[usize],
        outer: &[&Times],
        style: Style,
    ) -> Vec<Node> {
        let clauses = self.clauses_for(component, clauses.iter().copied());
        let inner: Vec<_> =
            tied.iter().filter(|dependence| dependence.lies_within(component)).cloned().collect();
        if inner.is_empty() {
            return self.add_steps(&clauses, outer, &[]);
        }
        let Some(times) = times::search(component, &inner, &self.relations, style) else {
            return self.add_steps(&clauses, outer, component);
        };
        let tied: Vec<_> =
            inner.iter().filter_map(|dependence| dependence.tied_under(&times)).collect();
        let outer = [outer, &[&times]].concat();
        let parts = components(component, &tied).into_iter();
        let body =
            parts.flat_map(|part| self.order(&part, &tied, &clauses, &outer, style)).collect();
        vec![Node::Buckets(times, body)]
    }

    fn clauses_for(&self, heads: &[RelationId], among: impl Iterator<Item = usize>) -> Vec<usize> {
        among.filter(|&clause| heads.contains(&self.clauses[clause].head.relation)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fold;
    use crate::geometry::{Affine, Dim};
    use crate::testing::{CKY, program};

    fn scheduled(rules: &str) -> Scheduled {
        schedule(
            fold::for_buckets(&program(rules)).ok().expect("it is within the limits"),
            Style::Tables,
        )
    }

    #[test]
    fn spans_are_ordered_by_their_width() {
        let scheduled = scheduled(CKY);
        let times = scheduled.order.iter().find_map(|node| match node {
            Node::Buckets(times, _) => times.values().next(),
            _ => None,
        });
        assert_eq!(times, Some(&(Affine::from(Dim::Var(1)) - Dim::Var(0))));
        assert!(scheduled.loops.is_empty());
    }

    #[test]
    fn only_a_loop_that_relabels_items_is_a_closure() {
        let is_closure = |rule: &str| {
            Vec::from_iter(scheduled(&format!("{CKY} {rule}")).loops.iter().map(|it| it.is_closure))
        };
        assert_eq!(is_closure("phrase(X, I, K) += rule(X, [Y]) * phrase(Y, I, K)."), [true]);
        assert_eq!(is_closure("phrase(X, I, I) += rule(X, [])."), [false]);
    }

    /// The engine relies on this when it rescales.
    #[test]
    fn axioms_come_before_the_other_steps_of_their_relation() {
        let scheduled =
            scheduled("a(I) += word(_, I, _).  b(I) += a(I).  b(I) += end(I).  goal += b(_).");
        let origins = scheduled.steps.iter().map(|step| scheduled.clauses[step.clause].origin);
        assert_eq!(Vec::from_iter(origins), [0, 2, 1, 3]);
    }
}
