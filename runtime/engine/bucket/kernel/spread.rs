//! Passes the reverse value of a sum to the premises of each of its terms.

use super::block::{Block, sum};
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
    /// For each premise. A kernel may leave out one that is not wanted.
    pub is_wanted: [bool; 2],
    /// What flows to the weight of each entry, if that is wanted.
    pub to_weights: Option<&'a mut [S]>,
}

impl<S: Semiring> Backward<'_, S> {
    /// Passes `flow` to the premises of each term, and returns the forward sum of the terms.
    #[inline(always)]
    pub(super) fn spread<L: Lanes<S>, const N: usize, const MOVING: usize>(
        &mut self,
        block: &Block<S, L>,
        work: &Work,
        flow: &[L::Vector; N],
    ) -> [L::Vector; N] {
        if MOVING == 1 {
            return self.spread_over_rows(block, work, flow);
        }
        if let Some(terms) = block.neighbours::<N>(&self.chart.directory, work) {
            let flow = block.lanes.total(&flow[0]);
            let reverse = if self.to_premises { &mut self.reverse[terms] } else { &mut [] };
            reverse.iter_mut().for_each(|sum| *sum = sum.plus(&flow));
            return self.sum_for_weights::<L, N, MOVING>(block, work);
        }
        let (cells, is_binary) =
            (&self.chart.cells[..], MOVING == 2 || block.table.table.premises.len() == 2);
        let ([mut left, mut right], mut total) =
            (block.cursors(&self.chart.directory, work), block.zeros());
        for at in work.first..work.last + 1 {
            let flow = &block.rescaled(flow.clone(), at);
            let left = left.next(N * L::WIDTH, MOVING == 2);
            let (mut term, mut to_left) = (block.load(&cells[left.clone()]), flow.clone());
            if is_binary {
                let right = right.next(N * L::WIDTH, MOVING == 2);
                let factor = block.load(&cells[right.clone()]);
                if self.to_premises {
                    add(block, block.times(flow.clone(), &term), &mut self.reverse[right]);
                }
                (term, to_left) = (block.times(term, &factor), block.times(to_left, &factor));
            }
            if self.to_premises {
                add(block, to_left, &mut self.reverse[left]);
            }
            total = block.plus(total, &block.rescaled(term, at));
        }
        total
    }

    /// The same where each term is a row times a single cell.
    #[inline(always)]
    fn spread_over_rows<L: Lanes<S>, const N: usize>(
        &mut self,
        block: &Block<S, L>,
        work: &Work,
        flow: &[L::Vector; N],
    ) -> [L::Vector; N] {
        let (cells, reverse) = (&self.chart.cells[..], &mut *self.reverse);
        let (mut row, mut cell) = block.row_and_cell(&self.chart.directory, work);
        let is_row_wanted = self.is_wanted[block.moving()];
        let end = if self.to_premises { work.last + 1 } else { work.first };
        for at in work.first..end {
            let (mut flow, row) = (block.rescaled(flow.clone(), at), row.next(N * L::WIDTH, true));
            if let Some(cell) = &mut cell {
                let (cell, values) = (cell.advance(), block.load(&cells[row.clone()]));
                add(block, block.times(values, &flow), &mut reverse[cell..cell + 1]);
                flow = block.scaled(&flow, &cells[cell]);
            }
            if is_row_wanted {
                add(block, flow, &mut reverse[row]);
            }
        }
        self.sum_for_weights::<L, N, 1>(block, work)
    }

    /// The forward sum, which is left at zero unless the weights need it.
    #[inline(always)]
    fn sum_for_weights<L: Lanes<S>, const N: usize, const MOVING: usize>(
        &self,
        block: &Block<S, L>,
        work: &Work,
    ) -> [L::Vector; N] {
        match self.to_weights {
            Some(_) => sum::<S, L, N, MOVING>(self.chart, block, work),
            None => block.zeros(),
        }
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
