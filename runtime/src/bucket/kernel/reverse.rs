//! The forward kernel transposed: passes reverse values from heads to premises and to weights.

use super::{Action, Block, Lanes, Work, dense};
use crate::bucket::chart::{Chart, Directory};
use crate::bucket::weights::Weighted;
use crate::semiring::Semiring;

pub(in crate::bucket) struct Backward<'a, S> {
    pub chart: &'a Chart<S>,
    /// Laid out as the chart's cells are. The place of the zero row takes what flows to no item.
    pub reverse: &'a mut [S],
    /// Whether anything flows to the premises.
    pub to_premises: bool,
    /// What flows to the weight of each entry, if that is wanted.
    pub to_weights: Option<&'a mut [S]>,
}

impl<S: Semiring> Action<S> for Backward<'_, S> {
    #[inline(always)]
    fn directory(&self) -> &Directory {
        &self.chart.directory
    }

    #[inline(always)]
    fn apply<L: Lanes<S>, const N: usize, const PAIRED: bool>(
        &mut self,
        block: &Block<S, L>,
        work: &[Work],
    ) {
        let (Weighted { table, weights, .. }, directory) = (block.table, &self.chart.directory);
        if PAIRED && table.is_dense {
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
            let mut sum = self.spread::<L, N, PAIRED>(block, work, &flow);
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

impl<S: Semiring> Backward<'_, S> {
    /// Passes `flow` to the premises of each term, and returns the forward sum of the terms.
    #[inline(always)]
    pub(super) fn spread<L: Lanes<S>, const N: usize, const PAIRED: bool>(
        &mut self,
        block: &Block<S, L>,
        work: &Work,
        flow: &[L::Vector; N],
    ) -> [L::Vector; N] {
        let (cells, is_binary) =
            (&self.chart.cells[..], PAIRED || block.table.table.premises.len() == 2);
        let ([mut left, mut right], mut sum) =
            (block.cursors(&self.chart.directory, work), block.zeros());
        for _ in work.first..work.last + 1 {
            let left = left.next(N * L::WIDTH, PAIRED);
            let (mut term, mut to_left) = (block.load(&cells[left.clone()]), flow.clone());
            if is_binary {
                let right = right.next(N * L::WIDTH, PAIRED);
                let factor = block.load(&cells[right.clone()]);
                if self.to_premises {
                    add(block, block.times(flow.clone(), &term), &mut self.reverse[right]);
                }
                (term, to_left) = (block.times(term, &factor), block.times(to_left, &factor));
            }
            if self.to_premises {
                add(block, to_left, &mut self.reverse[left]);
            }
            sum = block.plus(sum, &term);
        }
        sum
    }
}

/// A single cell served every lane, and so gains from them all.
#[inline(always)]
fn add<S: Semiring, L: Lanes<S>, const N: usize>(
    block: &Block<S, L>,
    shares: [L::Vector; N],
    cells: &mut [S],
) {
    match cells {
        [only] => *only = only.plus(&block.lanes.total(&block.merge(&shares))),
        _ => block.store(block.plus(block.load(cells), &shares), cells),
    }
}
