//! The agenda proper: buckets of sites, taken in the order of their times.
//!
//! A bucket can come due again after its turn. In Earley's algorithm, an item that ends at `J` predicts
//! a symbol at `J`, which allows new items there, whose bucket may have passed. Going back at once
//! would repeat that bucket for each prediction. So it waits until the other buckets at `J` have had
//! their turns, and one such round over a position is a *sweep*. Conditions only ever come true, so the
//! sweeps end.

use sorites_ir::{StepId, StoreId};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::site::{BucketId, Site};
use crate::core::sorting;

/// How many parts of a time fit in one integer.
const SHORT: usize = 4;

/// The first parts of a time, in an integer that has their order. No time starts with another.
#[inline(always)]
fn prefix(time: &[i64]) -> u128 {
    let part = |at: usize| u128::from(time.get(at).map_or(0, |&part| part as u32 ^ 1 << 31));
    (0..SHORT).fold(0, |prefix, at| prefix << 32 | part(at))
}

/// Remembers the buckets of the short times that were last asked for.
#[derive(Debug)]
struct Recent([(u128, BucketId); 32]);

impl Default for Recent {
    fn default() -> Self {
        Recent([(0, BucketId::FIRST); 32])
    }
}

/// Offers that follow each other, and have one step and one bucket.
#[derive(Clone, Copy, Debug)]
pub(super) struct Batch {
    pub step: StepId,
    pub bucket: BucketId,
    pub start: u32,
    pub end: u32,
}

impl Batch {
    #[inline(always)]
    pub fn offers(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Debug, Default)]
pub(super) struct Bucket {
    time: Range<usize>,
    /// Those that some edge leads into.
    pub sites: Vec<Site>,
    /// Where rows are dense, the runs of candidates that wait in it, and their store.
    pub candidates: Vec<Range<u32>>,
    pub store: StoreId,
    is_due: bool,
    /// How often it has been taken.
    pub turns: u32,
}

#[derive(Debug, Default)]
pub(super) struct Queue {
    /// Those from `count` on are left from an earlier input, for their memory.
    buckets: Vec<Bucket>,
    count: usize,
    times: Vec<i64>,
    by_time: HashTable<BucketId>,
    recent: Recent,
    /// Each with the prefix of its time and the rest.
    due: BinaryHeap<Reverse<(u128, Vec<i64>, BucketId)>>,
    /// The buckets that came due after their turn, and the part of the time that they wait out.
    late: Vec<BucketId>,
    sweep: usize,
    pub current: Option<BucketId>,
}

impl Queue {
    pub fn clear(&mut self) {
        (self.count, self.current) = (0, None);
        self.times.clear();
        self.by_time.clear();
        self.recent = Recent::default();
        self.due.clear();
        self.late.clear();
    }

    fn time(&self, bucket: BucketId) -> &[i64] {
        &self.times[self[bucket].time.clone()]
    }

    /// The bucket for a time.
    #[inline]
    pub fn at(&mut self, time: &[i64]) -> BucketId {
        if time.len() > SHORT {
            return self.find_or_add(time);
        }
        let slot = time.iter().fold(0, |slot, &part| slot * 5 + part) as usize % 32;
        if self.recent.0[slot].0 != prefix(time) {
            self.recent.0[slot] = (prefix(time), self.find_or_add(time));
        }
        self.recent.0[slot].1
    }

    #[inline(never)]
    fn find_or_add(&mut self, time: &[i64]) -> BucketId {
        let Queue { buckets, times, by_time, count, .. } = self;
        let time_of = |bucket: &BucketId| &times[buckets[bucket.0 as usize].time.clone()];
        let hash = FxBuildHasher.hash_one(time);
        if let Some(&bucket) = by_time.find(hash, |bucket| time_of(bucket) == time) {
            return bucket;
        }
        let new = BucketId(*count as u32);
        by_time.insert_unique(hash, new, |bucket| FxBuildHasher.hash_one(time_of(bucket)));
        buckets.resize_with(buckets.len().max(*count + 1), Bucket::default);
        let bucket = &mut buckets[*count];
        (bucket.time, bucket.is_due, bucket.turns) =
            (times.len()..times.len() + time.len(), false, 0);
        bucket.sites.clear();
        bucket.candidates.clear();
        times.extend_from_slice(time);
        *count += 1;
        new
    }

    /// Gives a bucket a turn. If that is past, it waits for those that share `sweep` of its time.
    #[inline]
    pub fn schedule(&mut self, bucket: BucketId, sweep: usize) {
        if !std::mem::replace(&mut self[bucket].is_due, true) {
            self.push(bucket, sweep);
        }
    }

    #[inline(never)]
    fn push(&mut self, bucket: BucketId, sweep: usize) {
        if self.current.is_some_and(|current| self.time(bucket) < self.time(current)) {
            self.late.push(bucket);
            self.sweep = sweep;
        } else {
            let time = self.time(bucket);
            self.due.push(Reverse((
                prefix(time),
                time.get(SHORT..).unwrap_or(&[]).to_vec(),
                bucket,
            )));
        }
    }

    /// Moves on to the next bucket, if any is due.
    pub fn advance(&mut self) -> Option<BucketId> {
        if let Some(&late) = self.late.first()
            && !self
                .due
                .peek()
                .is_some_and(|next| self.time(next.0.2).starts_with(&self.time(late)[..self.sweep]))
        {
            self.current = None;
            std::mem::take(&mut self.late).into_iter().for_each(|bucket| self.push(bucket, 0));
        }
        self.current = self.due.pop().map(|Reverse((.., bucket))| bucket);
        let current = self.current?;
        self[current].is_due = false;
        self[current].turns += 1;
        Some(current)
    }

    /// The buckets that have had a turn, from the latest.
    pub fn backwards(&self) -> Vec<BucketId> {
        let mut taken: Vec<_> = (0..self.count as u32).map(BucketId).collect();
        taken.retain(|&bucket| self[bucket].turns > 0);
        sorting::sort_by_key(&mut taken, |&bucket| Reverse(self.time(bucket)));
        taken
    }
}

impl std::ops::Index<BucketId> for Queue {
    type Output = Bucket;

    #[inline]
    fn index(&self, bucket: BucketId) -> &Bucket {
        &self.buckets[bucket.0 as usize]
    }
}

impl std::ops::IndexMut<BucketId> for Queue {
    #[inline]
    fn index_mut(&mut self, bucket: BucketId) -> &mut Bucket {
        &mut self.buckets[bucket.0 as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bucket_that_comes_due_late_waits_for_those_that_share_its_sweep() {
        let mut queue = Queue::default();
        let [first, second, third, later] =
            [[0, 1], [0, 2], [0, 3], [1, -5]].map(|time| queue.at(&time));
        [later, third, second, first].into_iter().for_each(|bucket| queue.schedule(bucket, 1));
        assert_eq!([queue.advance(), queue.advance()], [Some(first), Some(second)]);
        queue.schedule(first, 1);
        assert_eq!(Vec::from_iter(std::iter::from_fn(|| queue.advance())), [third, first, later]);
    }
}
