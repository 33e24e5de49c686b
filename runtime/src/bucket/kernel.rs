//! The inner loops: sums of products over blocks of lanes.
//!
//! A block is a few vectors, which stay in registers for the whole of a sum. Everything here is inlined
//! into a function that [`simd`](super::simd) compiles once for each instruction set.

use std::array;

use super::chart::{CHUNK, Chart};
use super::code::{Run, Walk};
use super::labels::Label;
use super::lanes::{Lanes, Scalar};
use super::select::{Selector, Work};
use super::weights::Weighted;
use crate::semiring::Semiring;

/// One table applied over some runs.
pub(super) struct Job<'a, S> {
    pub chart: &'a mut Chart<S>,
    pub table: &'a Weighted<S>,
    pub selector: &'a mut Selector,
    pub runs: &'a [Run],
}

/// A way to do jobs in the semiring `S`.
pub(super) trait Kernel<S> {
    fn multiply(job: Job<S>);
}

impl<S: Semiring> Kernel<S> for Scalar {
    fn multiply(Job { chart, table, selector, runs }: Job<S>) {
        for &run in runs {
            for work in selector.select(&table.table, &chart.directory, &run).chunks(1) {
                for lane in 0..run.lanes {
                    Block { lanes: Scalar, table, run, lane }.apply::<1, false>(chart, work);
                }
            }
        }
    }
}

#[inline(always)]
pub(super) fn multiply_in_blocks<S: Semiring, L: Lanes<S>>(
    lanes: L,
    Job { chart, table, selector, runs }: Job<S>,
) {
    for &run in runs {
        let work = selector.select(&table.table, &chart.directory, &run);
        if run.lanes == 1 {
            Block { lanes: Scalar, table, run, lane: 0 }.apply::<1, false>(chart, work);
            continue;
        }
        let is_paired =
            table.table.premises.len() == 2 && run.premises.iter().all(|walk| walk.moves);
        let mut block = Block { lanes, table, run, lane: 0 };
        while block.lane < run.lanes && !work.is_empty() {
            let vectors = match (((run.lanes - block.lane) as usize).div_ceil(L::WIDTH), is_paired)
            {
                (1, true) => block.apply::<1, true>(chart, work),
                (2, true) => block.apply::<2, true>(chart, work),
                (3, true) => block.apply::<3, true>(chart, work),
                (4, true) => block.apply::<4, true>(chart, work),
                (_, true) => block.apply::<5, true>(chart, work),
                (1, false) => block.apply::<1, false>(chart, work),
                (2, false) => block.apply::<2, false>(chart, work),
                (_, false) => block.apply::<3, false>(chart, work),
            };
            block.lane += (vectors * L::WIDTH) as i32;
        }
    }
}

/// The lanes of a run from `lane` on.
struct Block<'a, S, L> {
    lanes: L,
    table: &'a Weighted<S>,
    run: Run,
    lane: i32,
}

