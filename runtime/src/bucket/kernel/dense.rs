//! Kernels for a table whose groups share long lists of heads, as those of a dense grammar do.
//!
//! Applying the weights is then a product of matrices, and most of the work. So the heads' cells
//! are gathered once into a small array, and stay there for all the groups that have the same
//! heads.

use std::slice;

use super::forward::sum;
use super::{Backward, Block, Lanes, Work};
use crate::bucket::chart::Chart;
use crate::bucket::labels::Label;
use crate::bucket::table::Table;
use crate::bucket::weights::Weighted;
use crate::semiring::Semiring;

/// The work in stretches that have one list of heads, each with that list.
#[inline(always)]
fn stretches<'a>(
    table: &'a Table,
    work: &'a [Work],
) -> impl Iterator<Item = (&'a [Label], &'a [Work])> {
    let stretches = work.chunk_by(|a, b| a.group.heads == b.group.heads);
    stretches.map(|stretch| (&table.heads[stretch[0].group.entries()], stretch))
}

#[inline(always)]
pub(super) fn fill<S: Semiring, L: Lanes<S>, const N: usize>(
    chart: &mut Chart<S>,
    block: &Block<S, L>,
    work: &[Work],
) {
    let (Weighted { table, weights }, mask, mut totals) = (block.table, block.mask(N), Vec::new());
    for (heads, stretch) in stretches(table, work) {
        totals.clear();
        totals.resize(heads.len(), block.zeros::<N>());
        // Two groups at a time halve the traffic to the totals.
        for pair in stretch.chunks(2) {
            let (first, second) = (&pair[0], &pair[pair.len() - 1]);
            let sums = [
                sum::<S, L, N, true>(chart, block, first),
                if pair.len() == 2 {
                    sum::<S, L, N, true>(chart, block, second)
                } else {
                    block.zeros()
                },
            ];
            for ((total, a), b) in totals
                .iter_mut()
                .zip(&weights[first.group.entries()])
                .zip(&weights[second.group.entries()])
            {
                *total = block.plus(
                    block.plus(total.clone(), &scaled(block, &sums[0], a)),
                    &scaled(block, &sums[1], b),
                );
            }
        }
        for (&head, total) in heads.iter().zip(&mut totals) {
            block.trim(total, &mask);
            if !block.lanes.is_zero(&block.merge(total)) {
                let start = chart.open(table.store, head, block.run.head.row) + block.start();
                let cells = &mut chart.cells[start..start + N * L::WIDTH];
                block.store(block.plus(block.load(cells), total), cells);
            }
        }
    }
}

#[inline(always)]
fn scaled<S: Semiring, L: Lanes<S>, const N: usize>(
    block: &Block<S, L>,
    vectors: &[L::Vector; N],
    weight: &S,
) -> [L::Vector; N] {
    block.times(block.load(slice::from_ref(weight)), vectors)
}

#[inline(always)]
pub(super) fn reverse<S: Semiring, L: Lanes<S>, const N: usize>(
    back: &mut Backward<S>,
    block: &Block<S, L>,
    work: &[Work],
) {
    let (Weighted { table, weights }, mask) = (block.table, block.mask(N));
    let lanes = ((block.run.lanes - block.lane) as usize).min(N * L::WIDTH);
    let (mut by_head, mut by_lane, mut sums) =
        (Vec::new(), Vec::new(), vec![S::zero(); N * L::WIDTH]);
    for (heads, stretch) in stretches(table, work) {
        by_head.clear();
        by_lane.clear();
        by_lane.resize(heads.len().next_multiple_of(L::WIDTH) * lanes, S::zero());
        for (index, &head) in heads.iter().enumerate() {
            let mut vectors = block.zeros::<N>();
            if let offset @ 1.. = back.chart.directory.offset(head, block.run.head.row) {
                let cells = &back.reverse[offset + block.start()..][..N * L::WIDTH];
                vectors = block.load(cells);
                block.trim(&mut vectors, &mask);
                for (lane, cell) in cells[..lanes].iter().enumerate() {
                    by_lane[(index / L::WIDTH * lanes + lane) * L::WIDTH + index % L::WIDTH] =
                        cell.clone();
                }
            }
            by_head.push(vectors);
        }
        for work in stretch {
            let flow = weighted_sum::<S, L, N>(block, &by_head, &weights[work.group.entries()]);
            block.store(back.spread::<L, N, true>(block, work, &flow), &mut sums);
            if let Some(gradient) = &mut back.to_weights {
                add_gradient(
                    block.lanes,
                    &by_lane,
                    &sums[..lanes],
                    &mut gradient[work.group.entries()],
                );
            }
        }
    }
}

/// Two running sums keep each addition from waiting for the last.
#[inline(always)]
fn weighted_sum<S: Semiring, L: Lanes<S>, const N: usize>(
    block: &Block<S, L>,
    vectors: &[[L::Vector; N]],
    weights: &[S],
) -> [L::Vector; N] {
    let (mut even, mut odd) = (block.zeros(), block.zeros());
    for (vectors, weights) in vectors.as_chunks::<2>().0.iter().zip(weights.as_chunks::<2>().0) {
        even = block.plus(even, &scaled(block, &vectors[0], &weights[0]));
        odd = block.plus(odd, &scaled(block, &vectors[1], &weights[1]));
    }
    if let ([vectors], [weight]) = (vectors.as_chunks::<2>().1, weights.as_chunks::<2>().1) {
        even = block.plus(even, &scaled(block, vectors, weight));
    }
    block.plus(even, &odd)
}

/// Here the vectors go across the heads, so no lanes need adding up. `by_lane` has the reverse
/// values of a vector's worth of heads for each lane in turn, and then those of the next heads.
#[inline(always)]
fn add_gradient<S: Semiring, L: Lanes<S>>(lanes: L, by_lane: &[S], sums: &[S], gradient: &mut [S]) {
    for (gradient, by_lane) in
        gradient.chunks_mut(L::WIDTH).zip(by_lane.chunks_exact(L::WIDTH * sums.len()))
    {
        let mut total = lanes.splat(&S::zero());
        for (reverse, sum) in by_lane.chunks_exact(L::WIDTH).zip(sums) {
            total = lanes.plus(&total, &lanes.times(&lanes.load(reverse), &lanes.splat(sum)));
        }
        lanes.add_to(&total, gradient);
    }
}
