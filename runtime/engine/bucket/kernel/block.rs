//! What the forward and the reverse kernel share: reading and masking a block of lanes.

use std::ops::Range;
use std::{array, slice};

use super::lanes::Lanes;
use super::select::Work;
use crate::core::semiring::Semiring;
use crate::engine::bucket::chart::{Chart, Directory};
use crate::engine::bucket::code::{Cell, Run, Walk};
use crate::engine::bucket::weights::Weighted;

/// The lanes of a run from `lane` on.
pub(super) struct Block<'a, S, L> {
    pub lanes: L,
    pub table: &'a Weighted<S>,
    pub run: Run,
    /// For each term of the run, if the chart is rescaled.
    pub factors: Option<&'a [S]>,
    pub lane: i32,
}

impl<S: Semiring, L: Lanes<S>> Block<'_, S, L> {
    /// Where the block starts in the head's row.
    #[inline(always)]
    pub fn start(&self) -> usize {
        (self.run.head.lane + self.lane) as usize
    }

    #[inline(always)]
    pub fn zeros<const N: usize>(&self) -> [L::Vector; N] {
        let zero = self.lanes.splat(&S::zero());
        array::from_fn(|_| zero.clone())
    }

    /// Ones for those lanes of the last of `vectors` that the run has, and zeros for the rest.
    #[inline(always)]
    pub fn mask(&self, vectors: usize) -> L::Vector {
        let inside = (self.run.lanes - self.lane) as usize - (vectors - 1) * L::WIDTH;
        self.lanes.ones(inside.min(L::WIDTH))
    }

    #[inline(always)]
    pub fn trim<const N: usize>(&self, vectors: &mut [L::Vector; N], mask: &L::Vector) {
        if L::WIDTH > 1 {
            vectors[N - 1] = self.lanes.times(&vectors[N - 1], mask);
        }
    }

    /// The sum of the vectors, lane by lane.
    #[inline(always)]
    pub fn merge<const N: usize>(&self, vectors: &[L::Vector; N]) -> L::Vector {
        let mut total = vectors[0].clone();
        for vector in &vectors[1..] {
            total = self.lanes.plus(&total, vector);
        }
        total
    }

    /// The vectors of some cells. A single cell serves every lane.
    #[inline(always)]
    pub fn load<const N: usize>(&self, cells: &[S]) -> [L::Vector; N] {
        let mut vectors = self.zeros();
        for (index, vector) in vectors.iter_mut().enumerate() {
            *vector = match cells {
                [only] => self.lanes.splat(only),
                _ => self.lanes.load(&cells[index * L::WIDTH..][..L::WIDTH]),
            };
        }
        vectors
    }

    #[inline(always)]
    pub fn store<const N: usize>(&self, vectors: [L::Vector; N], cells: &mut [S]) {
        for (cells, vector) in cells.chunks_exact_mut(L::WIDTH).zip(vectors) {
            self.lanes.store(vector, cells);
        }
    }

    #[inline(always)]
    pub fn plus<const N: usize>(
        &self,
        mut a: [L::Vector; N],
        b: &[L::Vector; N],
    ) -> [L::Vector; N] {
        for (a, b) in a.iter_mut().zip(b) {
            *a = self.lanes.plus(a, b);
        }
        a
    }

    #[inline(always)]
    pub fn times<const N: usize>(
        &self,
        mut a: [L::Vector; N],
        b: &[L::Vector; N],
    ) -> [L::Vector; N] {
        for (a, b) in a.iter_mut().zip(b) {
            *a = self.lanes.times(a, b);
        }
        a
    }

    #[inline(always)]
    pub fn scaled<const N: usize>(&self, vectors: &[L::Vector; N], weight: &S) -> [L::Vector; N] {
        self.times(self.load(slice::from_ref(weight)), vectors)
    }

    /// Some vectors, times any factor that a term has.
    #[inline(always)]
    pub fn rescaled<const N: usize>(&self, vectors: [L::Vector; N], term: i32) -> [L::Vector; N] {
        match self.factors {
            Some(factors) => self.scaled(&vectors, &factors[term as usize]),
            None => vectors,
        }
    }

    /// The cursors of the two premises, at the first term of `work`.
    #[inline(always)]
    pub fn cursors<'d>(&self, directory: &'d Directory, work: &Work) -> [Cursor<'d>; 2] {
        [self.cursor(directory, work, 0), self.cursor(directory, work, 1)]
    }

    /// The cells of the terms, if the block is one lane and they are neighbours in the row of its only premise.
    #[inline(always)]
    pub fn neighbours<const N: usize>(
        &self,
        directory: &Directory,
        work: &Work,
    ) -> Option<Range<usize>> {
        let is_sum_of_row = N * L::WIDTH == 1
            && self.run.premises[0].step == Cell::new(0, 1)
            && self.table.table.premises.len() == 1
            && self.factors.is_none();
        is_sum_of_row.then(|| {
            self.cursor(directory, work, 0).next((work.last + 1 - work.first) as usize, true)
        })
    }

    /// Where just one premise moves with the lanes, which that is.
    #[inline(always)]
    pub fn moving(&self) -> usize {
        usize::from(!self.run.premises[0].moves)
    }

    /// Its cursor, and that of any other.
    #[inline(always)]
    pub fn row_and_cell<'d>(
        &self,
        directory: &'d Directory,
        work: &Work,
    ) -> (Cursor<'d>, Option<Cursor<'d>>) {
        let moving = self.moving();
        let row = self.cursor(directory, work, moving);
        match self.table.table.premises.len() {
            2 => (row, Some(self.cursor(directory, work, 1 - moving))),
            _ => (row, None),
        }
    }

    /// Not a closure, which may stay a call, and so push every vector out of its register.
    #[inline(always)]
    fn cursor<'d>(&self, directory: &'d Directory, work: &Work, premise: usize) -> Cursor<'d> {
        let walk = self.run.premises[premise];
        let start = walk.cell(work.first, self.lane);
        let row =
            directory.blocks[work.group.premises[premise].index()] as usize + start.row as usize;
        Cursor { offsets: &directory.offsets, row, lane: start.lane as u32, walk }
    }
}

