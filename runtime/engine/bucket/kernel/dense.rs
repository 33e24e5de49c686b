//! Kernels for a table whose groups share long lists of heads, as those of a dense grammar do.
//!
//! Applying the weights is then a product of matrices, and most of the work. So the heads' cells
//! are gathered once into a small array, and stay there for all the groups that have the same
//! heads.

use std::array;

use super::block::{Block, sum};
use super::lanes::Lanes;
use super::select::Work;
use super::spread::Backward;
use crate::core::semiring::Semiring;
use crate::engine::bucket::chart::Chart;
use crate::engine::bucket::table::Table;
use crate::engine::bucket::weights::Weighted;
use crate::engine::tables::Label;

/// How many vectors of heads have their gradients summed side by side. With fewer, each addition
/// waits for the last.
const TILE: usize = 4;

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
    let (Weighted { table, weights, .. }, mask, mut totals) =
        (block.table, block.mask(N), Vec::new());
    for (heads, stretch) in stretches(table, work) {
        totals.clear();
        totals.resize(heads.len(), block.zeros::<N>());
        // Two groups at a time halve the traffic to the totals.
        for pair in stretch.chunks(2) {
            let (first, second) = (&pair[0], &pair[pair.len() - 1]);
            let sums = [
                sum::<S, L, N, 2>(chart, block, first),
                if pair.len() == 2 {
                    sum::<S, L, N, 2>(chart, block, second)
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
                    block.plus(total.clone(), &block.scaled(&sums[0], a)),
                    &block.scaled(&sums[1], b),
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
pub(super) fn reverse<S: Semiring, L: Lanes<S>, const N: usize>(
    back: &mut Backward<S>,
    block: &Block<S, L>,
    work: &[Work],
) {
    let (Weighted { table, weights, .. }, mask) = (block.table, block.mask(N));
    let lanes = ((block.run.lanes - block.lane) as usize).min(N * L::WIDTH);
    let tile = TILE * L::WIDTH;
    let (mut by_head, mut by_lane, mut sums) =
        (Vec::new(), Vec::new(), vec![S::zero(); N * L::WIDTH]);
    for (heads, stretch) in stretches(table, work) {
        by_head.clear();
        by_lane.clear();
        by_lane.resize(heads.len().next_multiple_of(tile) * lanes, S::zero());
        for (index, &head) in heads.iter().enumerate() {
            let mut vectors = block.zeros::<N>();
            if let offset @ 1.. = back.chart.directory.offset(head, block.run.head.row) {
                let cells = &back.reverse[offset + block.start()..][..N * L::WIDTH];
                vectors = block.load(cells);
                block.trim(&mut vectors, &mask);
                for (lane, cell) in cells[..lanes].iter().enumerate() {
                    by_lane[(index / tile * lanes + lane) * tile + index % tile] = cell.clone();
                }
            }
            by_head.push(vectors);
        }
        for pair in stretch.chunks(2) {
            let entries = [pair[0].group.entries(), pair[pair.len() - 1].group.entries()];
            let flows = weighted_sums::<S, L, N>(block, &by_head, entries.map(|e| &weights[e]));
            for (work, flow) in pair.iter().zip(flows) {
                block.store(back.spread::<L, N, 2>(block, work, &flow), &mut sums);
                if let Some(gradient) = &mut back.to_weights {
                    let gradient = &mut gradient[work.group.entries()];
                    add_gradient(block.lanes, &by_lane, &sums[..lanes], gradient);
                }
            }
        }
    }
}

/// The sums of `vectors` under two lists of weights, which share the cost of loading them.
#[inline(always)]
fn weighted_sums<S: Semiring, L: Lanes<S>, const N: usize>(
    block: &Block<S, L>,
    vectors: &[[L::Vector; N]],
    weights: [&[S]; 2],
) -> [[L::Vector; N]; 2] {
    let (mut first, mut second) = (block.zeros(), block.zeros());
    for ((vectors, a), b) in vectors.iter().zip(weights[0]).zip(weights[1]) {
        first = block.plus(first, &block.scaled(vectors, a));
        second = block.plus(second, &block.scaled(vectors, b));
    }
    [first, second]
}

/// Here the vectors go across the heads, so no lanes need adding up. `by_lane` has the reverse
/// values of a tile of heads for each lane in turn, and then those of the next tile.
#[inline(always)]
fn add_gradient<S: Semiring, L: Lanes<S>>(lanes: L, by_lane: &[S], sums: &[S], gradient: &mut [S]) {
    let tile = TILE * L::WIDTH;
    for (index, gradient) in gradient.chunks_mut(tile).enumerate() {
        let zero = lanes.splat(&S::zero());
        let mut totals: [_; TILE] = array::from_fn(|_| zero.clone());
        for (reverse, sum) in by_lane[index * tile * sums.len()..].chunks_exact(tile).zip(sums) {
            let sum = lanes.splat(sum);
            for (total, reverse) in totals.iter_mut().zip(reverse.chunks_exact(L::WIDTH)) {
                *total = lanes.plus(total, &lanes.times(&lanes.load(reverse), &sum));
            }
        }
        // Spelt out, since a loop that may end early would put the totals on the stack.
        let ([a, b, c, d], mut parts) = (totals, gradient.chunks_mut(L::WIDTH));
        add_to(lanes, &a, parts.next());
        add_to(lanes, &b, parts.next());
        add_to(lanes, &c, parts.next());
        add_to(lanes, &d, parts.next());
    }
}

#[inline(always)]
fn add_to<S: Semiring, L: Lanes<S>>(lanes: L, vector: &L::Vector, cells: Option<&mut [S]>) {
    if let Some(cells) = cells {
        lanes.add_to(vector, cells);
    }
}
