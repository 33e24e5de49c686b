//! Sums over the cycles among the labels at one place, in the way that the semiring and the weights allow.

use std::cmp::Ordering;
use std::collections::{BTreeSet, BinaryHeap};

use crate::core::lists::Lists;
use crate::core::semiring::{Log, Semiring};
use crate::engine::graph::{Components, Elimination, Update};
use crate::engine::numeric::{Arithmetic, MaxSum, SumProduct};

/// With fewer edges than this, eliminating them once is quicker than a heap at every place.
const MANY_EDGES: usize = 200;

/// That one label gains another, times a weight.
#[derive(Clone, Copy, Default)]
pub(super) struct Edge {
    pub to: u32,
    pub from: u32,
    pub weight: f64,
}

pub(super) enum Closure {
    /// To apply in order: the edges themselves if they have no cycle, and else the factors of their matrix.
    Updates(Vec<Edge>),
    /// The edges out of each label, where the best path is wanted and none gains weight. That is Dijkstra's case.
    BestFirst {
        out: Lists<(u32, f64)>,
        heap: BinaryHeap<Entry>,
        /// If only some labels will be read, the search stops when it has settled those.
        targets: Option<Vec<u32>>,
    },
}

impl Closure {
    /// `None` if a sum diverges.
    pub fn new(labels: usize, edges: Vec<Edge>, arithmetic: Arithmetic) -> Option<Closure> {
        let out = Lists::new(labels, edges.iter().map(|it| (it.from, (it.to, it.weight))));
        let components =
            Components::new(labels, |label| out.get(label as u32).iter().map(|it| it.0 as usize));
        if components.iter().all(|(_, is_cyclic)| !is_cyclic) {
            // In the order of the longest path to each, so that few updates wait for the one before them.
            let (order, mut depths) = (components.iter().rev().map(|it| it.0[0]), vec![0; labels]);
            for from in order {
                for &(to, _) in out.get(from) {
                    depths[to as usize] = depths[to as usize].max(depths[from as usize] + 1);
                }
            }
            let levels = Lists::new(labels, depths.iter().copied().zip(0..labels as u32));
            let sources = (0..labels as u32).flat_map(|depth| levels.get(depth)).copied();
            let edges = sources.flat_map(|from| {
                out.get(from).iter().map(move |&(to, weight)| Edge { to, from, weight })
            });
            return Some(Closure::Updates(edges.collect()));
        }
        let updates = match arithmetic {
            Arithmetic::MaxSum
                if edges.len() >= MANY_EDGES && edges.iter().all(|it| it.weight <= 0.0) =>
            {
                return Some(Closure::BestFirst { out, heap: BinaryHeap::new(), targets: None });
            }
            Arithmetic::MaxSum => eliminated(labels, &edges, MaxSum, |it| it.0),
            Arithmetic::SumProduct => eliminated(labels, &edges, SumProduct, |it| it.0),
            Arithmetic::LogSum => eliminated(labels, &edges, Log, |it| it.0),
        };
        updates
            .iter()
            .all(|it| !Arithmetic::has_diverged(it.weight))
            .then_some(Closure::Updates(updates))
    }

    /// Turns what the labels are given into their values.
    pub fn apply(&mut self, values: &mut [f64], arithmetic: Arithmetic) {
        match self {
            Closure::Updates(updates) => update(updates, values, arithmetic),
            Closure::BestFirst { out, heap, targets } => {
                heap.clear();
                for label in 0..values.len() as u32 {
                    let value = values[label as usize];
                    match targets {
                        _ if !value.is_finite() => {}
                        Some(_) => heap.push(Entry(value, label)),
                        // With no early stop, only a label that gains need wait for its turn.
                        None => relax(value, out.get(label), values, heap),
                    }
                }
                let mut open = targets.as_ref().map_or(usize::MAX, Vec::len);
                while open > 0
                    && let Some(Entry(value, label)) = heap.pop()
                {
                    if value < values[label as usize] {
                        continue;
                    }
                    open -= usize::from(
                        targets.as_ref().is_some_and(|it| it.binary_search(&label).is_ok()),
                    );
                    relax(value, out.get(label), values, heap);
                }
            }
        }
    }

