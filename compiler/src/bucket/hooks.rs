//! Finds where the runtime may reorder a fold, if the model turns out to favour that.

use sorites_ir::RelationId;

use super::layout::Layout;
use super::nest::Nest;
use crate::schedule::{Node, Scheduled};

/// The premises of a clause whose labels can be summed, a row at a time, before its positions are.
pub(super) fn hookable<'a>(
    clause: usize,
    scheduled: &Scheduled,
    nests: &[Nest],
    layout: impl Fn(RelationId) -> &'a Layout,
) -> Vec<usize> {
    let mut steps = scheduled.steps.iter().zip(nests).filter(|(step, _)| step.clause == clause);
    let sums_finished_items =
        steps.all(|(step, nest)| nest.terms.is_some() && step.looping == [false, false]);
    let (head, premises) =
        (&scheduled.clauses[clause].head, &scheduled.clauses[clause].body.premises);
    let is_weighted = |relation: RelationId| !scheduled.relations[relation.0].boolean;
    let can_hook = |relation| {
        is_weighted(relation) && has_whole_rows(relation, layout(relation), &scheduled.order)
    };
    let hookable = (0..premises.len()).filter(|&premise| can_hook(premises[premise].relation));
    hookable.filter(|_| sums_finished_items && is_weighted(head.relation)).collect()
}

/// Whether each row of the relation lies within one bucket.
pub(super) fn has_whole_rows(relation: RelationId, layout: &Layout, nodes: &[Node]) -> bool {
    nodes.iter().all(|node| {
        let (Node::Buckets(times, body), Some(lanes)) = (node, &layout.rows.lanes) else {
            return true;
        };
        let is_level = times
            .get(&relation)
            .is_none_or(|time| time.resolve(&layout.rows.values).coefficient(lanes.counter) == 0);
        is_level && has_whole_rows(relation, layout, body)
    })
}
