//! The inner loops: sums of products over blocks of lanes, forwards and in reverse.
//!
//! A block is a few vectors, which stay in registers for the whole of a sum. Everything here is
//! inlined into functions that [`simd`] compiles once for each instruction set.

mod block;
mod chain;
mod dense;
mod forward;
mod lanes;
mod points;
mod reverse;
mod select;
mod simd;

use super::chart::{Chart, Directory};
use super::code::Run;
use super::table::Access;
use super::weights::Weighted;
use crate::semiring::Semiring;
use block::Block;
pub(super) use chain::{Matrix, Scratch};
use lanes::Lanes;
pub(super) use lanes::Scalar;
pub(super) use reverse::Backward;
pub(super) use select::Selector;
use select::Work;
pub(super) use simd::Vectorised;

/// One table applied over some runs.
pub(super) struct Job<'a, S, A> {
    pub action: A,
    pub table: &'a Weighted<S>,
    pub selector: &'a mut Selector,
    pub runs: &'a [Run],
}

/// A way to fill a chart in the semiring `S`.
pub(super) trait Kernel<S> {
    fn forward(job: Job<S, &mut Chart<S>>);

    /// See [`chain::add_rows`].
    fn add_rows(weights: &[S], rows: &[(usize, S)], sums: &mut [S]);
}

/// A way to find reverse values in the semiring `S`.
pub(super) trait ReverseKernel<S> {
    fn reverse(job: Job<S, Backward<S>>);
}

pub(super) fn forward<S: Semiring, K: Kernel<S>>(job: Job<S, &mut Chart<S>>) {
    match job.is_single() {
        true if job.table.table.groups.len() <= points::MAX_GROUPS => points::forward(job),
        true => chain::forward::<S, K>(job),
        false => K::forward(job),
    }
}

pub(super) fn reverse<S: Semiring, K: ReverseKernel<S>>(job: Job<S, Backward<S>>) {
    match job.is_single() {
        true if job.table.table.groups.len() <= points::MAX_GROUPS => points::reverse(job),
        true => chain::reverse(job),
        false => K::reverse(job),
    }
}

/// What is done with each block.
trait Action<S> {
    fn directory(&self) -> &Directory;

    /// Does `work` for `N` vectors of lanes. `PAIRED` promises two premises that both move with
    /// them.
    fn apply<L: Lanes<S>, const N: usize, const PAIRED: bool>(
        &mut self,
        block: &Block<S, L>,
        work: &[Work],
    );
}

impl<S: Semiring> Kernel<S> for Scalar {
    fn forward(job: Job<S, &mut Chart<S>>) {
        lane_by_lane(job);
    }

    fn add_rows(weights: &[S], rows: &[(usize, S)], sums: &mut [S]) {
        chain::add_rows(Scalar, weights, rows, sums);
    }
}

impl<S: Semiring> ReverseKernel<S> for Scalar {
    fn reverse(job: Job<S, Backward<S>>) {
        lane_by_lane(job);
    }
}

fn lane_by_lane<S: Semiring>(Job { mut action, table, selector, runs }: Job<S, impl Action<S>>) {
    for &run in runs {
        let work = selector.select(&table.table, action.directory(), &run);
        // One group at a time reads its rows once. The groups of a closure must stay together,
        // since the action decides their order.
        let together =
            if matches!(table.table.access, Access::InOrder) { work.len().max(1) } else { 1 };
        for work in work.chunks(together) {
            let in_fours = run.lanes - run.lanes % 4;
            for lane in (0..in_fours).step_by(4) {
                action.apply::<_, 4, false>(&Block { lanes: Scalar, table, run, lane }, work);
            }
            for lane in in_fours..run.lanes {
                action.apply::<_, 1, false>(&Block { lanes: Scalar, table, run, lane }, work);
            }
        }
    }
}

#[inline(always)]
fn in_blocks<S: Semiring, L: Lanes<S>>(
    lanes: L,
    Job { mut action, table, selector, runs }: Job<S, impl Action<S>>,
) {
    for &run in runs {
        let work = selector.select(&table.table, action.directory(), &run);
        let is_paired =
            table.table.premises.len() == 2 && run.premises.iter().all(|walk| walk.moves);
        if run.lanes == 1 && !(is_paired && table.table.is_dense) {
            action.apply::<_, 1, false>(&Block { lanes: Scalar, table, run, lane: 0 }, work);
            continue;
        }
        let mut block = Block { lanes, table, run, lane: 0 };
        while block.lane < run.lanes && !work.is_empty() {
            let vectors = ((run.lanes - block.lane) as usize)
                .div_ceil(L::WIDTH)
                .min(if is_paired { 5 } else { 3 });
            match (vectors, is_paired) {
                (1, true) => action.apply::<_, 1, true>(&block, work),
                (2, true) => action.apply::<_, 2, true>(&block, work),
                (3, true) => action.apply::<_, 3, true>(&block, work),
                (4, true) => action.apply::<_, 4, true>(&block, work),
                (_, true) => action.apply::<_, 5, true>(&block, work),
                (1, false) => action.apply::<_, 1, false>(&block, work),
                (2, false) => action.apply::<_, 2, false>(&block, work),
                (_, false) => action.apply::<_, 3, false>(&block, work),
            }
            block.lane += (vectors * L::WIDTH) as i32;
        }
    }
}
