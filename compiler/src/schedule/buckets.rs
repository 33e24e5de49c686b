//! The order in which the bucket engine runs the clauses.

use std::collections::BTreeMap;

use sorites_ir::{Relation, RelationId};

use super::times::Times;
use crate::clause::Clause;
use crate::geometry::Polyhedron;

#[derive(Debug)]
pub(crate) struct Scheduled {
    pub relations: Vec<Relation>,
    /// The clauses that can apply, with all that is known of their premises in their domains.
    pub clauses: Vec<Clause>,
    /// Where the items of each relation can lie. A relation that is absent has none.
    pub invariants: BTreeMap<RelationId, Polyhedron>,
    pub steps: Vec<ScheduledStep>,
    pub loops: Vec<Loop>,
    pub order: Vec<Node>,
}

/// A clause, or a part of one, within one bucket.
#[derive(Debug)]
pub(crate) struct ScheduledStep {
    pub clause: usize,
    pub domain: Polyhedron,
    /// Which premises lie in the head's own looping bucket.
    pub looping: Vec<bool>,
}

#[derive(Debug)]
pub(crate) struct Loop {
    pub relations: Vec<RelationId>,
    pub steps: Vec<usize>,
    /// Whether its steps only relabel items in place, so that it can be solved once a model.
    pub is_closure: bool,
}

#[derive(Debug)]
pub(crate) enum Node {
    Step(usize),
    Loop(usize),
    /// Runs the nodes once for each time, in ascending order.
    Buckets(Times, Vec<Node>),
}
