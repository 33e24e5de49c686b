//! Fills a chart whose sites have few labels, as those of a bracketing grammar have one.
//!
//! Such a site gets a dense row, with a cell for every label, and its number is that of its first cell.
//! The edges that the joins offer wait in the bucket of their head. On its turn they are added up, and
//! only what is within the beam becomes a site or an edge at all. The edges thus end up in one list, in
//! the order in which they were used, and the backward pass reads that list from its end. They are
//! listed under their heads only if a derivation is wanted.

mod candidates;
mod merits;

use sorites_ir::StepId;
use sorites_ir::agenda::Demand;

use super::beam::{Ranks, Width};
use super::pass::{Pass, Product};
use super::queue::Batch;
use super::row::Cells;
use super::site::{Edge, Site};
use super::sites::Sites;
use crate::core::error::Error;
use crate::core::semiring::Semiring;
use crate::engine::reverse::{Counting, Gradient};
use crate::engine::tables::Label;
use candidates::Candidates;

/// What a chart with dense rows needs besides its sites and its cells.
pub(super) struct Dense<S> {
    candidates: Candidates<S>,
    arrivals: Vec<Site>,
    batches: Vec<Batch>,
    /// The step of each stretch of the edges, and where that ends.
    stretches: Vec<(StepId, usize)>,
    /// How many items there have been, with those that the beam dropped.
    pub items: usize,
    pub was_pruned: bool,
}

impl<S> Default for Dense<S> {
    fn default() -> Self {
        Dense {
            candidates: Candidates::default(),
            arrivals: vec![],
            batches: vec![],
            stretches: vec![],
            items: 0,
            was_pruned: false,
        }
    }
}

impl<S: Semiring> Dense<S> {
    /// Fills the chart, starting from the offers that have no premises. It returns false if `gives_up`
    /// has stopped it.
    pub fn fill(
        &mut self,
        pass: &Pass<S>,
        (sites, cells): (&mut Sites, &mut Cells<S>),
        width: Option<Width>,
        ranks: &mut Ranks,
        gives_up: &dyn Fn(bool) -> bool,
    ) -> Result<bool, Error> {
        let Dense { candidates, arrivals, batches, stretches, items, was_pruned } = self;
        stretches.clear();
        (*items, *was_pruned) = (0, false);
        pass.weights.values.warm(sites.offered.lookups.iter().copied());
        candidates.reset();
        post(sites, batches);
        while let Some(bucket) = sites.queue.advance() {
            let store = pass.plan.steps[sites.queue[bucket].batches[0].step].head;
            candidates.gather(pass, sites, &cells.values, bucket, store);
            *was_pruned |= candidates.choose(pass, sites, &cells.values, width, ranks);
            *items += candidates.items;
            candidates.admit(pass, sites, &mut cells.values, bucket, arrivals);
            candidates.keep_edges(sites, bucket, stretches);
            pass.joins.arrive(sites, store, arrivals);
            post(sites, batches);
            sites.check_size(cells.bytes())?;
            if gives_up(false) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The backward pass, which starts from the goal's reverse value.
    pub fn backward(
        &self,
        pass: &Pass<S>,
        (sites, cells): (&Sites, &Cells<S>),
        reverse: &mut [S],
        counting: Counting,
        gradient: &mut Gradient<S>,
    ) {
        let mut by_entry = vec![S::zero(); pass.weights.products.len()];
        for (number, &(step, end)) in self.stretches.iter().enumerate().rev() {
            let start = number.checked_sub(1).map_or(0, |before| self.stretches[before].1);
            let (edges, planned) = (&sites.edges[start..end], &pass.plan.steps[step]);
            let store = &pass.plan.stores[planned.head];
            if store.boolean || store.demand == Demand::Estimates {
                continue;
            }
            for product in pass.products(step) {
                let flow =
                    unmultiply(&pass.weights.products[product], edges, &cells.values, reverse);
                by_entry[product] = by_entry[product].plus(&flow);
            }
            if planned.premises.is_empty() && planned.weighted && counting != Counting::Nothing {
                for edge in edges {
                    let (found, tokens) = (
                        sites.offered.lookups[edge.operands[0] as usize],
                        pass.tokens(sites, step, edge.operands),
                    );
                    let flow =
                        |label: Label| reverse[edge.head.0 as usize + label.index()].times(&tokens);
                    pass.lexicon(step).reverse(
                        found,
                        (&pass.weights.values, counting),
                        flow,
                        gradient,
                    );
                }
            }
        }
        let flows = pass.weights.products.iter().zip(by_entry).filter(|it| !it.1.is_zero());
        gradient.entries.extend(flows.map(|(product, flow)| (product.entry.source, flow)));
    }
}

/// Leaves the new offers with their buckets, and gives those a turn.
fn post(sites: &mut Sites, batches: &mut Vec<Batch>) {
    sites.offered.take_batches(batches);
    for &batch in &*batches {
        sites.queue.schedule(batch.bucket, 0);
        sites.queue[batch.bucket].batches.push(batch);
    }
}

/// Passes the reverse values of the heads of some edges to their premises, through one product, and
/// returns that of its weight.
#[inline]
fn unmultiply<S: Semiring>(
    Product { entry, weight }: &Product<S>,
    edges: &[Edge],
    values: &[S],
    reverse: &mut [S],
) -> S {
    let reverse = &mut reverse[..values.len()];
    edges.iter().fold(S::zero(), |by_entry, edge| {
        let [a, b] = [0, 1].map(|it| (edge.operands[it] + entry.premises[it]) as usize);
        let flow = reverse[(edge.head.0 + entry.head) as usize].clone();
        let (to_a, to_b) = (flow.times(&values[b]), flow.times(&values[a]));
        let to_weight = to_a.times(&values[a]);
        reverse[a] = reverse[a].plus(&to_a.times(weight));
        reverse[b] = reverse[b].plus(&to_b.times(weight));
        by_entry.plus(&to_weight)
    })
}
