//! The agenda of a cycle: each item in turn meets the links that it is a premise of.

use super::equations::Origin;
use super::members::{Cycle, Member, Other, Use, Waiting};
use crate::core::semiring::Semiring;
use crate::engine::agenda::pairs::Memo;
use crate::engine::agenda::pass::Pass;
use crate::engine::agenda::row::{ABSENT, Cells, UNIT};

impl<S: Semiring> Cycle<S> {
    #[inline(always)]
    fn is_sink(&self, pass: &Pass<S>, member: usize, label: u32) -> bool {
        let Member { slots, uses, .. } = &self.members[member];
        let is_idle = |Use { edge, side, other, .. }: &Use| match other {
            Other::Outside(_) => self.slots[slots + label as usize].waiting == 0,
            _ => pass.tables.steps[edge.step].sides[*side].links.range(label).is_empty(),
        };
        self.is_forward && uses.iter().all(is_idle)
    }

    /// Adds to the value of an item, unless that is only true or false.
    #[inline(always)]
    fn add(&mut self, member: usize, label: u32, term: &S) {
        let item = self.item(member, label);
        if !self.members[member].boolean {
            self.values[item] = self.values[item].plus(term);
        }
    }

    #[inline(always)]
    fn item(&mut self, member: usize, label: u32) -> usize {
        match self.slots[self.members[member].slots + label as usize].item {
            0 => self.add_item(member, label),
            known => known as usize - 1,
        }
    }

    #[inline]
    fn add_item(&mut self, member: usize, label: u32) -> usize {
        let (Member { slots, boolean, items, .. }, new) =
            (&mut self.members[member], self.items.len());
        items.push(new as u32);
        self.items.push((member as u32, label));
        self.values.push(if *boolean { S::one() } else { S::zero() });
        self.slots[*slots + label as usize].item = new as u32 + 1;
        new
    }

    /// Chooses how to meet each premise outside the cycle. If it has fewer links than the items so
    /// far, they wait for their partners. Otherwise it is looked into.
    fn prepare(&mut self, pass: &Pass<S>, labels: &[u32], memo: &mut Memo) {
        for Member { slots, uses, terms, .. } in &mut self.members {
            for (usage, Use { edge, side, other, .. }) in (0..).zip(uses) {
                let Other::Outside(row) = *other else { continue };
                let (sides, number) = (&pass.tables.steps[edge.step].sides, (edge.step, 1 - *side));
                let (own, outside) = (&sides[*side].links, &sides[1 - *side]);
                let mut loads = terms.iter().scan(0, |load, term| {
                    *load += own.range(term.0).len();
                    Some(*load)
                });
                if memo
                    .load(number, outside, labels, row)
                    .is_some_and(|links| loads.all(|load| load < links))
                {
                    *other = Other::Found(memo.finder(row, outside.links.count(), labels));
                    continue;
                }
                for &(link, cell) in memo.links(number, outside, labels, row) {
                    let slot = *slots + outside.links.all[link as usize].other as usize;
                    let next = std::mem::replace(
                        &mut self.slots[slot].waiting,
                        self.waiting.len() as u32 + 1,
                    );
                    self.waiting.push(Waiting { slot: slot as u32, usage, link, cell, next });
                }
            }
        }
    }

    /// Finds all the items that follow from those so far, and the edges into the weighted ones.
    pub(super) fn explore(&mut self, pass: &Pass<S>, cells: &Cells<S>, memo: &mut Memo) {
        self.prepare(pass, &cells.labels, memo);
        for member in 0..self.members.len() {
            let mut terms = std::mem::take(&mut self.members[member].terms);
            terms.retain(|(label, value, _)| {
                self.is_sink(pass, member, *label) || {
                    self.add(member, *label, value);
                    false
                }
            });
            self.members[member].terms = terms;
        }
        let mut item = 0;
        while let Some(&(member, label)) = self.items.get(item) {
            let member = member as usize;
            let mut next = self.slots[self.members[member].slots + label as usize].waiting;
            while let Some(&waiting) = self.waiting.get((next as usize).wrapping_sub(1)) {
                let usage = self.members[member].uses[waiting.usage as usize];
                let usage = Use { side: 1 - usage.side, ..usage };
                self.derive(
                    pass,
                    cells,
                    &usage,
                    waiting.link as usize,
                    waiting.cell as usize,
                    &[item],
                );
                next = waiting.next;
            }
            for at in 0..self.members[member].uses.len() {
                let usage = self.members[member].uses[at];
                self.follow(pass, cells, memo, &usage, item, label);
            }
            item += 1;
        }
    }

    #[inline(always)]
    fn follow(
        &mut self,
        pass: &Pass<S>,
        cells: &Cells<S>,
        memo: &Memo,
        usage: &Use,
        item: usize,
        label: u32,
    ) {
        let links = || &pass.tables.steps[usage.edge.step].sides[usage.side].links;
        match usage.other {
            Other::Outside(_) => {}
            // A closure of conditions is mostly links to what is true already.
            Other::None if self.members[usage.head].boolean => {
                let (slots, mut rest) = (self.members[usage.head].slots, links().get(label));
                while let Some(new) =
                    rest.iter().position(|link| self.slots[slots + link.head as usize].item == 0)
                {
                    self.add_item(usage.head, rest[new].head);
                    rest = &rest[new + 1..];
                }
            }
            Other::None => links()
                .range(label)
                .for_each(|link| self.derive(pass, cells, usage, link, UNIT, &[item])),
            Other::Found(finder) => {
                for link in links().range(label) {
                    let cell = memo.find(finder, &cells.labels, links().all[link].other);
                    if cell != ABSENT {
                        self.derive(pass, cells, usage, link, cell, &[item]);
                    }
                }
            }
            Other::Inside(member) => {
                for link in links().range(label) {
                    let other = self.slots
                        [self.members[member].slots + links().all[link].other as usize]
                        .item as usize;
                    // Two items meet on the turn of the later, and one meets itself once.
                    if (1..=item + 1 - usage.side).contains(&other) {
                        self.derive(pass, cells, usage, link, UNIT, &[item, other - 1]);
                    }
                }
            }
        }
    }

    /// Adds the head of a link, and its edge from a cell outside the cycle and items inside it.
    #[inline(always)]
    fn derive(
        &mut self,
        pass: &Pass<S>,
        cells: &Cells<S>,
        usage: &Use,
        link: usize,
        cell: usize,
        premises: &[usize],
    ) {
        let side = &pass.tables.steps[usage.edge.step].sides[usage.side];
        let label = side.links.all[link].head;
        if self.members[usage.head].boolean {
            self.item(usage.head, label);
            return;
        }
        let (weights, outside) = (pass.links(&usage.edge, usage.side), &cells.values[cell]);
        let coefficient = weights.map_or_else(|| outside.clone(), |it| it[link].times(outside));
        match *premises {
            [item] if self.is_sink(pass, usage.head, label) => {
                self.members[usage.head].terms.push((label, coefficient, Some(item as u32)))
            }
            [item] if self.is_forward && self.members[self.items[item].0 as usize].boolean => {
                self.add(usage.head, label, &coefficient)
            }
            _ => {
                let (head, source) =
                    (self.item(usage.head, label), weights.map(|_| side.sources[link]));
                self.equations.add(head, premises, coefficient, Origin { source, cell });
            }
        }
    }
}
