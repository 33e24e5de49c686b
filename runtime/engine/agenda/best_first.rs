//! Knuth's algorithm and A*: finishes one item at a time, from the most promising.
//!
//! An item that improves after its turn gets another, so an estimate need only be high enough.

use sorites_ir::StoreId;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use sorites_ir::agenda::Demand;

use super::estimate::Estimator;
use super::fill::Chart;
use super::hypergraph::{Hypergraph, Purpose};
use super::pass::{Pass, premises};
use super::row::Cells;
use super::site::{Edge, Site};
use crate::core::error::Error;
use crate::core::sorting;
use crate::engine::numeric::MaxSum;

/// The search goes on by this part of the goal's log weight, so that it sees every derivation that
/// ties with the best.
const TIES: f64 = 1e-8;

struct Candidate {
    priority: f64,
    site: Site,
    label: u32,
}

impl Ord for Candidate {
    fn cmp(&self, other: &Self) -> Ordering {
        self.priority.total_cmp(&other.priority)
    }
}

impl PartialOrd for Candidate {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Candidate {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Candidate {}

/// What the search knows of one site. Weights are logarithms.
#[derive(Default)]
struct State {
    /// The weight of each item as of its last turn.
    finished: FxHashMap<u32, f64>,
    /// The greatest that has been found for each.
    best: FxHashMap<u32, f64>,
    /// The edges that it is a premise of, with which premise it is.
    uses: Vec<(Edge, usize)>,
    estimator: Option<Estimator>,
}

struct Searcher<'a> {
    pass: &'a Pass<'a, MaxSum>,
    sites: &'a mut Hypergraph,
    cells: &'a Cells<MaxSum>,
    uses_estimates: bool,
    states: Vec<State>,
    agenda: BinaryHeap<Candidate>,
    /// How many edges have been taken up.
    seen: usize,
    pushed: usize,
}

impl Chart<MaxSum> {
    /// Goes on from [`Chart::fill`] until nothing on the agenda could lead to a better goal.
    pub fn search(
        &mut self,
        pass: &Pass<MaxSum>,
        goal: Option<StoreId>,
        uses_estimates: bool,
    ) -> Result<(), Error> {
        let (sites, cells) = (&mut self.sites, &self.cells);
        let mut searcher = Searcher {
            pass,
            sites,
            cells,
            uses_estimates,
            states: vec![],
            agenda: BinaryHeap::new(),
            seen: 0,
            pushed: 0,
        };
        searcher.run(goal)?;
        for (site, state) in (0..).map(Site).zip(searcher.states) {
            if !state.finished.is_empty() {
                let mut items: Vec<_> =
                    state.finished.into_iter().map(|(label, it)| (label, MaxSum(it))).collect();
                sorting::sort_by_key(&mut items, |item| item.0);
                let row = self.cells.push_row(items);
                (self.sites[site].all, self.sites[site].kept) = (row, row);
            }
        }
        Ok(())
    }
}

impl Searcher<'_> {
    /// `goal` is the store of the goal.
    fn run(&mut self, goal: Option<StoreId>) -> Result<(), Error> {
        let mut floor = f64::NEG_INFINITY;
        self.take_up_edges();
        while let Some(Candidate { priority, site, label }) = self.agenda.pop()
            && priority >= floor
        {
            let state = &mut self.states[site.0 as usize];
            let weight = state.best[&label];
            if state.finished.insert(label, weight) == Some(weight) {
                continue;
            }
            if Some(self.sites[site].store) == goal {
                floor = weight - TIES * weight.abs().max(1.0);
            }
            if !self.sites[site].has_arrived {
                self.sites.join(self.pass.joins, site, Purpose::Arrive);
                self.take_up_edges();
                self.sites.check_size(4 * size_of::<Candidate>() * self.pushed)?;
            }
            for at in 0..self.states[site.0 as usize].uses.len() {
                let (edge, side) = self.states[site.0 as usize].uses[at];
                self.follow(&edge, side, label, weight);
            }
        }
        Ok(())
    }

    fn is_searched(&self, site: Site) -> bool {
        self.pass.plan.stores[self.sites[site].store].demand == Demand::Search
    }

    /// Files the new edges under their premises, and follows those whose premises are complete.
    fn take_up_edges(&mut self) {
        self.states.resize_with(self.sites.spots.len(), State::default);
        while let Some(&edge) = self.sites.edges.get(self.seen) {
            self.seen += 1;
            let mut premises = premises(self.pass.step(&edge), &edge);
            if !self.is_searched(edge.head) {
                continue;
            }
            if premises.clone().any(|premise| self.is_searched(premise)) {
                premises
                    .enumerate()
                    .for_each(|(side, it)| self.states[it.0 as usize].uses.push((edge, side)));
            } else if let Some(first) = premises.next() {
                for cell in self.sites[first].all.cells() {
                    self.follow(&edge, 0, self.cells.labels[cell], self.cells.values[cell].0);
                }
            } else {
                let (pass, found) =
                    (self.pass, self.sites.offered.lookups[edge.operands[0] as usize]);
                for (label, item) in pass.lexicon(edge.step).entries(found) {
                    let weight = pass.tokens(self.sites, edge.step, edge.operands).0
                        + pass.weights.values.get(item).0;
                    self.offer(edge.head, label.0, weight);
                }
            }
        }
    }

    /// Offers the heads that an item leads to as one premise of an edge.
    #[inline]
    fn follow(&mut self, edge: &Edge, side: usize, label: u32, weight: f64) {
        let pass = self.pass;
        let (links, weights) =
            (&pass.tables.steps[edge.step].sides[side].links, pass.links(edge, side));
        let other = premises(pass.step(edge), edge).nth(1 - side);
        for link in links.range(label) {
            if let Some(other) =
                other.map_or(Some(0.0), |other| self.finished(other, links.all[link].other))
            {
                self.offer(
                    edge.head,
                    links.all[link].head,
                    weight + other + weights.map_or(0.0, |it| it[link].0),
                );
            }
        }
    }

    #[inline]
    fn finished(&self, site: Site, label: u32) -> Option<f64> {
        match self.sites[site].all {
            row if row.is_empty() => self.states[site.0 as usize].finished.get(&label).copied(),
            row => row.find(&self.cells.labels, label).map(|cell| self.cells.values[cell].0),
        }
    }

    #[inline]
    fn offer(&mut self, site: Site, label: u32, weight: f64) {
        let is_boolean = self.pass.plan.stores[self.sites[site].store].boolean;
        let (state, weight) =
            (&mut self.states[site.0 as usize], if is_boolean { 0.0 } else { weight });
        let best = state.best.entry(label).or_insert(f64::NEG_INFINITY);
        if weight <= *best {
            return;
        }
        *best = weight;
        let estimator = state.estimator.get_or_insert_with(|| {
            let mut estimator = Estimator::default();
            if self.uses_estimates {
                estimator.move_to(self.pass, self.sites, site);
            }
            estimator
        });
        let priority = weight + estimator.estimate(self.pass, self.cells, label).0;
        if priority > f64::NEG_INFINITY {
            self.agenda.push(Candidate { priority, site, label });
            self.pushed += 1;
        }
    }
}
