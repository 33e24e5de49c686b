//! Sets a cycle up, finds its values, and runs it backwards.

use super::equations::Origin;
use super::members::{Cycle, Member, Other, Slot, Use};
use crate::core::budget::{self, too_large};
use crate::core::error::Error;
use crate::core::semiring::Semiring;
use crate::engine::agenda::hypergraph::Hypergraph;
use crate::engine::agenda::pairs::Memo;
use crate::engine::agenda::pass::{Pass, is_within, premises, row};
use crate::engine::agenda::row::{Cells, Row};
use crate::engine::agenda::site::BucketId;
use crate::engine::agenda::sums::{Adder, Sums};

impl<S: Semiring> Cycle<S> {
    /// Starts on the sites at these places of a bucket, with no items.
    pub fn open(
        &mut self,
        pass: &Pass<S>,
        sites: &Hypergraph,
        bucket: BucketId,
        places: &[u32],
    ) -> Result<(), Error> {
        self.clear();
        let member =
            || Member { slots: 0, boolean: false, uses: vec![], items: vec![], terms: vec![] };
        self.members.resize_with(places.len(), member);
        let (members, mut end) =
            (places.iter().map(|&place| sites.queue[bucket].sites[place as usize]), 0);
        for (head, site) in members.enumerate() {
            let store = sites[site].store;
            (self.members[head].slots, self.members[head].boolean) =
                (end, pass.plan.stores[store].boolean);
            end += pass.tables.sizes[store];
            for edge in sites.edges_into(site).filter(|edge| is_within(pass, sites, edge, places)) {
                let step = pass.step(edge);
                let member = |side: usize| {
                    let premise = &sites[premises(step, edge).nth(side)?];
                    places.binary_search(&premise.place).ok().filter(|_| premise.bucket == bucket)
                };
                for (side, own) in (0..2).filter_map(|side| Some((side, member(side)?))) {
                    let other = match member(1 - side) {
                        _ if step.premises.len() == 1 => Other::None,
                        Some(other) => Other::Inside(other),
                        None => Other::Outside(row(sites, step, edge, 1 - side)),
                    };
                    self.members[own].uses.push(Use { edge: *edge, side, other, head });
                }
            }
        }
        if end > budget::bytes() / size_of::<Slot>() {
            return Err(too_large());
        }
        self.slots.resize(end.max(self.slots.len()), Slot::default());
        Ok(())
    }

    fn clear(&mut self) {
        for (member, label) in self.items.drain(..) {
            self.slots[self.members[member as usize].slots + label as usize].item = 0;
        }
        self.waiting.drain(..).for_each(|waiting| self.slots[waiting.slot as usize].waiting = 0);
        for Member { uses, items, terms, .. } in &mut self.members {
            terms.clear();
            uses.clear();
            items.clear();
        }
        self.values.clear();
        self.equations.clear();
    }

    /// Gives a member an item from outside.
    #[inline]
    pub fn seed(&mut self, member: usize, label: u32, value: S) {
        self.members[member].terms.push((label, value, None));
    }

    /// Completes the items and their values, and says whether a sum diverged.
    pub fn solve(
        &mut self,
        pass: &Pass<S>,
        cells: &Cells<S>,
        memo: &mut Memo,
    ) -> Result<bool, Error> {
        self.is_forward = true;
        self.explore(pass, cells, memo);
        self.equations.solve(&mut self.values)
    }

    /// Adds the items of a member to `sums`.
    pub fn sum_up(&self, member: usize, sums: &mut Adder<S>) {
        let Member { items, terms, .. } = &self.members[member];
        items
            .iter()
            .for_each(|&it| sums.add(self.items[it as usize].1, self.values[it as usize].clone()));
        for (label, coefficient, item) in terms {
            sums.add(
                *label,
                item.map_or_else(
                    || coefficient.clone(),
                    |it| coefficient.times(&self.values[it as usize]),
                ),
            );
        }
    }

    /// Completes the reverse values of the members, which have these rows, and passes them on.
    pub fn reverse(
        &mut self,
        pass: &Pass<S>,
        cells: &Cells<S>,
        memo: &mut Memo,
        rows: &[Row],
        reverse: &mut [S],
        by_entry: &mut Sums<S>,
    ) {
        self.is_forward = false;
        for (member, row) in rows.iter().enumerate() {
            row.cells()
                .for_each(|cell| self.seed(member, cells.labels[cell], cells.values[cell].clone()));
        }
        self.explore(pass, cells, memo);
        let own = || rows.iter().flat_map(|row| row.cells());
        let mut flows: Vec<S> = own().map(|cell| reverse[cell].clone()).collect();
        flows.resize(self.values.len(), S::zero());
        self.equations.reverse(&self.values, &mut flows, |Origin { source, cell }, mut flow| {
            if let Some(source) = source {
                by_entry.add(source, flow.times(&cells.values[cell]));
                flow = flow.times(&pass.weights.values.entries[source as usize]);
            }
            reverse[cell] = reverse[cell].plus(&flow);
        });
        own().zip(flows).for_each(|(cell, flow)| reverse[cell] = flow);
    }
}
