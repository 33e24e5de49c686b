//! Fills a chart whose sites have few labels, as those of a bracketing grammar have one.
//!
//! A site then has a cell for every label, and its number is that of its first cell. The edges that
//! the joins offer wait in the bucket of their head. On its turn they are added up, and only what
//! is within the beam becomes a site or an edge at all. The list of edges is thus a *tape*: run
//! backwards, it is the reverse pass. Nothing is filed under its head unless a derivation is wanted.

mod candidates;
mod merits;

use sorites_ir::agenda::{Demand, Plan};

use super::beam::Width;
use super::fill::Chart;
use super::pass::Pass;
use super::queue::Batch;
use super::row::Row;
use super::sites::{Edge, Site, Sites};
use super::tables::{Entry, Table};
use crate::error::Error;
use crate::lists::Lists;
use crate::reverse::Counting;
use crate::semiring::Semiring;
use crate::tables::Label;
use candidates::Candidates;

/// Beyond these, most cells and most products would be zero.
const MAX_LABELS: usize = 8;
const MAX_ENTRIES: usize = 16;

/// The entries of each step that has premises, if the model suits a tape. `sizes` say how many
/// labels each store has.
pub(super) fn entries(plan: &Plan, sizes: &[usize], steps: &[Table]) -> Option<Lists<Entry>> {
    let is_ordered = plan.stores.iter().all(|store| !store.looping && store.sweep == 0);
    let sides =
        || steps.iter().zip(0..).filter_map(|(table, step)| Some((table.sides.first()?, step)));
    let is_small = sizes.iter().all(|&size| size <= MAX_LABELS)
        && sides().all(|it| it.0.sources.len() <= MAX_ENTRIES);
    (is_ordered && is_small).then(|| {
        let entries = sides().flat_map(|(side, step)| side.all().map(move |entry| (step, entry)));
        Lists::new(steps.len(), entries.collect::<Vec<_>>().into_iter())
    })
}

/// An entry with its weight.
#[derive(Clone, Debug)]
pub(super) struct Product<S> {
    pub entry: Entry,
    pub weight: S,
}

/// What a chart needs besides its sites and its cells.
pub(super) struct Tape<S> {
    candidates: Candidates<S>,
    arrivals: Vec<Site>,
    batches: Vec<Batch>,
    /// The step of each stretch of the edges, and where that ends.
    stretches: Vec<(usize, usize)>,
    /// How many items there have been, with those that the beam dropped.
    pub items: usize,
}

impl<S> Default for Tape<S> {
    fn default() -> Self {
        Tape {
            candidates: Candidates::default(),
            arrivals: vec![],
            batches: vec![],
            stretches: vec![],
            items: 0,
        }
    }
}

impl<S: Semiring> Pass<'_, S> {
    /// Whether the model suits a tape. A beam on a tape keeps or drops whole sites.
    pub fn suits_tape(&self, has_beam: bool) -> bool {
        let mut stores = self.plan.stores.iter().zip(&self.tables.sizes);
        self.tables.taped.is_some()
            && (!has_beam || stores.all(|(store, &size)| store.beam.is_none() || size <= 1))
    }

    /// Where the products of a step are among all.
    #[inline]
    fn products(&self, step: usize) -> std::ops::Range<usize> {
        self.tables.taped.as_ref().map_or(0..0, |entries| entries.range(step as u32))
    }
}

impl<S: Semiring> Chart<S> {
    /// Goes on from the offers that have no premises, as [`Chart::fill`] says.
    pub(super) fn fill_tape(
        &mut self,
        pass: &Pass<S>,
        width: Option<Width>,
        gives_up: &dyn Fn(bool) -> bool,
    ) -> Result<bool, Error> {
        let Chart { sites, cells, tape, pruner, was_pruned, .. } = self;
        let Tape { candidates, arrivals, batches, stretches, items } = tape;
        stretches.clear();
        *items = 0;
        pass.weights.values.warm(sites.offered.lookups.iter().copied());
        candidates.reset();
        post(sites, batches);
        while let Some(bucket) = sites.queue.advance() {
            let store = pass.plan.steps[sites.queue[bucket].batches[0].step].head;
            candidates.gather(pass, sites, &cells.values, bucket, store);
            *was_pruned |= candidates.choose(pass, sites, &cells.values, width, &mut pruner.ranks);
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

    /// Goes on from the goal's reverse value, as [`Chart::unfill`] says.
    pub(super) fn unfill_tape(&mut self, pass: &Pass<S>, counting: Counting) {
        let Chart { sites, cells, tape, reverse, harvest, .. } = self;
        let mut gradient = vec![S::zero(); pass.weights.products.len()];
        for (number, &(step, end)) in tape.stretches.iter().enumerate().rev() {
            let start = number.checked_sub(1).map_or(0, |before| tape.stretches[before].1);
            let (edges, planned) = (&sites.edges[start..end], &pass.plan.steps[step]);
            let store = &pass.plan.stores[planned.head];
            if store.boolean || store.demand == Demand::Estimates {
                continue;
            }
            for product in pass.products(step) {
                let flow =
                    unmultiply(&pass.weights.products[product], edges, &cells.values, reverse);
                gradient[product] = gradient[product].plus(&flow);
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
                        harvest,
                    );
                }
            }
        }
        let flows = pass.weights.products.iter().zip(gradient).filter(|it| !it.1.is_zero());
        harvest.entries.extend(flows.map(|(product, flow)| (product.entry.source, flow)));
    }

    /// Gives the sites their rows and their edges, as if there had been no tape.
    pub fn untape(&mut self, sizes: &[usize]) {
        if !std::mem::take(&mut self.is_taped) {
            return;
        }
        let Chart { sites, cells, .. } = self;
        sites.file_all();
        cells.labels.resize(cells.values.len(), 0);
        for site in sites.all().collect::<Vec<_>>() {
            let row = Row::new(site.0 as usize..site.0 as usize + sizes[sites.store(site)]);
            cells.labels[row.cells()].iter_mut().zip(0..).for_each(|(cell, label)| *cell = label);
            let row = cells.without_zeros(row);
            (sites[site].all, sites[site].kept) = (row, row);
            sites.list(site);
        }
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
    edges.iter().fold(S::zero(), |gradient, edge| {
        let [a, b] = [0, 1].map(|it| (edge.operands[it] + entry.premises[it]) as usize);
        let flow = reverse[(edge.head.0 + entry.head) as usize].clone();
        let (to_a, to_b) = (flow.times(&values[b]), flow.times(&values[a]));
        let to_weight = to_a.times(&values[a]);
        reverse[a] = reverse[a].plus(&to_a.times(weight));
        reverse[b] = reverse[b].plus(&to_b.times(weight));
        gradient.plus(&to_weight)
    })
}
