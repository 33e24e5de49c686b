//! The hash of a list of terms. A table keeps it in each slot, and so grows without reading its keys.

use std::hash::BuildHasher;

use bytemuck::{Pod, Zeroable};
use rustc_hash::FxBuildHasher;

use super::id::Term;
use crate::core::slots::Slot;

/// So many consecutive terms get neighbouring slots.
const RUN: u32 = 32;

/// With the same seed, keys of one term differ in their digests.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Digest(u32);

/// A number, and the digest of the key that it is found by.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Digested(pub u32, pub Digest);

impl Slot for Digested {
    #[inline]
    fn hash(&self) -> u64 {
        self.1.hash()
    }
}

impl Digest {
    #[inline]
    pub fn new(seed: usize, key: impl IntoIterator<Item = Term>) -> Digest {
        let mix = |all: u32| all.wrapping_mul(0x9e37_79b9).rotate_left(16);
        Digest(key.into_iter().fold(seed as u32, |all, term| mix(all).wrapping_add(term.bits())))
    }

    /// Terms that were made together are mostly used together. Keys that differ only in ending with
    /// such terms lie side by side, which spares a large table many cache misses.
    #[inline]
    pub fn hash(self) -> u64 {
        let (run, place) = (FxBuildHasher.hash_one(self.0 / RUN), u64::from(self.0 % RUN));
        // The low bits choose the slot, and the high ones tell neighbours apart.
        run.wrapping_add(place) ^ place << 57
    }
}
