//! Finds an order of buckets under which no item is needed before it is complete.
//!
//! Relations that depend on each other get a *time*: a small linear function of their positions.
//! What one time leaves tied is ordered by the relations, then by a further time, and so on. What
//! nothing orders is a looping bucket, so every program has a schedule.

mod agenda;
mod invariants;
mod steps;
mod times;

use std::collections::BTreeMap;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use sorites_ir::{Relation, RelationId};

use crate::clause::Clause;
use crate::fold::Folded;
use crate::geometry::{Affine, Polyhedron};
pub(crate) use agenda::{Timed, time};
pub(crate) use invariants::infer as infer_invariants;
use times::Dependence;

/// The time of each relation, over its position columns.
pub(crate) type Times = BTreeMap<RelationId, Affine>;

#[derive(Debug)]
pub(crate) struct Scheduled {
    pub relations: Vec<Relation>,
    /// The clauses that can apply, with all that is known of their premises in their domains.
    pub clauses: Vec<Clause>,
    /// Where the items of each relation can lie. A relation that is absent has none.
    pub invariants: BTreeMap<RelationId, Polyhedron>,
    pub steps: Vec<Step>,
    pub loops: Vec<Loop>,
    pub order: Vec<Node>,
}

/// A clause, or a part of one, within one bucket.
#[derive(Debug)]
pub(crate) struct Step {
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

pub(crate) fn schedule(Folded { relations, mut clauses, .. }: Folded) -> Scheduled {
    let invariants = invariants::infer(&relations, &mut clauses);
    let dependences: Vec<_> = clauses.iter().flat_map(Dependence::all).collect();
    let derived: Vec<_> = invariants.keys().copied().collect();
    let mut scheduled =
        Scheduled { relations, clauses, invariants, steps: vec![], loops: vec![], order: vec![] };
    for stratum in components(&derived, &dependences) {
        // A clause that reads only earlier strata does all its buckets at once.
        let (recursive, early): (Vec<_>, Vec<_>) = scheduled
            .clauses_for(&stratum, 0..scheduled.clauses.len())
            .into_iter()
            .partition(|&clause| {
                scheduled.clauses[clause]
                    .body
                    .premises
                    .iter()
                    .any(|p| stratum.contains(&p.relation))
            });
        let mut nodes = scheduled.add_steps(&early, &[], &[]);
        nodes.extend(scheduled.order(&stratum, &dependences, &recursive, &[]));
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
    ) -> Vec<Node> {
        let clauses = self.clauses_for(component, clauses.iter().copied());
        let inner: Vec<_> =
            tied.iter().filter(|dependence| dependence.lies_within(component)).cloned().collect();
        if inner.is_empty() {
            return self.add_steps(&clauses, outer, &[]);
        }
        let Some(times) = times::search(component, &inner, &self.relations) else {
            return self.add_steps(&clauses, outer, component);
        };
        let tied: Vec<_> =
            inner.iter().filter_map(|dependence| dependence.tied_under(&times)).collect();
        let outer = [outer, &[&times]].concat();
        let parts = components(component, &tied).into_iter();
        let body = parts.flat_map(|part| self.order(&part, &tied, &clauses, &outer)).collect();
        vec![Node::Buckets(times, body)]
    }

    fn clauses_for(&self, heads: &[RelationId], among: impl Iterator<Item = usize>) -> Vec<usize> {
        among.filter(|&clause| heads.contains(&self.clauses[clause].head.relation)).collect()
    }
}

/// The relations that depend on each other, in groups, each after those that it depends on.
fn components(relations: &[RelationId], dependences: &[Dependence]) -> Vec<Vec<RelationId>> {
    let mut graph = DiGraph::<RelationId, ()>::new();
    let nodes: BTreeMap<_, _> =
        relations.iter().map(|&relation| (relation, graph.add_node(relation))).collect();
    for dependence in dependences.iter().filter(|dependence| dependence.lies_within(relations)) {
        graph.add_edge(nodes[&dependence.head.relation], nodes[&dependence.premise.relation], ());
    }
    let sorted = |mut component: Vec<_>| {
        component.sort();
        component.into_iter().map(|node| graph[node]).collect()
    };
    kosaraju_scc(&graph).into_iter().map(sorted).collect()
}