    /// Says that no other labels will be read until it is told again.
    pub fn aim_at(&mut self, labels: impl Iterator<Item = u32>) {
        if let Closure::BestFirst { targets, .. } = self {
            *targets = Some(BTreeSet::from_iter(labels).into_iter().collect());
        }
    }
}

/// Adds along each edge in turn.
pub(super) fn update(updates: &[Edge], values: &mut [f64], arithmetic: Arithmetic) {
    match arithmetic {
        Arithmetic::MaxSum => update_in(updates, values, Arithmetic::MaxSum),
        Arithmetic::SumProduct => update_in(updates, values, Arithmetic::SumProduct),
        Arithmetic::LogSum => update_in(updates, values, Arithmetic::LogSum),
    }
}

#[inline(always)]
fn update_in(mut updates: &[Edge], values: &mut [f64], arithmetic: Arithmetic) {
    while let [Edge { from, .. }, ..] = *updates {
        // Along a chain, each value stays in a register for the next update.
        let (mut label, mut value) = (from, values[from as usize]);
        while let [Edge { to, from, weight }, ref later @ ..] = *updates
            && from == label
        {
            (label, value) =
                (to, arithmetic.plus(values[to as usize], arithmetic.times(weight, value)));
            (values[to as usize], updates) = (value, later);
        }
    }
}

/// Follows the edges out of a label that has this value.
#[inline(always)]
fn relax(value: f64, edges: &[(u32, f64)], values: &mut [f64], heap: &mut BinaryHeap<Entry>) {
    for &(to, weight) in edges {
        if value + weight > values[to as usize] {
            values[to as usize] = value + weight;
            heap.push(Entry(value + weight, to));
        }
    }
}

/// A label and its value, which alone orders it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Entry(f64, u32);

impl Eq for Entry {}

impl PartialOrd for Entry {
    fn partial_cmp(&self, other: &Entry) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    /// The heap asks only this, and a plain comparison needs no branch.
    fn le(&self, other: &Entry) -> bool {
        self.0 <= other.0
    }
}

impl Ord for Entry {
    fn cmp(&self, other: &Entry) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

fn eliminated<S: Semiring>(
    labels: usize,
    edges: &[Edge],
    value: fn(f64) -> S,
    float: fn(&S) -> f64,
) -> Vec<Edge> {
    let entries = edges.iter().map(|it| Update {
        to: it.to as usize,
        from: it.from as usize,
        weight: value(it.weight),
    });
    let Elimination(updates) = Elimination::new(labels, entries.collect());
    updates
        .iter()
        .map(|it| Edge { to: it.to as u32, from: it.from as u32, weight: float(&it.weight) })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// In a ring whose every step costs one, a label costs as much as it is far from the start.
    #[test]
    fn small_and_large_rings_give_their_distances() {
        for size in [5, 2 * MANY_EDGES as u32] {
            let ring = (0..size).map(|from| Edge { to: (from + 1) % size, from, weight: -1.0 });
            let mut closure =
                Closure::new(size as usize, ring.collect(), Arithmetic::MaxSum).unwrap();
            assert_eq!(matches!(closure, Closure::BestFirst { .. }), size > 5);
            let mut values = Vec::from_iter(
                (0..size).map(|label| if label == 2 { 0.0 } else { f64::NEG_INFINITY }),
            );
            closure.apply(&mut values, Arithmetic::MaxSum);
            assert!(
                values
                    .iter()
                    .zip(0..)
                    .all(|(&value, label)| value == -f64::from((label + size - 2) % size))
            );
        }
    }

    #[test]
    fn a_cycle_that_gains_weight_has_no_closure() {
        assert!(
            Closure::new(1, vec![Edge { to: 0, from: 0, weight: 0.5 }], Arithmetic::MaxSum)
                .is_none()
        );
    }
}
