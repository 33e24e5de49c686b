//! The edges that the joins have just found, whose heads have no numbers yet.

use std::ops::Range;

use sorites_ir::StepId;

use crate::engine::agenda::key::Key;

#[derive(Clone, Copy, Default)]
pub(super) struct Offer {
    pub head: Key,
    /// As an [`Edge`](crate::engine::agenda::site::Edge) has them.
    pub operands: [u32; 2],
}

/// Offers, in batches that each have one step.
#[derive(Default)]
pub(super) struct Offers {
    /// It only grows, and the batches cover its start.
    pub all: Vec<Offer>,
    pub batches: Vec<(StepId, Range<usize>)>,
}

impl Offers {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.batches.last().map_or(0, |batch| batch.1.end)
    }

    /// The list, at least this long.
    #[inline(always)]
    pub fn room(&mut self, length: usize) -> &mut [Offer] {
        if self.all.len() < length {
            self.grow(length);
        }
        &mut self.all
    }

    #[cold]
    fn grow(&mut self, length: usize) {
        self.all.resize(2 * length, Offer::default());
    }

    /// Makes a batch of the offers that have been written since the last, up to `end`.
    #[inline(always)]
    pub fn end_batch(&mut self, step: StepId, end: usize) {
        let start = self.len();
        if end > start {
            self.batches.push((step, start..end));
        }
    }
}