/// Follows a [`Walk`] through the rows of one label.
pub(super) struct Cursor<'a> {
    offsets: &'a [u32],
    row: usize,
    lane: u32,
    walk: Walk,
}

impl Cursor<'_> {
    /// The first cell for the next term.
    #[inline(always)]
    pub fn advance(&mut self) -> usize {
        let start = self.offsets[self.row].wrapping_add(self.lane) as usize;
        self.row = self.row.wrapping_add_signed(self.walk.step.row as isize);
        self.lane = self.lane.wrapping_add_signed(self.walk.step.lane);
        start
    }

    /// The cells for the next term: `width` of them if the premise moves with the lanes, or else
    /// one.
    #[inline(always)]
    pub fn next(&mut self, width: usize, surely_moves: bool) -> Range<usize> {
        let start = self.advance();
        start..start + if surely_moves || self.walk.moves { width } else { 1 }
    }
}

#[inline(always)]
pub(super) fn sum<S: Semiring, L: Lanes<S>, const N: usize, const MOVING: usize>(
    chart: &Chart<S>,
    block: &Block<S, L>,
    work: &Work,
) -> [L::Vector; N] {
    if MOVING == 1 {
        return sum_of_rows(chart, block, work);
    }
    if let Some(terms) = block.neighbours::<N>(&chart.directory, work) {
        return block.load(&[chart.cells[terms].iter().fold(S::zero(), |sum, it| sum.plus(it))]);
    }
    let (cells, is_binary) =
        (&chart.cells[..], MOVING == 2 || block.table.table.premises.len() == 2);
    let ([mut left, mut right], mut sum) = (block.cursors(&chart.directory, work), block.zeros());
    for at in work.first..work.last + 1 {
        let mut term = block.load(&cells[left.next(N * L::WIDTH, MOVING == 2)]);
        if is_binary {
            term = block.times(term, &block.load(&cells[right.next(N * L::WIDTH, MOVING == 2)]));
        }
        sum = block.plus(sum, &block.rescaled(term, at));
    }
    sum
}

/// The same where each term is a row times a single cell, as in the product of a vector and a matrix.
#[inline(always)]
fn sum_of_rows<S: Semiring, L: Lanes<S>, const N: usize>(
    chart: &Chart<S>,
    block: &Block<S, L>,
    work: &Work,
) -> [L::Vector; N] {
    let (cells, mut sum) = (&chart.cells[..], block.zeros());
    let (mut row, mut cell) = block.row_and_cell(&chart.directory, work);
    for at in work.first..work.last + 1 {
        let mut term = block.load(&cells[row.next(N * L::WIDTH, true)]);
        if let Some(cell) = &mut cell {
            term = block.scaled(&term, &cells[cell.advance()]);
        }
        sum = block.plus(sum, &block.rescaled(term, at));
    }
    sum
}