impl<S: Semiring, L: Lanes<S>> Block<'_, S, L> {
    /// Does `work` for `N` vectors of lanes, and returns `N`. `PAIRED` promises two premises that both
    /// move with the lanes.
    #[inline(always)]
    fn apply<const N: usize, const PAIRED: bool>(
        &self,
        chart: &mut Chart<S>,
        work: &[Work],
    ) -> usize {
        let (&Block { lanes, run, lane, .. }, Weighted { table, weights }) = (self, self.table);
        let (store, row, start) = (table.store, run.head.row, (run.head.lane + lane) as usize);
        let (is_boolean, mask) = (chart.directory.stores[store].is_boolean, self.mask(N));
        let is_whole = L::WIDTH > 1 && start == 0 && chart.row_length(store, row) <= N * L::WIDTH;
        if is_whole {
            chart.tidy();
        }
        for work in work {
            let mut sum = self.sum::<N, PAIRED>(chart, work);
            if L::WIDTH > 1 {
                sum[N - 1] = lanes.times(&sum[N - 1], &mask);
            }
            if self.is_zero(&sum) {
                continue;
            }
            let entries = work.group.entries();
            for (&head, weight) in table.heads[entries.clone()].iter().zip(&weights[entries]) {
                let [from, to] = match is_whole {
                    true => chart.open_whole(store, head, row, N * L::WIDTH),
                    false => [chart.open(store, head, row) + start; 2],
                };
                let (old, weight) =
                    (&chart.cells()[from..from + N * L::WIDTH], lanes.splat(weight));
                let mut new = sum.clone();
                for (new, old) in new.iter_mut().zip(old.chunks_exact(L::WIDTH)) {
                    *new = match is_boolean {
                        true => lanes.one_where(new, lanes.load(old)),
                        false => lanes.plus(&lanes.load(old), &lanes.times(new, &weight)),
                    };
                }
                let cells = &mut chart.cells_mut()[to..to + N * L::WIDTH];
                for (cells, new) in cells.chunks_exact_mut(L::WIDTH).zip(new) {
                    lanes.store(new, cells);
                }
            }
        }
        if is_whole {
            chart.tidy();
        }
        N
    }

    /// Ones for those lanes of the last of `vectors` that the run has, and zeros for the rest.
    #[inline(always)]
    fn mask(&self, vectors: usize) -> L::Vector {
        let inside = (self.run.lanes - self.lane) as usize - (vectors - 1) * L::WIDTH;
        let mask: [S; CHUNK] =
            array::from_fn(|lane| if lane < inside { S::one() } else { S::zero() });
        self.lanes.load(&mask[..L::WIDTH])
    }

    #[inline(always)]
    fn is_zero<const N: usize>(&self, block: &[L::Vector; N]) -> bool {
        let mut total = block[0].clone();
        for vector in &block[1..] {
            total = self.lanes.plus(&total, vector);
        }
        self.lanes.is_zero(&total)
    }

    #[inline(always)]
    fn sum<const N: usize, const PAIRED: bool>(
        &self,
        chart: &Chart<S>,
        work: &Work,
    ) -> [L::Vector; N] {
        let (lanes, labels, [left, right]) = (self.lanes, work.group.premises, &self.run.premises);
        let zero = lanes.splat(&S::zero());
        let mut sum: [L::Vector; N] = array::from_fn(|_| zero.clone());
        let mut left = Cursor::new(chart, labels[0], left, work.first, self.lane);
        let mut right = Cursor::new(chart, labels[1], right, work.first, self.lane);
        let is_binary = PAIRED || self.table.table.premises.len() == 2;
        for _ in work.first..work.last + 1 {
            let left = left.next(N * L::WIDTH, PAIRED);
            let right = if is_binary { Some(right.next(N * L::WIDTH, PAIRED)) } else { None };
            for (index, sum) in sum.iter_mut().enumerate() {
                let term = match right {
                    Some(right) => {
                        lanes.times(&self.vector(left, index), &self.vector(right, index))
                    }
                    None => self.vector(left, index),
                };
                *sum = lanes.plus(sum, &term);
            }
        }
        sum
    }

    /// One vector of a premise's cells. A single cell serves every lane.
    #[inline(always)]
    fn vector(&self, cells: &[S], index: usize) -> L::Vector {
        match cells {
            [only] => self.lanes.splat(only),
            _ => self.lanes.load(&cells[index * L::WIDTH..][..L::WIDTH]),
        }
    }
}

/// Follows a [`Walk`] through the rows of one label.
struct Cursor<'a, S> {
    cells: &'a [S],
    offsets: &'a [u32],
    row: usize,
    lane: u32,
    walk: Walk,
}

impl<'a, S: Semiring> Cursor<'a, S> {
    #[inline(always)]
    fn new(chart: &'a Chart<S>, label: Label, walk: &Walk, term: i32, lane: i32) -> Self {
        let (start, directory) = (walk.cell(term, lane), &chart.directory);
        let row = directory.blocks[label.index()] as usize + start.row as usize;
        Cursor {
            cells: chart.cells(),
            offsets: &directory.offsets,
            row,
            lane: start.lane as u32,
            walk: *walk,
        }
    }

    /// The cells for the next term: `width` of them if the premise moves with the lanes, or else one.
    #[inline(always)]
    fn next(&mut self, width: usize, surely_moves: bool) -> &'a [S] {
        let start = self.offsets[self.row].wrapping_add(self.lane) as usize;
        self.row = self.row.wrapping_add_signed(self.walk.step.row as isize);
        self.lane = self.lane.wrapping_add_signed(self.walk.step.lane);
        &self.cells[start..start + if surely_moves || self.walk.moves { width } else { 1 }]
    }
}
