//! Fills a chart whose sites have few labels, as those of a bracketing grammar have one.
//!
//! Such a site gets a dense row, with a cell for every label, and its number is that of its first cell. An edge is
//! added to the sums of its head as soon as a join finds it. The head is then only a *candidate*, which waits in
//! the bucket for its time. On that bucket's turn the candidates within the beam become sites, and start joins of
//! their own. At the end, the edges into all other candidates are dropped.
//!
//! The joins of a stencil take a shorter way, through a [`grid`].

mod backward;
mod candidates;
mod choice;
mod grid;
mod grids;
mod joining;
mod lookup;
mod merits;
mod offers;
mod rescaling;
mod scheduler;
mod sums;
mod turn;

use sorites_ir::StepId;

use super::affine::AffineJoins;
use super::beam::{Ranks, Width};
use super::checks::Checks;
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
use crate::engine::reverse::{Counting, Gradient};
use candidates::Candidates;
use choice::Choice;
use grids::Grids;
use joining::Joiner;
use offers::{Offer, Offers};
use rescaling::Exponents;
use scheduler::{Heads, Scheduler};
use turn::Turn;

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
    grids: Grids<S>,
    turn: Turn<S>,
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
            grids: Grids::default(),
            turn: Turn::default(),
            choice: Choice::default(),
            arrivals: vec![],
            keys: vec![],
            items: 0,
            was_pruned: false,
        }
    }
}

impl<S: Semiring> Dense<S> {
    /// Fills the chart, starting from the offers that have no premises. It returns false if the `checks` have stopped it.
    pub fn fill(
        &mut self,
        pass: &Pass<S>,
        (sites, cells): (&mut Sites, &mut Cells<S>),
        (width, ranks): (Option<Width>, &mut Ranks),
        checks: Checks,
    ) -> Result<bool, Error> {
        let affine = pass.affine.filter(|joins| sites.longest() <= joins.longest);
        self.reset(pass, affine, sites);
        self.take_general_offers(pass, sites, cells);
        while let Some(bucket) = sites.queue.advance() {
            let exponent = self.start_turn(pass, sites, cells, bucket);
            self.items += self.choice.start(&self.turn);
            if let Some(width) = width {
                self.was_pruned |=
                    self.choice.narrow(pass, (sites, cells), &self.turn, width, ranks);
            }
            self.admit(pass, sites, &mut cells.values, bucket);
            if cells.is_rescaled() {
                cells.exponents.resize(cells.values.len(), exponent);
            } else if let Checks::Range(watch) = checks
                && self.calls_for_rescaling(watch, cells)
            {
                self.exponents.start(cells, self.candidates.end());
            }
            if let Some(joins) = affine {
                self.run_affine_joins(pass, joins, sites, cells);
            } else {
                pass.joins.arrive(sites, self.turn.store, &self.arrivals);
                self.take_general_offers(pass, sites, cells);
            }
            let own = self.candidates.bytes() + size_of_val(&self.sums[..]) + self.grids.bytes();
            sites.check_size(cells.bytes() + own)?;
            if checks.fail(false) {
                return Ok(false);
            }
        }
        keep_edges(&mut sites.edges, &self.sites);
        Ok(true)
    }

    /// Finds all the reverse values from that of the goal, and the gradient.
    pub fn backward(
        &mut self,
        pass: &Pass<S>,
        chart: (&Sites, &Cells<S>),
        reverse: &mut [S],
        counting: Counting,
        gradient: &mut Gradient<S>,
    ) {
        backward::backward((pass, &mut self.grids), chart, reverse, counting, gradient);
    }

    /// Adds the edges of the stencils, which are not kept as the chart is filled.
    pub fn add_stencil_edges(&self, edges: &mut Vec<Edge>) {
        self.grids.all().for_each(|(_, grid)| grid.add_edges(edges));
    }

