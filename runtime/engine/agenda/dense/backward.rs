//! The backward pass over dense rows. Every edge into a site is found before any edge out of it, so this reads
//! the list of edges from its end.

use sorites_ir::agenda::Demand;
use sorites_ir::{IndexVec, StepId};

use super::rescaling::shifted;
use crate::core::semiring::Semiring;
use crate::engine::agenda::pass::{Pass, Product};
use crate::engine::agenda::row::Cells;
use crate::engine::agenda::site::Edge;
use crate::engine::agenda::sites::Sites;
use crate::engine::reverse::{Counting, Gradient};
use crate::engine::tables::Label;

/// Finds all the reverse values from that of the goal, and the gradient. The exponent of a reverse value is the
/// opposite of its item's.
pub fn backward<S: Semiring>(
    pass: &Pass<S>,
    (sites, cells): (&Sites, &Cells<S>),
    reverse: &mut [S],
    counting: Counting,
    gradient: &mut Gradient<S>,
) {
    let takes_flow = |step: StepId| {
        let store = &pass.plan.stores[pass.plan.steps[step].head];
        !store.boolean && store.demand != Demand::Estimates
    };
    let (axioms, joined) =
        sites.edges.split_at(sites.edges.partition_point(|it| pass.step(it).premises.is_empty()));

    let steps = pass.plan.steps.iter_enumerated().map(|(step, planned)| {
        let range = if takes_flow(step) { pass.products(step) } else { 0..0 };
        (&pass.weights.products[range.clone()], planned.weighted.then_some(range.start))
    });
    let mut by_entry = vec![S::zero(); pass.weights.products.len()];
    to_premises(&steps.collect(), joined, cells, reverse, &mut by_entry);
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
