//! Fills a chart whose sites have few labels, as those of a bracketing grammar have one.
//!
//! Such a site gets a dense row, with a cell for every label, and its number is that of its first cell. An edge is
//! added to the sums of its head as soon as a join finds it. The head is then only a *candidate*, which waits in
//! the bucket for its time. On that bucket's turn the candidates within the beam become sites, and start joins of
//! their own. At the end, the edges into all other candidates are dropped.

mod backward;
mod candidates;
mod choice;
mod joining;
mod merits;
mod offers;
mod rescaling;
mod scheduler;
mod sums;

use sorites_ir::StepId;

use super::affine::AffineJoins;
use super::beam::{Ranks, Width};
use super::directory::NONE;
use super::key::Key;
use super::pass::Pass;
use super::queue::Batch;
use super::row::Cells;
use super::site::{BucketId, Edge, Site};
use super::sites::Sites;
use crate::core::error::Error;
use crate::core::semiring::Semiring;
use crate::engine::numeric::{Watch, scale};
pub(super) use backward::backward;
use candidates::Candidates;
use choice::Choice;
use joining::Joiner;
use offers::{Offer, Offers};
use rescaling::Exponents;
use scheduler::{Heads, Scheduler};

/// What a chart with dense rows needs besides its sites and its cells.
pub(super) struct Dense<S> {
    joiner: Joiner,
    offers: Offers,
    batches: Vec<Batch>,
    candidates: Candidates,
    /// For each candidate and label.
    sums: Vec<S>,
    exponents: Exponents,
    /// The site that each candidate has become, or [`NONE`].
    sites: Vec<u32>,
    scheduler: Scheduler,
    choice: Choice<S>,
    /// The sites of the latest bucket, and their keys.
    arrivals: Vec<Site>,
    keys: Vec<Key>,
    /// How many items there have been, with those that the beam dropped.
    pub items: usize,
    pub was_pruned: bool,
}

