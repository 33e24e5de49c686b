//! Cuts the runs of a job into blocks of lanes, and applies an action to each.

use super::block::Block;
use super::chain;
use super::job::{Action, Job, Kernel, ReverseKernel};
use super::lanes::{Lanes, Scalar};
use super::spread::Backward;
use crate::core::semiring::Semiring;
use crate::engine::bucket::chart::Chart;
use crate::engine::bucket::table::Access;

impl<S: Semiring> Kernel<S> for Scalar {
    const IS_IN_FLOATS: bool = false;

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

pub(super) fn lane_by_lane<S: Semiring>(
    Job { mut action, table, selector, runs, scales }: Job<S, impl Action<S>>,
) {
    for &run in runs {
        let work = selector.select(&table.table, action.directory(), &run);
        // One group at a time reads its rows once. The groups of a closure must stay together,
        // since the action decides their order.
        let together =
            if matches!(table.table.access, Access::InOrder) { work.len().max(1) } else { 1 };
        for work in work.chunks(together) {
            let in_fours = run.lanes - run.lanes % 4;
            for lane in (0..in_fours).step_by(4) {
                action.apply::<_, 4, false>(
                    &Block { lanes: Scalar, table, run, factors: run.factors(scales), lane },
                    work,
                );
            }
            for lane in in_fours..run.lanes {
                action.apply::<_, 1, false>(
                    &Block { lanes: Scalar, table, run, factors: run.factors(scales), lane },
                    work,
                );
            }
        }
    }
}

#[inline(always)]
pub(super) fn in_blocks<S: Semiring, L: Lanes<S>>(
    lanes: L,
    Job { mut action, table, selector, runs, scales }: Job<S, impl Action<S>>,
) {
    for &run in runs {
        let work = selector.select(&table.table, action.directory(), &run);
        let is_paired =
            table.table.premises.len() == 2 && run.premises.iter().all(|walk| walk.moves);
        if run.lanes == 1 && !(is_paired && table.table.is_dense) {
            action.apply::<_, 1, false>(
                &Block { lanes: Scalar, table, run, factors: run.factors(scales), lane: 0 },
                work,
            );
            continue;
        }
        let mut block = Block { lanes, table, run, factors: run.factors(scales), lane: 0 };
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
