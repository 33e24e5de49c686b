//! The backward pass, which finds reverse values along the edges from the last bucket to the first.

use super::fill::Chart;
use super::hypergraph::Hypergraph;
use super::pairs::Pair;
use super::pass::{Pass, is_within};
use super::row::Row;
use super::site::Site;
use crate::core::error::Error;
use crate::core::semiring::Semiring;
use crate::engine::reverse::Counting;
use crate::engine::tables::Label;

impl<S: Semiring> Chart<S> {
    /// Finds the reverse value of each cell and the gradient, given `seed` for the cell `goal`.
    pub fn backward(
        &mut self,
        pass: &Pass<S>,
        goal: usize,
        seed: S,
        counting: Counting,
    ) -> Result<(), Error> {
        self.gradient.clear();
        self.reverse.clear();
        self.reverse.resize(self.cells.values.len(), S::zero());
        self.reverse[goal] = seed;
        if self.is_dense {
            let chart = (&*self.sites, &self.cells);
            self.dense.backward(pass, chart, &mut self.reverse, counting, &mut self.gradient);
            return Ok(());
        }
        self.by_entry.reset(pass.weights.values.entries.len());
        for bucket in self.sites.queue.backwards() {
            let member = |sites: &Hypergraph, place: usize| sites.queue[bucket].sites[place];
            let count = self.sites.queue[bucket].sites.len();
            (0..count).for_each(|place| self.merge_kept(member(&self.sites, place)));
            if !pass.plan.stores[self.sites[member(&self.sites, 0)].store].looping {
                (0..count).for_each(|place| {
                    self.scatter(pass, member(&self.sites, place), &[], counting)
                });
                continue;
            }
            for (places, is_cyclic) in pass.groups(&self.sites, bucket).iter().rev() {
                let members: Vec<_> =
                    places.iter().map(|&at| member(&self.sites, at as usize)).collect();
                if is_cyclic && members.iter().any(|&site| self.is_used(pass, site)) {
                    let rows: Vec<Row> = members.iter().map(|&site| self.sites[site].all).collect();
                    self.cycle.open(pass, &self.sites, bucket, places)?;
                    self.cycle.reverse(
                        pass,
                        &self.cells,
                        &mut self.memo,
                        &rows,
                        &mut self.reverse,
                        &mut self.by_entry,
                    );
                }
                members.into_iter().for_each(|site| self.scatter(pass, site, places, counting));
            }
        }
        self.by_entry.drain(usize::MAX, |entry, flow| self.gradient.entries.push((entry, flow)));
        Ok(())
    }

    /// Adds what has flowed to the copies of the items within the beam to the items themselves.
    #[inline]
    fn merge_kept(&mut self, site: Site) {
        let record = self.sites[site];
        for copy in record.kept.cells().filter(|_| record.kept != record.all) {
            let cell =
                record.all.find(&self.cells.labels, self.cells.labels[copy]).expect("it is a copy");
            self.reverse[cell] = self.reverse[cell].plus(&self.reverse[copy]);
        }
    }

    #[inline]
    fn is_used(&self, pass: &Pass<S>, site: Site) -> bool {
        let record = &self.sites[site];
        !pass.plan.stores[record.store].boolean
            && self.reverse[record.all.cells()].iter().any(|flow| !flow.is_zero())
    }

    /// Passes a site's reverse values along its edges, but for those from the sites at these places
    /// of its bucket.
    fn scatter(&mut self, pass: &Pass<S>, site: Site, cycle: &[u32], counting: Counting) {
        if !self.is_used(pass, site) {
            return;
        }
        let Chart { sites, cells, sums, memo, reverse, by_entry, gradient, .. } = self;
        let (labels, values, reverse) = (&cells.labels[..], &cells.values[..], &mut reverse[..]);
        sums.with(|sums| {
            sites[site].all.cells().for_each(|cell| sums.add(labels[cell], reverse[cell].clone()))
        });

        let mut pass_on = |Pair { driver, other, .. }: Pair, flow: S| {
            reverse[driver] = reverse[driver].plus(&flow.times(&values[other]));
            reverse[other] = reverse[other].plus(&flow.times(&values[driver]));
        };
        for edge in sites.edges_into(site).filter(|edge| !is_within(pass, sites, edge, cycle)) {
            let (step, sides) = (pass.step(edge), &pass.tables.steps[edge.step].sides);
            if step.premises.is_empty() {
                let (found, tokens) = (
                    sites.offered.lookups[edge.operands[0] as usize],
                    pass.tokens(sites, edge.step, edge.operands),
                );
                if step.weighted {
                    let flow = |label: Label| {
                        let flow = sums.get(label.0).times(&tokens);
                        move |_: &_| flow.clone()
                    };
                    pass.lexicon(edge.step).reverse(
                        (&[found], |it| *it),
                        (&pass.weights.values, counting),
                        flow,
                        gradient,
                    );
                }
                continue;
            }
            let Some(pairs) = pass.pairs(sites, labels, memo, edge) else { continue };
            let Some(weights) = pass.links(edge, pairs.side) else {
                pairs.for_each(cells, memo, |pair| pass_on(pair, sums.get(pair.head).clone()));
                continue;
            };
            let sources = &sides[pairs.side].sources;
            by_entry.with(|by_entry| {
                pairs.for_each(cells, memo, |pair| {
                    let flow = sums.get(pair.head);
                    by_entry.add(
                        sources[pair.link],
                        flow.times(&values[pair.driver]).times(&values[pair.other]),
                    );
                    pass_on(pair, flow.times(&weights[pair.link]));
                })
            });
        }
        sums.drain(pass.tables.sizes[sites[site].store], |_, _| ());
    }
}
