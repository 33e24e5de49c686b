//! Steps that have no lanes and no sums but many labels, as in a chain. The vectors then go across
//! the labels, and a premise that is zero is passed over.

use super::{Backward, Job, Kernel, Lanes};
use crate::bucket::cells::CHUNK;
use crate::bucket::chart::Chart;
use crate::bucket::code::Run;
use crate::bucket::table::{Access, Group, Table};
use crate::bucket::weights::Weighted;
use crate::semiring::Semiring;
use crate::tables::Label;

/// A matrix pays once it has this many heads, and this part of its places are filled.
const MIN_HEADS: usize = 6;
const MIN_DENSITY: f64 = 0.2;

/// A table with one premise, as a row of weights for each label of that.
#[derive(Debug)]
pub(in crate::bucket) struct Matrix<S> {
    premises: Vec<Label>,
    heads: Vec<Label>,
    /// Each row is padded with zeros to whole chunks.
    weights: Vec<S>,
}

/// The rows of a matrix whose premises are not zero, and the sums of those rows.
#[derive(Debug)]
pub(in crate::bucket) struct Scratch<S> {
    /// Where each starts, and the value of its premise.
    rows: Vec<(usize, S)>,
    sums: Vec<S>,
}

impl<S> Default for Scratch<S> {
    fn default() -> Self {
        Scratch { rows: Vec::new(), sums: Vec::new() }
    }
}

impl<S: Semiring> Matrix<S> {
    fn new(table: &Table, weights: &[S]) -> Option<Self> {
        let mut heads = table.heads.clone();
        heads.sort_unstable();
        heads.dedup();
        let (places, stride) =
            (table.groups.len() * heads.len(), heads.len().next_multiple_of(CHUNK));
        if table.premises.len() != 1
            || heads.len() < MIN_HEADS
            || (weights.len() as f64) < MIN_DENSITY * places as f64
        {
            return None;
        }
        let mut padded = vec![S::zero(); table.groups.len() * stride];
        for (group, row) in table.groups.iter().zip(padded.chunks_mut(stride)) {
            for entry in group.entries() {
                let sum = &mut row[heads.partition_point(|&head| head < table.heads[entry])];
                *sum = sum.plus(&weights[entry]);
            }
        }
        let premises = table.groups.iter().map(|group| group.premises[0]).collect();
        Some(Matrix { premises, heads, weights: padded })
    }

    #[inline(always)]
    fn apply<K: Kernel<S>>(&self, chart: &mut Chart<S>, store: usize, run: &Run) {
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
            chart.add_all(store, sums.map(|(&head, sum)| (head, run.head, sum.clone())));
        }
        chart.scratch = scratch;
    }
}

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
    Job { action: chart, table, selector, runs }: Job<S, &mut Chart<S>>,
) {
    let Weighted { table, weights, matrix } = table;
    let is_boolean = chart.directory.stores[table.store].is_boolean;
    if !is_boolean && let Some(matrix) = matrix.get_or_init(|| Matrix::new(table, weights)) {
        return runs.iter().for_each(|run| matrix.apply::<K>(chart, table.store, run));
    }
    for run in runs {
        for group in selector.active() {
            let Some([first, second]) = factors(chart, table, group, run) else { continue };
            let term = first.times(&second);
            for entry in group.entries() {
                let sum = chart.get_mut(table.store, table.heads[entry], run.head);
                *sum = if is_boolean { S::one() } else { sum.plus(&term.times(&weights[entry])) };
            }
        }
    }
}

#[inline(never)]
pub(super) fn reverse<S: Semiring>(Job { action, table, selector, runs }: Job<S, Backward<S>>) {
    let (Backward { chart, reverse, to_premises, mut to_weights }, Weighted { table, weights, .. }) =
        (action, table);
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
                let own = &reverse[offset + run.head.lane as usize];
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
