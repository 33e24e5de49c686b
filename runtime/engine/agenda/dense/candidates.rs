//! Numbers the distinct heads of the offers. Such a head is a *candidate*, and becomes a site if the beam keeps it.
//!
//! A candidate takes one number for each label of its store, so its number is also the place of its first sum.
//!
//! A hash table with chains finds them, from the newest. No edge leads into a bucket that has had its turn, so a
//! search can stop at the oldest candidate that still waits. The table thus needs room only for those that wait,
//! and stays in the cache without ever removing anything.

use std::collections::VecDeque;
use std::ops::Range;

use sorites_ir::{IndexVec, StepId, StoreId};

use super::offers::Offer;
use crate::engine::agenda::key::Key;
use crate::engine::agenda::queue::Queue;
use crate::engine::agenda::site::{BucketId, Edge, Site};

/// A collision costs a branch that cannot be predicted, so the table has this many slots for each candidate.
const SPARSITY: usize = 4;
const LEAST_SLOTS: usize = 1 << 12;

/// The number of no candidate. It is below all others, so it ends a chain.
const END: u32 = 0;

#[derive(Clone, Copy, Default)]
struct Candidate {
    key: Key,
    store: StoreId,
    /// The one before it in the same slot.
    previous: u32,
}

#[derive(Default)]
pub(super) struct Candidates {
    /// It only grows, and is in use up to `end`.
    all: Vec<Candidate>,
    end: u32,
    /// The newest candidate of each. Their number is a power of two.
    slots: Vec<u32>,
    /// From the oldest, where each run of candidates starts and the bucket that it waits in.
    waiting: VecDeque<(u32, BucketId)>,
    /// Those before it wait no longer.
    oldest: u32,
}

#[inline(always)]
fn slot(Key(key): Key, mask: usize) -> usize {
    (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (mask as u64).leading_zeros()) as usize & mask
}

impl Candidates {
    /// Makes ready for another input.
    pub fn reset(&mut self) {
        (self.end, self.oldest) = (END + 1, END + 1);
        self.waiting.clear();
        self.slots.clear();
        self.slots.resize(LEAST_SLOTS, END);
    }

    /// One more than the last number that is taken.
    pub fn end(&self) -> usize {
        self.end as usize
    }

    #[inline(always)]
    pub fn key(&self, candidate: u32) -> Key {
        self.all[candidate as usize].key
    }

    pub fn bytes(&self) -> usize {
        self.end() * size_of::<Candidate>() + size_of_val(&self.slots[..])
    }

    /// Makes edges of some offers into a store, with candidates for their heads, and tells `add` of each.
    /// `sizes` say how many labels each store has.
    #[inline(never)]
    pub fn number(
        &mut self,
        (step, offers): (StepId, &[Offer]),
        (store, sizes): (StoreId, &IndexVec<StoreId, usize>),
        edges: &mut Vec<Edge>,
        mut add: impl FnMut(u32, [u32; 2]),
    ) {
        let (size, most) = (sizes[store] as u32, self.end() + offers.len() * sizes[store]);
        if most > self.all.len() || most - self.oldest as usize > self.slots.len() / SPARSITY {
            self.grow(most, sizes);
        }
        let (all, slots) = (&mut self.all[..], &mut self.slots[..]);
        let Some(mask) = slots.len().checked_sub(1) else { return };
        let (oldest, mut end) = (self.oldest, self.end);
        // Whether a head is new cannot be predicted. So it is written as if it were, and then looked for.
        edges.extend(offers.iter().map(|&Offer { head: key, operands }| {
            let newest = &mut slots[slot(key, mask)];
            let mut next = *newest;
            all[end as usize] = Candidate { key, store, previous: next };
            let head = loop {
                let number = std::hint::select_unpredictable(next < oldest, end, next);
                let candidate = &all[number as usize];
                if candidate.key == key && candidate.store == store {
                    break number;
                }
                next = candidate.previous;
            };
            *newest = head.max(*newest);
            end = std::hint::select_unpredictable(head == end, end + size, end);
            add(head, operands);
            Edge { step, head: Site(head), operands }
        }));
        self.end = end;
    }

    /// Makes room for the numbers below `most`.
    #[cold]
    fn grow(&mut self, most: usize, sizes: &IndexVec<StoreId, usize>) {
        if most > self.all.len() {
            self.all.resize(most + most / 2, Candidate::default());
        }
        let wanted = (most - self.oldest as usize) * SPARSITY;
        if wanted > self.slots.len() {
            self.slots.clear();
            self.slots.resize((2 * wanted).next_power_of_two(), END);
            let (mut number, mask) = (self.oldest, self.slots.len() - 1);
            while number < self.end {
                let candidate = &mut self.all[number as usize];
                let newest = &mut self.slots[slot(candidate.key, mask)];
                candidate.previous = std::mem::replace(newest, number);
                number += sizes[candidate.store] as u32;
            }
        }
    }

    /// Leaves some new candidates of a store with their bucket, and gives that a turn.
    #[inline]
    pub fn wait(&mut self, run: Range<u32>, store: StoreId, bucket: BucketId, queue: &mut Queue) {
        if !run.is_empty() {
            self.waiting.push_back((run.start, bucket));
            queue.schedule(bucket, 0);
            queue[bucket].store = store;
            queue[bucket].candidates.push(run);
        }
    }

    /// Notes which buckets have had their turn.
    pub fn catch_up(&mut self, queue: &Queue) {
        while self.waiting.front().is_some_and(|run| queue[run.1].turns > 0) {
            self.waiting.pop_front();
        }
        self.oldest = self.waiting.front().map_or(self.end, |run| run.0);
    }
}
