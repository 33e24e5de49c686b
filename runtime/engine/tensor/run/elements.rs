//! Moves the elements of an array into the cells of a store, and results for them back out.

use sorites_ir::tensor::Store;
use sorites_ir::{Axis, Linear};

use crate::core::arrays::{ArrayExample, Region, Row, Sums};
use crate::core::input::lattice::is_of_zero;
use crate::core::term::Term;
use crate::engine::numeric::Arithmetic;
use crate::engine::numeric::exponentials::exponentiate;
use crate::engine::tensor::code::DenseStore;
use crate::engine::tensor::numbering::{Arrays, Numbering, Sources};

/// Where the items of a dense store lie.
pub(crate) struct Cells {
    /// The cell that an item would have if all its numbers were zero.
    origin: i64,
    /// For each label, and then each position.
    strides: Vec<i64>,
}

impl Cells {
    pub fn new(store: &Store, dense: &DenseStore, arguments: &[i64], sources: Sources) -> Cells {
        let (labels, axes) = dense.layout.strides.split_at(store.domains.len());
        let first = sources.plan.globals.local(0);
        let total = |part: &dyn Fn(&Linear) -> i64| -> i64 {
            store.axes.iter().zip(axes).map(|(axis, stride)| part(&axis.0) * stride).sum()
        };
        let positions = (0..store.positions)
            .map(|place| total(&|it| it.coefficient(sources.plan.globals.local(place))));
        let firsts = store.domains.iter().map(|&it| i64::from(sources.model.domains[it].first));
        Cells {
            origin: arguments[usize::from(dense.start)]
                + total(&|it| it.evaluate(|var| if var < first { arguments[var.0] } else { 0 }))
                - firsts.zip(labels).map(|(first, stride)| first * stride).sum::<i64>(),
            strides: labels.iter().copied().chain(positions).collect(),
        }
    }

    /// That of an item, by the numbers of its labels and then its positions.
    pub fn at(&self, numbers: &[impl Copy + Into<i64>]) -> usize {
        let terms = self.strides.iter().zip(numbers).map(|(by, &it)| by * it.into());
        (self.origin + terms.sum::<i64>()) as usize
    }
}

/// The elements of an array that the rules can read, as the items of its store and of the twins of that.
pub(crate) struct Elements<'a> {
    region: Region<'a>,
    /// For each axis, its place among the strides of [`Cells`], and the number at each place if it is one of words.
    axes: Vec<(usize, Option<Vec<i64>>)>,
}

/// Two stores whose items are multiplied, and a factor.
pub(crate) type Product = ([Cells; 2], f64);

impl<'a> Elements<'a> {
    pub fn new(
        example: &'a ArrayExample,
        array: usize,
        store: &Store,
        numbering: &Numbering,
        sources: Sources,
    ) -> Self {
        let (mut region, mut labels, mut positions) =
            (example.region(array), 0.., store.domains.len()..);
        let axes = region.array.axes.iter().zip(&mut region.words).filter_map(|(axis, words)| {
            let own = if let Axis::Position(..) = axis { &mut positions } else { &mut labels };
            let place = own.next()?;
            let number = |index: &usize| {
                numbering.number(store.domains[place], Term::position(*index as i64), sources.model)
            };
            words.iter_mut().for_each(|words| words.retain(|it| number(it).is_some()));
            let numbers = words.as_ref().map(|it| it.iter().filter_map(number).map(i64::from));
            Some((place, numbers.map(Vec::from_iter)))
        });
        Elements { axes: axes.collect(), region }
    }

