//! The backward pass over dense rows. Every edge into a site is found before any edge out of it, so this reads
//! the list of edges from its end. The edges of a stencil are not in that list, and each of its buckets takes
//! its turn where they would have been.

use sorites_ir::agenda::{Demand, Store};
use sorites_ir::{IndexVec, StepId, StoreId};

use super::grids::Grids;
use crate::core::semiring::Semiring;
use crate::core::sorting;
use crate::engine::agenda::pass::{Pass, Product};
use crate::engine::agenda::row::Cells;
use crate::engine::agenda::site::{Edge, Site};
use crate::engine::agenda::sites::Sites;
use crate::engine::numeric::scale::shifted;
use crate::engine::reverse::{Counting, Gradient};
use crate::engine::tables::Label;

/// Finds all the reverse values from that of the goal, and the gradient. The exponent of a reverse value is the
/// opposite of its item's.
pub(super) fn backward<S: Semiring>(
    (pass, grids): (&Pass<S>, &mut Grids<S>),
    (sites, cells): (&Sites, &Cells<S>),
    reverse: &mut [S],
    counting: Counting,
    gradient: &mut Gradient<S>,
) {
    let takes_flow = |step: StepId| has_flow(&pass.plan.stores[pass.plan.steps[step].head]);
    let (axioms, mut joined) =
        sites.edges.split_at(sites.edges.partition_point(|it| pass.step(it).premises.is_empty()));

    let steps = pass.plan.steps.iter_enumerated().map(|(step, planned)| {
        let range = if takes_flow(step) { pass.products(step) } else { 0..0 };
        (&pass.weights.products[range.clone()], planned.weighted.then_some(range.start))
    });
    let (steps, mut by_entry) = (steps.collect(), vec![S::zero(); pass.weights.products.len()]);
    for (first, store, number) in stencil_buckets(pass, grids) {
        // An edge is found when the later of its premises arrives.
        let later;
        (joined, later) = joined
            .split_at(joined.partition_point(|it| it.operands[0].max(it.operands[1]) < first.0));
        to_premises(&steps, later, cells, reverse, &mut by_entry);
        let Some((_, grid)) = grids.of(store) else { continue };
        grid.reverse_bucket(number, reverse);
        if number == 0 {
            grid.reverse_weights(pass, &cells.values, reverse, &mut by_entry);
        }
    }
    to_premises(&steps, joined, cells, reverse, &mut by_entry);
    let flows = pass.weights.products.iter().zip(by_entry).filter(|it| !it.1.is_zero());
    gradient.entries.extend(flows.map(|(product, flow)| (product.entry.source, flow)));

    for edges in axioms.chunk_by(|a, b| a.step == b.step).filter(|_| counting.counts_facts()) {
        let step = edges[0].step;
        if !takes_flow(step) || !pass.plan.steps[step].weighted {
            continue;
        }
        let (lookups, reverse) = (&sites.offered.lookups[..], &*reverse);
        let found = move |edge: &Edge| lookups[edge.operands[0] as usize];
        let flow = |label: Label| {
            #[inline(always)]
            move |edge: &Edge| {
                let tokens = pass.tokens(sites, step, edge.operands);
                let cell = edge.head.0 as usize + label.index();
                match cells.exponent(cell) {
                    0 => reverse[cell].times(&tokens),
                    exponent => shifted(&reverse[cell], -exponent).times(&tokens),
                }
            }
        };
        pass.lexicon(step).reverse(
            (edges, found),
            (&pass.weights.values, counting),
            flow,
            gradient,
        );
    }
}

fn has_flow(store: &Store) -> bool {
    !store.boolean && store.demand != Demand::Estimates
}

/// The buckets that stencils have shifted, from the latest. Each has its first site, its store, and its number among that store's.
fn stencil_buckets<S: Semiring>(pass: &Pass<S>, grids: &Grids<S>) -> Vec<(Site, StoreId, usize)> {
    let mut buckets = Vec::new();
    for (store, grid) in grids.all().map(|(number, grid)| (pass.stencils[number].store, grid)) {
        if has_flow(&pass.plan.stores[store]) {
            buckets.extend(grid.first_sites().zip(0..).map(|(first, it)| (first, store, it)));
        }
    }
    sorting::sort_by_key(&mut buckets, |it| it.0);
    buckets.reverse();
    buckets
}

/// Passes the reverse values of the heads of these edges to their premises, and to the weights in `by_entry`.
///
/// `steps` have their products, and where those start in `by_entry` unless all weigh one. Neighbouring edges can
/// depend on each other even if they have the same step, so each is finished before the next.
#[inline(never)]
fn to_premises<S: Semiring>(
    steps: &IndexVec<StepId, (&[Product<S>], Option<usize>)>,
    edges: &[Edge],
    cells: &Cells<S>,
    reverse: &mut [S],
    by_entry: &mut [S],
) {
    let (values, exponents, is_rescaled) =
        (&cells.values[..], &cells.exponents[..], cells.is_rescaled());
    let reverse = &mut reverse[..values.len()];
    for edge in edges.iter().rev() {
        let (products, first) = steps[edge.step];
        for (place, Product { entry, weight }) in products.iter().enumerate() {
            let [a, b] = [0, 1].map(|it| (edge.operands[it] + entry.premises[it]) as usize);
            let head = (edge.head.0 + entry.head) as usize;
            let mut flow = reverse[head].clone();
            if is_rescaled {
                flow = shifted(&flow, exponents[a] + exponents[b] - exponents[head]);
            }
            if let Some(first) = first {
                let sum = &mut by_entry[first + place];
                *sum = sum.plus(&flow.times(&values[b]).times(&values[a]));
                flow = flow.times(weight);
            }
            reverse[a] = reverse[a].plus(&flow.times(&values[b]));
            reverse[b] = reverse[b].plus(&flow.times(&values[a]));
        }
    }
}
