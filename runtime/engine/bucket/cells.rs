//! A growing array of values that starts on a cache line.

use std::ops::{Deref, DerefMut};

use crate::core::budget;
use crate::core::semiring::Semiring;

/// Rows are padded to a multiple of this many cells: one cache line of floats.
pub(super) const CHUNK: usize = 8;

#[derive(Debug)]
pub(super) struct Cells<S> {
    buffer: Vec<S>,
    /// Where the cells start in `buffer`.
    origin: usize,
}

impl<S> Default for Cells<S> {
    fn default() -> Self {
        Cells { buffer: Vec::new(), origin: 0 }
    }
}

impl<S: Semiring> Cells<S> {
    /// Sets the cells from `start` to `end` to zero. False if there is no room for them.
    #[inline(always)]
    pub fn zero(&mut self, start: usize, end: usize) -> bool {
        let has_room = end <= self.len() || self.grow(end);
        if has_room {
            self[start..end].fill(S::zero());
        }
        has_room
    }

    #[cold]
    fn grow(&mut self, cells: usize) -> bool {
        // Growing in small steps touches no memory that the input does not need.
        let length = (cells + CHUNK + (cells / 8).min(1 << 16)).max(self.buffer.len());
        if cells > budget::bytes() / size_of::<S>().max(8)
            || self.buffer.try_reserve(length - self.buffer.len()).is_err()
        {
            return false;
        }
        self.buffer.resize(length, S::zero());
        let origin = Some(self.buffer.as_ptr().align_offset(64))
            .filter(|&offset| offset < CHUNK)
            .unwrap_or(0);
        if origin > self.origin {
            self.buffer.rotate_right(origin - self.origin);
        } else {
            self.buffer.rotate_left(self.origin - origin);
        }
        self.origin = origin;
        true
    }
}

impl<S> Deref for Cells<S> {
    type Target = [S];

    #[inline(always)]
    fn deref(&self) -> &[S] {
        &self.buffer[self.origin..]
    }
}

impl<S> DerefMut for Cells<S> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [S] {
        &mut self.buffer[self.origin..]
    }
}
