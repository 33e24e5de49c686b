//! The reverse pass: the edges between sites, from the last bucket to the first.

use super::fill::{Chart, is_within};
use super::pairs::Pair;
use super::pass::Pass;
use super::row::Row;
use super::sites::Site;
use super::web::Web;
use crate::error::Error;
use crate::reverse::Counting;
use crate::semiring::Semiring;
use crate::tables::Label;

impl<S: Semiring> Chart<S> {
    /// Finds the reverse value of each cell and the harvest, given `seed` for the cell `goal`.
    pub fn unfill(
        &mut self,
        pass: &Pass<S>,
        goal: usize,
        seed: S,
        counting: Counting,
    ) -> Result<(), Error> {
        self.harvest.clear();
        self.reverse.clear();
        self.reverse.resize(self.cells.values.len(), S::zero());
        self.reverse[goal] = seed;
        if self.is_taped {
            self.unfill_tape(pass, counting);
            return Ok(());
        }
        self.gradient.reset(pass.weights.values.entries.len());
        for bucket in self.sites.queue.backwards() {
            let member = |sites: &Web, place: usize| sites.queue[bucket].sites[place];
            let count = self.sites.queue[bucket].sites.len();
            (0..count).for_each(|place| self.merge_kept(member(&self.sites, place)));
            if !pass.plan.stores[self.sites[member(&self.sites, 0)].store as usize].looping {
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
                        &mut self.gradient,
                    );
                }
                members.into_iter().for_each(|site| self.scatter(pass, site, places, counting));
            }
        }
        self.gradient.drain(usize::MAX, |entry, flow| self.harvest.entries.push((entry, flow)));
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
        !pass.plan.stores[record.store as usize].boolean
            && self.reverse[record.all.cells()].iter().any(|flow| !flow.is_zero())
    }

    /// Passes a site's reverse values along its edges, but for those from the sites at these places
    /// of its bucket.
    fn scatter(&mut self, pass: &Pass<S>, site: Site, cycle: &[u32], counting: Counting) {
        if !self.is_used(pass, site) {
            return;
        }
        let Chart { sites, cells, sums, memo, reverse, gradient, harvest, .. } = self;
        let (labels, values, reverse) = (&cells.labels[..], &cells.values[..], &mut reverse[..]);
        sums.with(|sums| {
            sites[site].all.cells().for_each(|cell| sums.add(labels[cell], reverse[cell].clone()))
        });

        let mut pass_on = |Pair { driver, other, .. }: Pair, flow: S| {
            reverse[driver] = reverse[driver].plus(&flow.times(&values[other]));
            reverse[other] = reverse[other].plus(&flow.times(&values[driver]));
        };
        for edge in sites.edges_into(site).filter(|edge| !is_within(pass, sites, edge, cycle)) {
            let (step, sides) = (pass.step(edge), &pass.tables.steps[edge.step as usize].sides);
            if step.premises.is_empty() {
                let (found, tokens) = (
                    sites.offered.lookups[edge.operands[0] as usize],
                    pass.tokens(sites, edge.step as usize, edge.operands),
                );
                if step.weighted {
                    let flow = |label: Label| sums.get(label.0).times(&tokens);
                    pass.lexicon(edge.step as usize).reverse(
                        found,
                        (&pass.weights.values, counting),
                        flow,
                        harvest,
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
            gradient.with(|gradient| {
                pairs.for_each(cells, memo, |pair| {
                    let flow = sums.get(pair.head);
                    gradient.add(
                        sources[pair.link],
                        flow.times(&values[pair.driver]).times(&values[pair.other]),
                    );
                    pass_on(pair, flow.times(&weights[pair.link]));
                })
            });
        }
        sums.drain(pass.tables.sizes[sites[site].store as usize], |_, _| ());
    }
}
