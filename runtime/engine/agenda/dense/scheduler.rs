//! Finds the buckets of the candidates that affine joins have led to.
//!
//! Neighbours mostly have the same time. Their signatures tell that quickly, so a time is seldom worked out.

use sorites_ir::{StoreId, Var};

use super::candidates::Candidates;
use crate::engine::agenda::affine::{AffineArrival, AffineJoins};
use crate::engine::agenda::key::Key;
use crate::engine::agenda::pass::Pass;
use crate::engine::agenda::site::BucketId;
use crate::engine::agenda::sites::Sites;
use crate::engine::scratch::with_zeros;

const RECENT: usize = 64;

/// Remembers the buckets of some signatures, each with its store.
pub(super) struct Scheduler([Option<(u64, StoreId, BucketId)>; RECENT]);

/// What the scheduler needs to know of a store.
#[derive(Clone, Copy)]
pub(super) struct Heads<'a> {
    store: StoreId,
    arrival: &'a AffineArrival,
    positions: usize,
    labels: usize,
}

impl Default for Scheduler {
    fn default() -> Self {
        Scheduler([None; RECENT])
    }
}

impl Scheduler {
    /// Leaves the candidates from `first` on with their buckets. They are all of one store.
    #[inline(never)]
    pub fn schedule(
        &mut self,
        heads: Heads,
        mut first: u32,
        candidates: &mut Candidates,
        sites: &mut Sites,
    ) {
        let (Heads { store, arrival, .. }, size) = (heads, heads.labels as u32);
        let end = candidates.end() as u32;
        while first < end {
            let (key, mut next) = (candidates.key(first), first + size);
            let signature = arrival.signature(key);
            while next < end && arrival.signature(candidates.key(next)) == signature {
                next += size;
            }
            let known = &mut self.0[(signature >> 48) as usize % RECENT];
            let bucket = match *known {
                Some((own, of, bucket)) if (own, of) == (signature, store) => bucket,
                _ => heads.bucket(key, sites),
            };
            *known = Some((signature, store, bucket));
            candidates.wait(first..next, store, bucket, &mut sites.queue);
            first = next;
        }
    }
}

impl<'a> Heads<'a> {
    pub fn new<S>(pass: &Pass<S>, joins: &'a AffineJoins, store: StoreId) -> Self {
        let (positions, labels) = (pass.plan.stores[store].positions, pass.tables.sizes[store]);
        Heads { store, arrival: &joins.arrivals[store], positions, labels }
    }

    /// That of the site with this key.
    pub fn bucket(&self, key: Key, sites: &mut Sites) -> BucketId {
        with_zeros(self.arrival.time.len(), |time| {
            let value = |Var(var)| match var.checked_sub(sites.lengths().len()) {
                Some(at) => key.get(at, self.positions),
                None => sites.length(var),
            };
            time.iter_mut().zip(&self.arrival.time).for_each(|(it, sum)| *it = sum.evaluate(value));
            sites.queue.at(time)
        })
    }
}
