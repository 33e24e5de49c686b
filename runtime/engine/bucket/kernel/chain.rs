//! Steps that have no lanes and no sums but many labels, as in a chain. The vectors then go across
//! the labels, and a premise that is zero is passed over.

use super::job::{Job, Kernel};
use super::lanes::Lanes;
use super::spread::Backward;
use crate::core::semiring::Semiring;
use crate::engine::bucket::cells::CHUNK;
use crate::engine::bucket::chart::Chart;
use crate::engine::bucket::code::Run;
use crate::engine::bucket::matrix::Matrix;
use crate::engine::bucket::table::{Access, Group, Table};
use crate::engine::bucket::weights::Weighted;
use sorites_ir::StoreId;

/// Sets `sums` to the sum of some rows of `weights`, each given by its start and a factor.
#[inline(always)]
pub(super) fn add_rows<S: Semiring, L: Lanes<S>>(
    lanes: L,
    weights: &[S],
    rows: &[(usize, S)],
    sums: &mut [S],
) {
    let mut done = 0;
    while done < sums.len() {
        let (weights, sums) = (&weights[done..], &mut sums[done..]);
        done += match sums.len() / L::WIDTH {
            1 => add_tile::<S, L, 1>(lanes, weights, rows, sums),
            2 => add_tile::<S, L, 2>(lanes, weights, rows, sums),
            3 => add_tile::<S, L, 3>(lanes, weights, rows, sums),
            4..8 => add_tile::<S, L, 4>(lanes, weights, rows, sums),
            _ => add_tile::<S, L, 8>(lanes, weights, rows, sums),
        };
    }
}

/// The same for the first `N` vectors, which stay in registers. It returns how many cells those are.
#[inline(always)]
fn add_tile<S: Semiring, L: Lanes<S>, const N: usize>(
    lanes: L,
    weights: &[S],
    rows: &[(usize, S)],
    sums: &mut [S],
) -> usize {
    let zero = lanes.splat(&S::zero());
    let mut totals: [_; N] = std::array::from_fn(|_| zero.clone());
    for (start, factor) in rows {
        let (row, factor) = (&weights[*start..][..N * L::WIDTH], lanes.splat(factor));
        for (total, cells) in totals.iter_mut().zip(row.chunks_exact(L::WIDTH)) {
            *total = lanes.plus(total, &lanes.times(&factor, &lanes.load(cells)));
        }
    }
    for (total, cells) in totals.into_iter().zip(sums.chunks_exact_mut(L::WIDTH)) {
        lanes.store(total, cells);
    }
    N * L::WIDTH
}

impl<S, A> Job<'_, S, A> {
    /// Whether every run is one product into one cell.
    pub(super) fn is_single(&self) -> bool {
        matches!(self.table.table.access, Access::Driver(_))
            && self.runs.iter().all(|run| run.lanes == 1 && run.terms == 1)
    }
}

/// The values of a group's premises, unless one is zero. With no second premise, that is one.
#[inline(always)]
fn factors<S: Semiring>(
    chart: &Chart<S>,
    table: &Table,
    group: &Group,
    run: &Run,
) -> Option<[S; 2]> {
    let premise = |at: usize| {
        Some(chart.get(group.premises[at], run.premises[at].start)).filter(|it| !it.is_zero())
    };
    let first = premise(0)?;
    Some([first.clone(), if table.premises.len() == 2 { premise(1)?.clone() } else { S::one() }])
}

#[inline(never)]
pub(super) fn forward<S: Semiring, K: Kernel<S>>(
    Job { action: chart, table, selector, runs, scales }: Job<S, &mut Chart<S>>,
) {
    let Weighted { table, weights, matrix } = table;
    let is_boolean = chart.directory.stores[table.store].is_boolean;
    if !is_boolean && let Some(matrix) = matrix.get_or_init(|| Matrix::new(table, weights)) {
        return runs.iter().for_each(|run| matrix.apply::<K>(chart, table.store, run, scales));
    }
    for run in runs {
        for group in selector.active() {
            let Some([first, second]) = factors(chart, table, group, run) else { continue };
            let term = run.scaled(first.times(&second), scales);
            for entry in group.entries() {
                let sum = chart.get_mut(table.store, table.heads[entry], run.head);
                *sum = if is_boolean { S::one() } else { sum.plus(&term.times(&weights[entry])) };
            }
        }
    }
}

#[inline(never)]
pub(super) fn reverse<S: Semiring>(
    Job { action, table, selector, runs, scales }: Job<S, Backward<S>>,
) {
    let (
        Backward { chart, reverse, to_premises, mut to_weights, .. },
        Weighted { table, weights, .. },
    ) = (action, table);
    let directory = &chart.directory;
    for run in runs {
        for group in selector.active() {
            let Some([first, second]) = factors(chart, table, group, run) else { continue };
            let (term, mut flow) = (first.times(&second), S::zero());
            for entry in group.entries() {
                // What underflows has no row.
                let offset @ 1.. = directory.offset(table.heads[entry], run.head.row) else {
                    continue;
                };
                let own = run.scaled(reverse[offset + run.head.lane as usize].clone(), scales);
                flow = flow.plus(&own.times(&weights[entry]));
                to_weights
                    .iter_mut()
                    .for_each(|sums| sums[entry] = sums[entry].plus(&own.times(&term)));
            }
            for (at, other) in [second, first].iter().enumerate().take(if to_premises {
                table.premises.len()
            } else {
                0
            }) {
                let place = directory.index(group.premises[at], run.premises[at].start);
                reverse[place] = reverse[place].plus(&flow.times(other));
            }
        }
    }
}

impl<S: Semiring> Matrix<S> {
    #[inline(always)]
    fn apply<K: Kernel<S>>(&self, chart: &mut Chart<S>, store: StoreId, run: &Run, scales: &[S]) {
        let (mut scratch, stride) =
            (std::mem::take(&mut chart.scratch), self.heads.len().next_multiple_of(CHUNK));
        scratch.rows.resize(self.premises.len(), (0, S::zero()));
        let (directory, cells, rows) = (&chart.directory, &*chart.cells, &mut scratch.rows[..]);
        let cell = run.premises[0].start;
        let (blocks, offsets) = (&directory.blocks[..], &directory.offsets[cell.row as usize..]);
        let mut count = 0;
        for (row, premise) in self.premises.iter().enumerate() {
            let value =
                &cells[offsets[blocks[premise.index()] as usize] as usize + cell.lane as usize];
            rows[count] = (row * stride, value.clone());
            count += usize::from(!value.is_zero());
        }
        if count > 0 {
            scratch.sums.resize(stride, S::zero());
            K::add_rows(&self.weights, &scratch.rows[..count], &mut scratch.sums);
            let sums = self.heads.iter().zip(&scratch.sums);
            chart.add_all(
                store,
                sums.map(|(&head, sum)| (head, run.head, run.scaled(sum.clone(), scales))),
            );
        }
        chart.scratch = scratch;
    }
}
