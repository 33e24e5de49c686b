//! Solves sites that depend on each other, an item at a time.
//!
//! An agenda finds their items and the edges between those. The edges are then ordered, and only
//! where they really go round is there an equation to solve. Most items lead to no other of these
//! sites, and are set aside as *sinks*.

mod equations;
mod explore;

use super::fill::is_within;
use super::pairs::{Finder, Memo};
use super::pass::{Pass, premises, row};
use super::queue::BucketId;
use super::row::{Cells, Row};
use super::sites::Edge;
use super::sums::{Adder, Sums};
use super::web::Web;
use crate::budget::{self, too_large};
use crate::error::Error;
use crate::semiring::Semiring;
use equations::{Equations, Origin};

/// An edge, as one of its premises sees it.
#[derive(Clone, Copy)]
struct Use {
    edge: Edge,
    side: usize,
    other: Other,
    /// The member that it leads into.
    head: usize,
}

/// The other premise of an edge.
#[derive(Clone, Copy)]
enum Other {
    None,
    /// This member.
    Inside(usize),
    Outside(Row),
    /// The same, once there is a way to look into it.
    Found(Finder),
}

/// One of the sites.
struct Member<S> {
    /// Where its slots start.
    slots: usize,
    boolean: bool,
    uses: Vec<Use>,
    items: Vec<u32>,
    /// Terms of the values of sinks: a label, a coefficient, and any item to multiply by. At first
    /// these are all that comes from outside.
    terms: Vec<(u32, S, Option<u32>)>,
}

/// What is known of one label of one member. Each is one more than an index, or zero.
#[derive(Clone, Copy, Default)]
struct Slot {
    item: u32,
    waiting: u32,
}

/// A link of a premise outside the cycle, which waits for an item inside it.
#[derive(Clone, Copy)]
struct Waiting {
    slot: u32,
    /// Which of its member's uses it belongs to.
    usage: u32,
    link: u32,
    cell: u32,
    next: u32,
}

pub(super) struct Cycle<S> {
    members: Vec<Member<S>>,
    slots: Vec<Slot>,
    waiting: Vec<Waiting>,
    /// The member and the label of each item.
    items: Vec<(u32, u32)>,
    values: Vec<S>,
    equations: Equations<S>,
    /// The reverse pass needs every edge as an equation.
    is_forward: bool,
}

impl<S> Default for Cycle<S> {
    fn default() -> Self {
        Cycle {
            members: vec![],
            slots: vec![],
            waiting: vec![],
            items: vec![],
            values: vec![],
            equations: Equations::default(),
            is_forward: true,
        }
    }
}

impl<S: Semiring> Cycle<S> {
    /// Starts on the sites at these places of a bucket, with no items.
    pub fn open(
        &mut self,
        pass: &Pass<S>,
        sites: &Web,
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
            let store = sites[site].store as usize;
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
        gradient: &mut Sums<S>,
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
                gradient.add(source, flow.times(&cells.values[cell]));
                flow = flow.times(&pass.weights.values.entries[source as usize]);
            }
            reverse[cell] = reverse[cell].plus(&flow);
        });
        own().zip(flows).for_each(|(cell, flow)| reverse[cell] = flow);
    }
}