    /// Where the items for the elements of a row lie.
    #[inline(always)]
    fn cells_of(&self, row: &Row, cells: &Cells) -> RowCells<'_> {
        let outer = self.axes.iter().zip(row.outer).map(|((stride, numbers), &place)| {
            cells.strides[*stride] * numbers.as_ref().map_or(place, |it| it[place as usize])
        });
        let (stride, numbers) =
            self.axes.last().map_or((0, None), |it| (cells.strides[it.0], it.1.as_deref()));
        let first = if numbers.is_some() { 0 } else { row.places.start as i64 };
        RowCells { start: cells.origin + outer.sum::<i64>() + first * stride, stride, numbers }
    }

    /// Gives each item its weight, or else the tangent of that. It is false if some weight is unfit for the arithmetic.
    pub fn copy(
        &self,
        (arrays, array, is_tangent): (Arrays, usize, bool),
        (store, cells): (&Cells, &mut [f64]),
        arithmetic: Arithmetic,
    ) -> bool {
        let (mut pending, mut are_fit) = (Pending::default(), true);
        let offset = arrays.offsets[array];
        self.region.each_row(&mut |row| {
            if !are_fit {
                return;
            }
            arrays.example.scores[array].read(row, &mut pending.scores);
            if is_tangent {
                arrays.direction[array].read(row, &mut pending.speeds);
            }
            pending.rows.push((self.cells_of(row, store), row.places.len()));
            if pending.scores.len() >= Pending::ENOUGH {
                are_fit = pending.write((offset, arrays.sign), arithmetic, cells);
            }
        });
        are_fit && pending.write((offset, arrays.sign), arithmetic, cells)
    }

    /// Adds to the sum for each element some products of its items, each over the value of the goal.
    pub fn add_shares(
        &self,
        products: &[Product],
        (cells, goal): (&[f64], f64),
        arithmetic: Arithmetic,
        sums: &mut Sums,
    ) {
        let (mut totals, mut shares, scale) = (Vec::new(), Vec::new(), goal.recip());
        self.region.each_row(&mut |row| {
            totals.clear();
            totals.resize(row.places.len(), 0.0);
            shares.resize(row.places.len(), 0.0);
            for ([first, second], factor) in products {
                self.cells_of(row, first).read(cells, &mut shares, |_, cell| cell);
                let second = self.cells_of(row, second);
                if arithmetic == Arithmetic::SumProduct {
                    second.read(cells, &mut shares, |it, cell| it * cell * scale);
                } else {
                    second.read(cells, &mut shares, |it, cell| it + cell);
                    exponentiate(&mut shares, goal);
                }
                totals.iter_mut().zip(&shares).for_each(|(total, share)| *total += factor * share);
            }
            sums.add_row(row, &totals);
        });
    }
}

/// The cell of each element of a row is `start`, plus `stride` times its number. Without `numbers`, those count from zero.
struct RowCells<'a> {
    start: i64,
    stride: i64,
    numbers: Option<&'a [i64]>,
}

impl RowCells<'_> {
    fn cell(&self, place: usize) -> usize {
        (self.start + self.stride * self.numbers.map_or(place as i64, |it| it[place])) as usize
    }

    fn is_contiguous(&self) -> bool {
        self.stride == 1 && self.numbers.is_none()
    }

    /// Combines the value for each element with its cell.
    #[inline(always)]
    fn read(&self, cells: &[f64], values: &mut [f64], combine: impl Fn(f64, f64) -> f64) {
        if self.is_contiguous() {
            let cells = &cells[self.cell(0)..][..values.len()];
            values.iter_mut().zip(cells).for_each(|(it, &cell)| *it = combine(*it, cell));
        } else {
            values
                .iter_mut()
                .zip(0..)
                .for_each(|(it, at)| *it = combine(*it, cells[self.cell(at)]));
        }
    }

    fn write(&self, cells: &mut [f64], values: &[f64]) {
        if self.is_contiguous() {
            cells[self.cell(0)..][..values.len()].copy_from_slice(values);
        } else {
            values.iter().zip(0..).for_each(|(&it, at)| cells[self.cell(at)] = it);
        }
    }
}

/// Rows that have been read and not yet written. One row is often too short to fill the vectors that find its weights.
#[derive(Default)]
struct Pending<'a> {
    /// Each with its length.
    rows: Vec<(RowCells<'a>, usize)>,
    scores: Vec<f64>,
    /// How fast each score moves, if its tangent is wanted.
    speeds: Vec<f64>,
}

impl Pending<'_> {
    /// So many floats still lie in the fastest cache.
    const ENOUGH: usize = 512;

    /// See [`Arrays`] for the offset and the sign. It is false if some weight is unfit for the arithmetic.
    fn write(
        &mut self,
        (offset, sign): (f64, f64),
        arithmetic: Arithmetic,
        cells: &mut [f64],
    ) -> bool {
        let (values, is_plain) = (&mut self.scores, arithmetic == Arithmetic::SumProduct);
        if !is_plain {
            values
                .iter_mut()
                .for_each(|it| *it = if is_of_zero(*it) { f64::NEG_INFINITY } else { *it });
        } else if !exponentiate(values, offset) {
            return false;
        }
        for (value, speed) in values.iter_mut().zip(self.speeds.drain(..)) {
            let speed = if speed.is_finite() { (sign * speed).max(0.0) } else { 0.0 };
            *value = arithmetic.times(*value, if is_plain { speed } else { speed.ln() });
        }
        let mut rest = &values[..];
        for (row, length) in self.rows.drain(..) {
            row.write(cells, &rest[..length]);
            rest = &rest[length..];
        }
        values.clear();
        true
    }
}
