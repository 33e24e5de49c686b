//! Passes the reverse value of a sum to the premises of each of its terms.

use super::block::Block;
use super::lanes::Lanes;
use super::select::Work;
use crate::core::semiring::Semiring;
use crate::engine::bucket::chart::Chart;

pub(crate) struct Backward<'a, S> {
    pub chart: &'a Chart<S>,
    /// Laid out as the chart's cells are. The place of the zero row takes what flows to no item.
    pub reverse: &'a mut [S],
    /// Whether anything flows to the premises.
    pub to_premises: bool,
    /// What flows to the weight of each entry, if that is wanted.
    pub to_weights: Option<&'a mut [S]>,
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
        for at in work.first..work.last + 1 {
            let flow = &block.rescaled(flow.clone(), at);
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
            sum = block.plus(sum, &block.rescaled(term, at));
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
