//! Fills a chart, a bucket at a time.
//!
//! A site's items are added up only when its turn comes, from all the edges into it. One array of
//! sums then serves every site, and no item is ever looked up by hashing.

use std::cell::RefCell;

use sorites_ir::agenda::{Demand, Store};

use super::beam::{Pruner, Pruning};
use super::code;
use super::cycle::Cycle;
use super::pairs::{Memo, Pair};
use super::pass::{Pass, premises};
use super::queue::BucketId;
use super::row::{ABSENT, Cells, Row};
use super::sites::{Edge, Site};
use super::sums::Sums;
use super::tape::Tape;
use super::web::{Purpose, Web};
use crate::error::Error;
use crate::packed::Packed;
use crate::search::Search;
use crate::semiring::Semiring;
use crate::tables::Harvest;

/// The items of one input, with the memory that filling them takes.
pub(super) struct Chart<S> {
    pub sites: Web,
    pub cells: Cells<S>,
    pub was_pruned: bool,
    pub sums: Sums<S>,
    pub memo: Memo,
    pub cycle: Cycle<S>,
    pub pruner: Pruner,
    /// Whether it was filled as a tape, and is one still.
    pub is_taped: bool,
    pub tape: Tape<S>,
    wanted: RefCell<Vec<Packed>>,
    /// The reverse value of each cell, and what flows to each item of the plan's relations.
    pub reverse: Vec<S>,
    pub gradient: Sums<S>,
    pub harvest: Harvest<S>,
}

impl<S> Default for Chart<S> {
    fn default() -> Self {
        Chart {
            sites: Web::default(),
            cells: Cells::default(),
            was_pruned: false,
            sums: Sums::default(),
            memo: Memo::default(),
            cycle: Cycle::default(),
            pruner: Pruner::default(),
            is_taped: false,
            tape: Tape::default(),
            wanted: RefCell::default(),
            reverse: Vec::new(),
            harvest: Harvest::default(),
            gradient: Sums::default(),
        }
    }
}

impl<S: Semiring> Chart<S> {
    /// Derives all that a best-first search does not, or else everything that is within the beam.
    ///
    /// After each bucket `gives_up` hears whether a sum has diverged. If it says so, this is false.
    pub fn fill(
        &mut self,
        pass: &Pass<S>,
        search: Search,
        pruning: Pruning,
        gives_up: &dyn Fn(bool) -> bool,
    ) -> Result<bool, Error> {
        let uses_estimates = search.uses_estimates() && !matches!(pruning, Pruning::Like(_));
        let Pass { plan, tables, input, .. } = *pass;
        let applies = plan.steps.iter().zip(&tables.steps).map(|(step, table)| {
            (uses_estimates || plan.stores[step.head].demand != Demand::Estimates)
                && !table.is_empty()
        });
        let is_scheduled =
            |store: &Store| store.demand != Demand::Search || !search.is_best_first();
        let width = if let Pruning::Beam(width) = pruning { Some(width) } else { None };
        let is_taped = !search.is_best_first()
            && !matches!(pruning, Pruning::Like(_))
            && pass.suits_tape(width.is_some());
        self.sites.reset(plan, input, applies)?;
        self.sites.reset_files(plan, is_scheduled);
        self.sites.is_unordered = search.is_best_first();
        self.cells.reset();
        (self.was_pruned, self.is_taped) = (false, is_taped);
        code::start(pass, &mut self.sites, &self.wanted);
        if is_taped {
            return self.fill_tape(pass, width, gives_up);
        }
        let labels = tables.sizes.iter().copied().max().unwrap_or(0);
        self.sums.reset(labels);
        self.memo.reset(labels);
        self.sites.file(Purpose::Arrive);
        let mut before = Vec::new();
        while let Some(bucket) = self.sites.queue.advance() {
            let sites = self.sites.queue[bucket]
                .sites
                .iter()
                .filter(|_| self.sites.queue[bucket].turns > 1);
            before.clear();
            before.extend(sites.map(|&site| [self.sites[site].all, self.sites[site].kept]));

            if gives_up(self.evaluate(pass, bucket)?) {
                return Ok(false);
            }
            self.was_pruned |=
                self.pruner.prune(pass, pruning, &mut self.sites, &mut self.cells, bucket, &before);
            self.announce(pass, bucket, &before);
            self.sites.check_size(self.cells.bytes() + self.memo.bytes())?;
        }
        Ok(true)
    }

    /// Gives the sites of a bucket their items, and says whether a sum diverged.
    fn evaluate(&mut self, pass: &Pass<S>, bucket: BucketId) -> Result<bool, Error> {
        let member = |sites: &Web, place: usize| sites.queue[bucket].sites[place];
        if !pass.plan.stores[self.sites[member(&self.sites, 0)].store as usize].looping {
            for place in 0..self.sites.queue[bucket].sites.len() {
                self.evaluate_site(pass, member(&self.sites, place));
            }
            return Ok(false);
        }
        self.sites.probe(pass.joins, bucket);
        let mut has_diverged = false;
        for (places, is_cyclic) in pass.groups(&self.sites, bucket).iter() {
            if !is_cyclic {
                self.evaluate_site(pass, member(&self.sites, places[0] as usize));
                continue;
            }
            self.cycle.open(pass, &self.sites, bucket, places)?;
            for (index, &place) in places.iter().enumerate() {
                self.gather(pass, member(&self.sites, place as usize), places);
                self.sums.drain(usize::MAX, |label, value| self.cycle.seed(index, label, value));
            }
            has_diverged |= self.cycle.solve(pass, &self.cells, &mut self.memo)?;
            for (index, &place) in places.iter().enumerate() {
                self.sums.with(|sums| self.cycle.sum_up(index, sums));
                self.commit(pass, member(&self.sites, place as usize));
            }
        }
        Ok(has_diverged)
    }

