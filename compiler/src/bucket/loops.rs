//! Writes the order, the nests and the layouts down as the loops of a plan.

use std::collections::BTreeMap;

use sorites_ir::bucket::{self, Loops, Place};
use sorites_ir::{IndexVec, Program, Range, RelationId, StoreId};

use super::layout::Layout;
use super::nest::Nest;
use crate::clause::{Clause, Item, Key};
use crate::geometry::{Affine, Bounds, Dim, Variables};
use crate::schedule::{Node, Scheduled, Times};
use crate::tables::Lookup;

/// `nests` has one for each step, and `lookups` one for each clause.
pub(super) fn lower(
    program: &Program,
    scheduled: &Scheduled,
    (layouts, store_of): (&IndexVec<StoreId, Layout>, &BTreeMap<RelationId, StoreId>),
    nests: &[Nest],
    lookups: &[Lookup],
) -> Loops {
    let variables = Variables { sentences: program.tapes.len(), buckets: depth(&scheduled.order) };
    let lowering = Lowering { scheduled, store_of, variables };
    let steps = scheduled.steps.iter().zip(nests).map(|(step, nest)| {
        lowering.step(&scheduled.clauses[step.clause], nest, &lookups[step.clause])
    });
    Loops {
        first_local: variables.var(Dim::Var(0)),
        order: lower_order(scheduled, variables),
        steps: steps.collect(),
        layouts: layouts.iter_enumerated().map(|(store, it)| lowering.layout(store, it)).collect(),
    }
}

/// The order alone.
pub(crate) fn lower_order(scheduled: &Scheduled, variables: Variables) -> Vec<bucket::Node> {
    Lowering { scheduled, store_of: &BTreeMap::new(), variables }.order(&scheduled.order, &[])
}

/// How deeply the loops over buckets are nested.
pub(crate) fn depth(nodes: &[Node]) -> usize {
    let own = |node: &Node| if let Node::Buckets(_, body) = node { 1 + depth(body) } else { 0 };
    nodes.iter().map(own).max().unwrap_or(0)
}

struct Lowering<'a> {
    scheduled: &'a Scheduled,
    store_of: &'a BTreeMap<RelationId, StoreId>,
    variables: Variables,
}

impl Lowering<'_> {
    fn order(&self, nodes: &[Node], outer: &[&Times]) -> Vec<bucket::Node> {
        let lower = |node: &Node| match node {
            Node::Step(step) => bucket::Node::Step((*step).into()),
            Node::Loop(looping) => bucket::Node::Loop((*looping).into()),
            Node::Buckets(times, body) => {
                let outer = [outer, &[times]].concat();
                let ranges = times.keys().map(|&relation| self.time_range(relation, &outer));
                bucket::Node::Buckets(ranges.collect(), self.order(body, &outer))
            }
        };
        nodes.iter().map(lower).collect()
    }

    /// The range of a relation's innermost time, within the buckets of the others.
    fn time_range(&self, relation: RelationId, times: &[&Times]) -> Range {
        let invariant = self.scheduled.invariants[&relation].clone();
        let timed = times.iter().enumerate().fold(invariant, |timed, (depth, times)| {
            timed.with_zero(times[&relation].clone() - Dim::Bucket(depth))
        });
        let buckets = timed.project(|dim| !dim.is_var()).simplified();
        self.variables.range(&Bounds::new(Dim::Bucket(times.len() - 1), &buckets))
    }

    fn step(&self, clause: &Clause, nest: &Nest, lookup: &Lookup) -> bucket::Nest {
        let place = |item: &Item| self.place(self.store_of[&item.relation], &item.positions, nest);
        let key = |key: &Key| bucket::Key {
            tape: key.tape,
            at: self.variables.linear(&key.at.resolve(&nest.values)),
        };
        // A counter that has been shifted along the lanes no longer means what the author's does.
        let names = clause.variables.iter().enumerate().map(|(var, variable)| {
            let is_shifted =
                nest.values.get(&Dim::Var(var)).is_some_and(|it| *it != Dim::Var(var).into());
            format!("{}{}", variable.0, if is_shifted { "_offset" } else { "" })
        });
        bucket::Nest {
            premises: clause.body.premises.iter().map(place).collect(),
            keys: lookup.keys.iter().map(key).collect(),
            comparisons: lookup
                .tests
                .iter()
                .map(|(a, b, equal)| (key(a), key(b), *equal))
                .collect(),
            ..self.nest(nest, place(&clause.head), names.collect())
        }
    }

    fn layout(&self, store: StoreId, layout: &Layout) -> bucket::Layout {
        let columns = Vec::from_iter((0..layout.columns).map(|column| Dim::Var(column).into()));
        let (head, linear) =
            (self.place(store, &columns, &layout.rows), |it| self.variables.linear(it));
        bucket::Layout {
            digits: layout
                .digits
                .iter()
                .map(|(digit, count)| (linear(digit), linear(count)))
                .collect(),
            lane: linear(&layout.lane),
            invariant: self.variables.all(&Vec::from_iter(layout.invariant.constraints())),
            rows: self.nest(&layout.rows, head, vec![String::new(); layout.columns]),
        }
    }

    fn nest(&self, nest: &Nest, head: Place, names: Vec<String>) -> bucket::Nest {
        let range = |bounds| self.variables.range(bounds);
        bucket::Nest {
            guards: self.variables.all(&nest.guards),
            loops: nest.loops.iter().map(range).collect(),
            lanes: nest.lanes.as_ref().map(range),
            terms: nest.terms.as_ref().map(range),
            head,
            premises: Vec::new(),
            keys: Vec::new(),
            comparisons: Vec::new(),
            names,
        }
    }

    fn place(&self, store: StoreId, positions: &[Affine], nest: &Nest) -> Place {
        let positions = positions.iter().map(|it| self.variables.linear(&it.resolve(&nest.values)));
        Place { store, positions: positions.collect() }
    }
}
