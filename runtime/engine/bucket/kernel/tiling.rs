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
                action.apply::<_, 4, 0>(
                    &Block { lanes: Scalar, table, run, factors: run.factors(scales), lane },
                    work,
                );
            }
            for lane in in_fours..run.lanes {
                action.apply::<_, 1, 0>(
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
        let is_binary = table.table.premises.len() == 2;
        let moving = u8::from(run.premises[0].moves) + u8::from(is_binary && run.premises[1].moves);
        if run.lanes == 1 && !(moving == 2 && table.table.is_dense) {
            action.apply::<_, 1, 0>(
                &Block { lanes: Scalar, table, run, factors: run.factors(scales), lane: 0 },
                work,
            );
            continue;
        }
        let mut block = Block { lanes, table, run, factors: run.factors(scales), lane: 0 };
        while block.lane < run.lanes && !work.is_empty() {
            let vectors = ((run.lanes - block.lane) as usize)
                .div_ceil(L::WIDTH)
                .min(if moving == 0 { 1 } else { 5 });
            match (vectors, moving) {
                (_, 0) => action.apply::<_, 1, 0>(&block, work),
                (1, 1) => action.apply::<_, 1, 1>(&block, work),
                (2, 1) => action.apply::<_, 2, 1>(&block, work),
                (3, 1) => action.apply::<_, 3, 1>(&block, work),
                (4, 1) => action.apply::<_, 4, 1>(&block, work),
                (_, 1) => action.apply::<_, 5, 1>(&block, work),
                (1, _) => action.apply::<_, 1, 2>(&block, work),
                (2, _) => action.apply::<_, 2, 2>(&block, work),
                (3, _) => action.apply::<_, 3, 2>(&block, work),
                (4, _) => action.apply::<_, 4, 2>(&block, work),
                (_, _) => action.apply::<_, 5, 2>(&block, work),
            }
            block.lane += (vectors * L::WIDTH) as i32;
        }
    }
}