impl<S> Default for Dense<S> {
    fn default() -> Self {
        Dense {
            joiner: Joiner::default(),
            offers: Offers::default(),
            batches: vec![],
            candidates: Candidates::default(),
            sums: vec![],
            exponents: Exponents::default(),
            sites: vec![],
            scheduler: Scheduler::default(),
            choice: Choice::default(),
            arrivals: vec![],
            keys: vec![],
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
        (width, ranks): (Option<Width>, &mut Ranks),
        gives_up: &dyn Fn(bool) -> bool,
        watch: Option<&Watch>,
    ) -> Result<bool, Error> {
        self.reset();
        let affine = pass.affine.filter(|joins| sites.longest() <= joins.longest);
        affine.into_iter().for_each(|joins| self.joiner.reset(joins, sites));
        self.take_general_offers(pass, sites, cells);
        while let Some(bucket) = sites.queue.advance() {
            let store = sites.queue[bucket].store;
            self.candidates.catch_up(&sites.queue);
            self.items += self.choice.start(pass, &sites.queue[bucket], &mut self.sums);
            let mut exponent = 0;
            if cells.is_rescaled() && !pass.plan.stores[store].boolean {
                let size = pass.tables.sizes[store];
                exponent = self.exponents.level(&self.choice.chosen, size, &mut self.sums);
            }
            if let Some(width) = width {
                let own = (store, &self.candidates, &self.sums[..]);
                self.was_pruned |= self.choice.narrow(pass, (sites, cells), own, width, ranks);
            }
            self.admit(pass, sites, &mut cells.values, bucket);
            if cells.is_rescaled() {
                cells.exponents.resize(cells.values.len(), exponent);
            } else if watch.is_some_and(|watch| self.calls_for_rescaling(watch, cells)) {
                self.exponents.start(cells, self.candidates.end());
            }
            if let Some(joins) = affine {
                let arrivals = (&self.arrivals[..], &self.keys[..]);
                self.joiner.arrive(joins, (sites, store), arrivals, &mut self.offers);
                self.take_affine_offers(pass, joins, sites, cells);
            } else {
                pass.joins.arrive(sites, store, &self.arrivals);
                self.take_general_offers(pass, sites, cells);
            }
            sites.check_size(
                cells.bytes() + self.candidates.bytes() + size_of_val(&self.sums[..]),
            )?;
            if gives_up(false) {
                return Ok(false);
            }
        }
        keep_edges(&mut sites.edges, &self.sites);
        Ok(true)
    }

    /// Shows the watch one of the latest values. Under a beam, the others are seldom far from it.
    fn calls_for_rescaling(&self, watch: &Watch, cells: &Cells<S>) -> bool {
        let size =
            self.arrivals.first().map_or(0.0, |it| scale::size(&cells.values[it.0 as usize]));
        if size > 0.0 {
            watch.observe(size, size);
        }
        watch.is_rescaling()
    }

    fn reset(&mut self) {
        (self.items, self.was_pruned) = (0, false);
        self.candidates.reset();
        self.choice.merits.reset();
        self.sums.clear();
        self.sites.clear();
        self.scheduler = Scheduler::default();
    }

    /// Adds the edges that [`Joins`](super::Joins) have offered, which come with their buckets.
    #[inline(never)]
    fn take_general_offers(&mut self, pass: &Pass<S>, sites: &mut Sites, cells: &Cells<S>) {
        sites.offered.take_batches(&mut self.batches);
        for batch in 0..self.batches.len() {
            let batch @ Batch { step, bucket, .. } = self.batches[batch];
            let (store, own) = (pass.plan.steps[step].head, &sites.offered.offers[batch.offers()]);
            let (count, length) = (pass.plan.stores[store].positions, own.len());
            for (offer, own) in self.offers.room(length).iter_mut().zip(own) {
                *offer = Offer { head: Key::new(own.head, count), operands: own.operands };
            }
            let first = self.candidates.end() as u32;
            let (offers, heads) = (
                (step, &self.offers.all[..length]),
                (&mut self.candidates, &mut self.sums, &mut self.exponents),
            );
            sums::add(pass, (sites, cells), offers, heads);
            let run = first..self.candidates.end() as u32;
            self.candidates.wait(run, store, bucket, &mut sites.queue);
        }
        sites.offered.offers.clear();
    }

    /// Adds the edges that affine joins have offered, and finds the buckets of the new candidates.
    #[inline(never)]
    fn take_affine_offers(
        &mut self,
        pass: &Pass<S>,
        joins: &AffineJoins,
        sites: &mut Sites,
        cells: &Cells<S>,
    ) {
        let Dense {
            offers: Offers { all, batches }, candidates, sums, exponents, scheduler, ..
        } = self;
        let head = |batch: &(StepId, _)| pass.plan.steps[batch.0].head;
        for batches in batches.chunk_by(|a, b| head(a) == head(b)) {
            let (first, store) = (candidates.end() as u32, head(&batches[0]));
            for (step, offers) in batches {
                sums::add(
                    pass,
                    (sites, cells),
                    (*step, &all[offers.clone()]),
                    (candidates, sums, exponents),
                );
            }
            let (positions, labels) = (pass.plan.stores[store].positions, pass.tables.sizes[store]);
            let heads = Heads { store, arrival: &joins.arrivals[store], positions, labels };
            scheduler.schedule(heads, first, candidates, sites);
        }
        batches.clear();
    }

    /// Makes sites of the candidates that are chosen, and lists them as the arrivals.
    #[inline(never)]
    fn admit(&mut self, pass: &Pass<S>, sites: &mut Sites, values: &mut Vec<S>, bucket: BucketId) {
        let (store, chosen) = (sites.queue[bucket].store, self.choice.chosen.iter().copied());
        let (size, count) = (pass.tables.sizes[store], pass.plan.stores[store].positions);
        let first = values.len() as u32;
        self.arrivals.clear();
        self.arrivals.extend((0..chosen.len() as u32).map(|it| Site(first + it * size as u32)));
        self.sites.resize(self.sums.len(), NONE);
        chosen.clone().zip(&self.arrivals).for_each(|(it, site)| self.sites[it as usize] = site.0);
        self.keys.clear();
        self.keys.extend(chosen.clone().map(|it| self.candidates.key(it)));
        // Each arm is compiled for its own width.
        match (self.keys.iter(), count) {
            (keys, 0..=2) => sites.extend(store, keys.map(|it| it.positions(2)), bucket, size),
            (keys, 3..=4) => sites.extend(store, keys.map(|it| it.positions(4)), bucket, size),
            (keys, _) => sites.extend(store, keys.map(|it| it.positions(count)), bucket, size),
        }
        match size {
            1 => values.extend(chosen.map(|it| self.sums[it as usize].clone())),
            _ => chosen.for_each(|it| values.extend_from_slice(&self.sums[it as usize..][..size])),
        }
        // Only the goal and the factors of estimates are ever looked for by their positions.
        let mut factors = pass.plan.estimates.iter().flat_map(|estimate| &estimate.factors);
        if count == 0 || factors.any(|it| it.store == store) {
            self.arrivals.iter().for_each(|&site| sites.list(site));
        }
    }
}

/// Keeps the edges into the candidates that have become sites, with those for their heads.
#[inline(never)]
fn keep_edges(edges: &mut Vec<Edge>, sites: &[u32]) {
    let (all, mut kept) = (&mut edges[..], 0);
    for place in 0..all.len() {
        let head = Site(sites[all[place].head.0 as usize]);
        all[kept] = Edge { head, ..all[place] };
        kept += usize::from(head.0 != NONE);
    }
    edges.truncate(kept);
}
