//! Adds to each head its weight times the sum of the products of its premises.

use super::block::{Block, sum};
use super::dense;
use super::job::Action;
use super::lanes::Lanes;
use super::select::Work;
use crate::core::semiring::Semiring;
use crate::engine::bucket::chart::{Chart, Directory};
use crate::engine::bucket::weights::Weighted;

impl<S: Semiring> Action<S> for &mut Chart<S> {
    #[inline(always)]
    fn directory(&self) -> &Directory {
        &self.directory
    }

    #[inline(always)]
    fn apply<L: Lanes<S>, const N: usize, const MOVING: usize>(
        &mut self,
        block: &Block<S, L>,
        work: &[Work],
    ) {
        match MOVING == 2
            && block.table.table.is_dense
            && !self.directory.stores[block.table.table.store].is_boolean
        {
            true => dense::fill::<S, L, N>(self, block, work),
            false => fill::<S, L, N, MOVING>(self, block, work),
        }
    }
}

#[inline(always)]
fn fill<S: Semiring, L: Lanes<S>, const N: usize, const MOVING: usize>(
    chart: &mut Chart<S>,
    block: &Block<S, L>,
    work: &[Work],
) {
    let Weighted { table, weights, .. } = block.table;
    let (store, row, start, width) = (table.store, block.run.head.row, block.start(), N * L::WIDTH);
    let (is_boolean, mask) = (chart.directory.stores[store].is_boolean, block.mask(N));
    let is_whole = L::WIDTH > 1 && start == 0 && chart.row_length(store, row) <= width;
    if is_whole {
        chart.tidy();
    }
    for work in work {
        let mut sum = sum::<S, L, N, MOVING>(chart, block, work);
        block.trim(&mut sum, &mask);
        if block.lanes.is_zero(&block.merge(&sum)) {
            continue;
        }
        let entries = work.group.entries();
        for (&head, weight) in table.heads[entries.clone()].iter().zip(&weights[entries]) {
            let [from, to] = match is_whole {
                true => chart.open_whole(store, head, row, width),
                false => [chart.open(store, head, row) + start; 2],
            };
            let mut values = block.load::<N>(&chart.cells[from..from + width]);
            if is_boolean {
                for (value, sum) in values.iter_mut().zip(&sum) {
                    *value = block.lanes.one_where(sum, value.clone());
                }
            } else {
                values = block.plus(values, &block.scaled(&sum, weight));
            }
            block.store(values, &mut chart.cells[to..to + width]);
        }
    }
    if is_whole {
        chart.tidy();
    }
}