    #[inline]
    fn evaluate_site(&mut self, pass: &Pass<S>, site: Site) {
        self.gather(pass, site, &[]);
        self.commit(pass, site);
    }

    /// Adds up the edges into a site, but for those from the sites at these places of its bucket.
    fn gather(&mut self, pass: &Pass<S>, site: Site, cycle: &[u32]) {
        let Chart { sites, cells, sums, memo, .. } = self;
        let (labels, values) = (&cells.labels[..], &cells.values[..]);
        let is_boolean = pass.plan.stores[sites[site].store as usize].boolean;
        for edge in sites.edges_into(site).filter(|edge| !is_within(pass, sites, edge, cycle)) {
            if pass.step(edge).premises.is_empty() {
                let tokens = if is_boolean {
                    S::one()
                } else {
                    pass.tokens(sites, edge.step as usize, edge.operands)
                };
                for (label, item) in pass
                    .lexicon(edge.step as usize)
                    .entries(sites.offered.lookups[edge.operands[0] as usize])
                {
                    sums.add(label.0, pass.weights.values.get(item).times(&tokens));
                }
                continue;
            }
            let Some(pairs) = pass.pairs(sites, labels, memo, edge) else { continue };
            let product = |pair: Pair| values[pair.driver].times(&values[pair.other]);
            match pass.links(edge, pairs.side) {
                _ if is_boolean => sums.with(|sums| {
                    let truth = |pair: Pair| values[usize::from(pair.other != ABSENT)].clone();
                    pairs.for_each(cells, memo, |pair| sums.add(pair.head, truth(pair)))
                }),
                None => sums.with(|sums| {
                    pairs.for_each(cells, memo, |pair| sums.add(pair.head, product(pair)))
                }),
                Some(weights) => sums.with(|sums| {
                    pairs.for_each(cells, memo, |pair| {
                        sums.add(pair.head, product(pair).times(&weights[pair.link]))
                    })
                }),
            }
        }
    }

    /// Makes the sums the items of a site.
    #[inline]
    fn commit(&mut self, pass: &Pass<S>, site: Site) {
        let store = self.sites[site].store as usize;
        let start = self.cells.labels.len();
        self.sums.drain_into(
            pass.tables.sizes[store],
            &mut self.cells.labels,
            &mut self.cells.values,
        );
        let row = Row::new(start..self.cells.labels.len());
        if pass.plan.stores[store].boolean {
            self.cells.values[row.cells()].fill(S::one());
        }
        (self.sites[site].all, self.sites[site].kept) = (row, row);
    }

    /// Joins the sites that have items with the rest of the chart. `before` are the rows that they
    /// had after an earlier turn.
    fn announce(&mut self, pass: &Pass<S>, bucket: BucketId, before: &[[Row; 2]]) {
        let Chart { sites, cells, .. } = self;
        for place in 0..sites.queue[bucket].sites.len() {
            let site = sites.queue[bucket].sites[place];
            let record = sites[site];
            if record.has_arrived {
                let rows = || {
                    before[record.place as usize]
                        .into_iter()
                        .zip([record.all, record.kept])
                        .map(|(a, b)| (a.cells(), b.cells()))
                };
                let has_same_labels =
                    rows().all(|(old, new)| cells.labels[old] == cells.labels[new]);
                if !has_same_labels
                    || rows().any(|(old, new)| cells.values[old] != cells.values[new])
                {
                    sites.join(pass.joins, site, Purpose::Revise { has_same_labels });
                }
            } else if !record.kept.is_empty() {
                sites.join(pass.joins, site, Purpose::Arrive);
            }
        }
    }

    /// The label and the cell of each item of a site. `sizes` say how many labels each store has.
    pub fn row(&self, site: Site, sizes: &[usize]) -> impl Iterator<Item = (u32, usize)> {
        let first = site.0 as usize;
        let cells = if self.is_taped {
            first..first + sizes[self.sites.store(site)]
        } else {
            self.sites[site].all.cells()
        };
        let label = move |cell: usize| {
            if self.is_taped { (cell - first) as u32 } else { self.cells.labels[cell] }
        };
        cells
            .filter(|&cell| !self.cells.values[cell].is_zero())
            .map(move |cell| (label(cell), cell))
    }

    /// How many items there are.
    pub fn items(&self) -> usize {
        match self.is_taped {
            true => self.tape.items,
            false => self.sites.all().map(|site| self.sites[site].all.len()).sum(),
        }
    }
}

/// Whether an edge has a premise at one of these places in the bucket of its head.
#[inline]
pub(super) fn is_within<S: Semiring>(
    pass: &Pass<S>,
    sites: &Web,
    edge: &Edge,
    cycle: &[u32],
) -> bool {
    !cycle.is_empty()
        && premises(pass.step(edge), edge).map(|premise| &sites[premise]).any(|premise| {
            premise.bucket == sites[edge.head].bucket && cycle.binary_search(&premise.place).is_ok()
        })
}