    /// Gathers the candidates of a bucket, and returns the exponent of their sums.
    fn start_turn(
        &mut self,
        pass: &Pass<S>,
        sites: &Sites,
        cells: &Cells<S>,
        bucket: BucketId,
    ) -> i64 {
        let (own, store) = (&sites.queue[bucket], sites.queue[bucket].store);
        let is_boolean = pass.plan.stores[store].boolean;
        let exponents = (cells.is_rescaled() && !is_boolean).then_some(&self.exponents);
        self.candidates.catch_up(&sites.queue);
        self.turn.start((own, pass.tables.sizes[store]), (&self.candidates, &self.sums), exponents);
        if let Some((_, grid)) = self.grids.of(store) {
            grid.collect(bucket, &mut self.turn);
        }
        if is_boolean {
            self.turn.sums.iter_mut().filter(|sum| !sum.is_zero()).for_each(|sum| *sum = S::one());
        }
        if cells.is_rescaled() { self.turn.level() } else { 0 }
    }

    /// Joins the sites that have just arrived.
    fn run_affine_joins(
        &mut self,
        pass: &Pass<S>,
        joins: &AffineJoins,
        sites: &mut Sites,
        cells: &Cells<S>,
    ) {
        let store = self.turn.store;
        if let Some((number, grid)) = self.grids.of(store) {
            let stencil = &pass.stencils[number];
            grid.start((pass, joins, stencil), (sites, cells), &mut self.joiner);
            grid.arrive((stencil, Heads::new(pass, joins, store)), (sites, cells), &self.keys);
        }
        self.joiner.arrive(joins, store, (&self.arrivals, &self.keys), &mut self.offers);
        self.take_affine_offers(pass, joins, sites, cells);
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

    fn reset(&mut self, pass: &Pass<S>, affine: Option<&AffineJoins>, sites: &Sites) {
        self.grids.reset(pass, affine.is_some());
        if let Some(joins) = affine {
            let stencils = || self.grids.all().map(|(number, _)| &pass.stencils[number]);
            let is_held = |join| stencils().flat_map(|it| &it.joins).any(|it| it.number == join);
            self.joiner.reset(joins, sites, is_held);
        }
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
            scheduler.schedule(Heads::new(pass, joins, store), first, candidates, sites);
        }
        batches.clear();
    }

    /// Makes sites of the candidates that are chosen, and lists them as the arrivals.
    #[inline(never)]
    fn admit(&mut self, pass: &Pass<S>, sites: &mut Sites, values: &mut Vec<S>, bucket: BucketId) {
        let (turn, store, chosen) =
            (&self.turn, self.turn.store, self.choice.chosen.iter().copied());
        let (size, count) = (pass.tables.sizes[store], pass.plan.stores[store].positions);
        let first = values.len() as u32;
        self.arrivals.clear();
        self.arrivals.extend((0..chosen.len() as u32).map(|it| Site(first + it * size as u32)));
        if !turn.numbers.is_empty() {
            self.sites.resize(self.sums.len(), NONE);
            for (place, site) in chosen.clone().zip(&self.arrivals) {
                if let Some(&number) = turn.numbers.get(place as usize) {
                    self.sites[number as usize] = site.0;
                }
            }
        }
        self.keys.clear();
        self.keys.extend(chosen.clone().map(|it| turn.keys[it as usize]));
        // Each arm is compiled for its own width.
        match (self.keys.iter(), count) {
            (keys, 0..=2) => sites.extend(store, keys.map(|it| it.positions(2)), bucket, size),
            (keys, 3..=4) => sites.extend(store, keys.map(|it| it.positions(4)), bucket, size),
            (keys, _) => sites.extend(store, keys.map(|it| it.positions(count)), bucket, size),
        }
        match size {
            1 => values.extend(chosen.map(|it| turn.sums[it as usize].clone())),
            _ => chosen.for_each(|it| values.extend_from_slice(turn.row(it))),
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
