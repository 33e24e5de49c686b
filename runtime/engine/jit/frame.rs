//! The memory in which a routine keeps its own state, so that it needs no stack and can be suspended.

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

/// The words of a vector, on a cache line of their own.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Line([i64; LINE]);

pub(super) const LINE: usize = 8;

/// The places of some words. First come the address and the last place of each array, in the order of
/// [`Array`](super::ir::Array), and four words for the use of a single instruction.
pub(super) const ADDRESSES: usize = 0;
pub(super) const LAST_PLACES: usize = ADDRESSES + 2;
pub(super) const TEMPORARY: usize = LAST_PLACES + 2;
/// Then a vector of zeros, and one with the last place among the cells as floats.
pub(super) const ZEROS: usize = LINE;
pub(super) const LAST_CELLS: usize = 2 * LINE;
/// Then the arguments, and the values that are in no register.
pub(super) const ARGUMENTS: usize = 3 * LINE;

/// One can serve any number of routines in turn.
#[derive(Default)]
pub(crate) struct Frame(Vec<Line>);

impl Frame {
    /// Makes it at least so many words long.
    pub(super) fn reserve(&mut self, words: usize) {
        if self.0.len() * LINE < words {
            self.0.resize(words.div_ceil(LINE), Line::zeroed());
        }
    }

    pub(super) fn words(&self) -> &[i64] {
        cast_slice(&self.0)
    }

    pub(super) fn words_mut(&mut self) -> &mut [i64] {
        cast_slice_mut(&mut self.0)
    }
}
