//! Fills a chart, a bucket at a time.
//!
//! A site's items are added up only when its turn comes, from all the edges into it. One array of
//! sums then serves every site, and no item is ever looked up by hashing.

use sorites_ir::IndexVec;
use sorites_ir::StoreId;

use sorites_ir::agenda::{Demand, Store};

use super::beam::{Pruner, Pruning};
use super::checks::Checks;
use super::code::Axioms;
use super::cycle::Cycle;
use super::dense::Dense;
use super::hypergraph::{Hypergraph, Purpose};
use super::pairs::{Memo, Pair};
use super::pass::{Pass, is_within};
use super::row::{ABSENT, Cells, Row};
use super::site::{BucketId, Site};
use super::sites::Sites;
use super::sums::Sums;
use crate::core::error::Error;
use crate::core::semiring::Semiring;
use crate::engine::reverse::Gradient;
use crate::engine::search::Search;

/// The items of one input, with the memory that filling them takes.
pub(super) struct Chart<S> {
    pub sites: Hypergraph,
    pub cells: Cells<S>,
    pub was_pruned: bool,
    pub sums: Sums<S>,
    pub memo: Memo,
    pub cycle: Cycle<S>,
    pub pruner: Pruner,
    /// Whether it was filled with dense rows, and its edges are not yet listed by head.
    pub is_dense: bool,
    pub dense: Dense<S>,
    /// The reverse value of each cell, and what flows to each item of the plan's relations.
    pub reverse: Vec<S>,
    pub by_entry: Sums<S>,
    pub gradient: Gradient<S>,
}

impl<S> Default for Chart<S> {
    fn default() -> Self {
        Chart {
            sites: Hypergraph::default(),
            cells: Cells::default(),
            was_pruned: false,
            sums: Sums::default(),
            memo: Memo::default(),
            cycle: Cycle::default(),
            pruner: Pruner::default(),
            is_dense: false,
            dense: Dense::default(),
            reverse: Vec::new(),
            gradient: Gradient::default(),
            by_entry: Sums::default(),
        }
    }
}

impl<S: Semiring> Chart<S> {
    /// Derives all that a best-first search does not, or else everything that is within the beam.
    ///
    /// It returns false if the `checks` have stopped it.
    pub fn fill(
        &mut self,
        pass: &Pass<S>,
        search: Search,
        pruning: Pruning,
        checks: Checks,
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
        let is_dense = !search.is_best_first()
            && !matches!(pruning, Pruning::Like(_))
            && pass.suits_dense_rows(width.is_some());
        self.sites.reset(plan, input, applies)?;
        self.sites.reset_files(plan, is_scheduled);
        self.sites.is_unordered = search.is_best_first();
        self.cells.reset();
        (self.was_pruned, self.is_dense) = (false, is_dense);
        start(pass, &mut self.sites);
        if is_dense {
            self.sites.offered.lookups.iter().for_each(|&it| pass.weights.values.prefetch(it));
            let (chart, ranks) = ((&mut *self.sites, &mut self.cells), &mut self.pruner.ranks);
            let is_filled = self.dense.fill(pass, chart, (width, ranks), checks);
            self.was_pruned = self.dense.was_pruned;
            return is_filled;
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

            if checks.fail(self.evaluate(pass, bucket)?) {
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
        let member = |sites: &Hypergraph, place: usize| sites.queue[bucket].sites[place];
        if !pass.plan.stores[self.sites[member(&self.sites, 0)].store].looping {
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
        let is_boolean = pass.plan.stores[sites[site].store].boolean;
        for edge in sites.edges_into(site).filter(|edge| !is_within(pass, sites, edge, cycle)) {
            if pass.step(edge).premises.is_empty() {
                let tokens = if is_boolean {
                    S::one()
                } else {
                    pass.tokens(sites, edge.step, edge.operands)
                };
                for (label, item) in pass
                    .lexicon(edge.step)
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
        let store = self.sites[site].store;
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
    pub fn row(
        &self,
        site: Site,
        sizes: &IndexVec<StoreId, usize>,
    ) -> impl Iterator<Item = (u32, usize)> {
        let first = site.0 as usize;
        let cells = if self.is_dense {
            first..first + sizes[self.sites.store(site)]
        } else {
            self.sites[site].all.cells()
        };
        let label = move |cell: usize| {
            if self.is_dense { (cell - first) as u32 } else { self.cells.labels[cell] }
        };
        cells
            .filter(|&cell| !self.cells.values[cell].is_zero())
            .map(move |cell| (label(cell), cell))
    }

    /// How many items there are.
    pub fn items(&self) -> usize {
        match self.is_dense {
            true => self.dense.items,
            false => self.sites.all().map(|site| self.sites[site].all.len()).sum(),
        }
    }
}

/// Offers the edges of the steps that have no premises.
///
/// A step with a large lexicon is first run with nothing found, so that the waits for its keys overlap.
pub(super) fn start<S>(pass: &Pass<S>, sites: &mut Sites) {
    for (step, table) in pass.tables.steps.iter_enumerated() {
        let Some(lexicon) = table.lexicon.as_ref().filter(|_| sites.applies(step)) else {
            continue;
        };
        let axioms = |is_prefetching| Axioms { input: pass.input, lexicon, is_prefetching };
        if lexicon.is_large() {
            pass.joins.start(sites, step, &axioms(true));
        }
        pass.joins.start(sites, step, &axioms(false));
    }
}

impl<S: Semiring> Chart<S> {
    /// Gives the sites their rows and their edges, as if the rows had never been dense.
    pub fn list_edges(&mut self, sizes: &IndexVec<StoreId, usize>) {
        if !std::mem::take(&mut self.is_dense) {
            return;
        }
        let Chart { sites, cells, dense, .. } = self;
        dense.add_stencil_edges(&mut sites.edges);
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
