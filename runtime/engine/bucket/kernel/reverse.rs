//! The forward kernel transposed: passes reverse values from heads to premises and to weights.

use super::block::Block;
use super::dense;
use super::job::Action;
use super::lanes::Lanes;
use super::select::Work;
use super::spread::Backward;
use crate::core::semiring::Semiring;
use crate::engine::bucket::chart::Directory;
use crate::engine::bucket::weights::Weighted;

impl<S: Semiring> Action<S> for Backward<'_, S> {
    #[inline(always)]
    fn directory(&self) -> &Directory {
        &self.chart.directory
    }

    #[inline(always)]
    fn apply<L: Lanes<S>, const N: usize, const MOVING: usize>(
        &mut self,
        block: &Block<S, L>,
        work: &[Work],
    ) {
        let (Weighted { table, weights, .. }, directory) = (block.table, &self.chart.directory);
        if MOVING == 2 && table.is_dense {
            return dense::reverse::<S, L, N>(self, block, work);
        }
        let (row, start, mask) = (block.run.head.row, block.start(), block.mask(N));
        let cells_of = |head| {
            Some(directory.offset(head, row))
                .filter(|&offset| offset != 0)
                .map(|offset| offset + start..offset + start + N * L::WIDTH)
        };
        // The updates of a closure are undone from the last.
        for work in work.iter().rev() {
            let (entries, mut flow) = (work.group.entries(), block.zeros::<N>());
            let heads = &table.heads[entries.clone()];
            for (&head, weight) in heads.iter().zip(&weights[entries.clone()]) {
                if let Some(cells) = cells_of(head) {
                    flow =
                        block.plus(flow, &block.scaled(&block.load(&self.reverse[cells]), weight));
                }
            }
            block.trim(&mut flow, &mask);
            if block.lanes.is_zero(&block.merge(&flow)) {
                continue;
            }
            let mut sum = self.spread::<L, N, MOVING>(block, work, &flow);
            let Some(gradient) = &mut self.to_weights else { continue };
            block.trim(&mut sum, &mask);
            for (&head, gradient) in heads.iter().zip(&mut gradient[entries]) {
                if let Some(cells) = cells_of(head) {
                    let shares = block.times(block.load(&self.reverse[cells]), &sum);
                    *gradient = gradient.plus(&block.lanes.total(&block.merge(&shares)));
                }
            }
        }
    }
}
