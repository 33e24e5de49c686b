//! An array with a cell for every site that one bucket could have. Few of the cells are used, and those are listed.

use crate::core::semiring::Semiring;
use crate::engine::agenda::key::Key;
use crate::engine::agenda::site::BucketId;

#[derive(Clone, Copy, Default)]
pub(super) struct Head {
    pub key: Key,
    pub cell: usize,
}

pub(super) struct Layer<S> {
    /// All are zero but for those of the heads.
    pub cells: Vec<S>,
    /// It only grows, and is in use up to `count`.
    heads: Vec<Head>,
    pub count: usize,
    /// While it has heads: their bucket, and the exponent of their cells.
    pub bucket: BucketId,
    pub exponent: i64,
}

impl<S> Default for Layer<S> {
    fn default() -> Self {
        Layer { cells: vec![], heads: vec![], count: 0, bucket: BucketId::FIRST, exponent: 0 }
    }
}

impl<S: Semiring> Layer<S> {
    pub fn heads(&self) -> &[Head] {
        &self.heads[..self.count]
    }

    /// The cells, and the list of heads with room for this many more.
    #[inline(always)]
    pub fn with_room(&mut self, more: usize) -> (&mut [S], &mut [Head]) {
        if self.heads.len() < self.count + more {
            self.heads.resize(2 * (self.count + more), Head::default());
        }
        (&mut self.cells, &mut self.heads)
    }

    /// Takes the value out of the cell of each head, and forgets the heads. The caller must run this to its end.
    #[inline(always)]
    pub fn drain(&mut self) -> impl Iterator<Item = S> {
        let (heads, cells) = (&self.heads[..std::mem::take(&mut self.count)], &mut self.cells[..]);
        heads.iter().map(move |head| std::mem::replace(&mut cells[head.cell], S::zero()))
    }

    pub fn clear(&mut self) {
        self.drain().for_each(drop);
    }
}
