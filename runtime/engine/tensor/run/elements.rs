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

    /// That of an item with no labels.
    pub fn at(&self, positions: &[u32]) -> usize {
        let terms = self.strides.iter().zip(positions).map(|(by, &it)| by * i64::from(it));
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

    /// Visits each element of a row with its cell. `values` has one for each.
    #[inline(always)]
    fn zip(
        &self,
        row: &Row,
        cells: &Cells,
        values: &mut [f64],
        mut visit: impl FnMut(&mut f64, usize),
    ) {
        let outer = self.axes.iter().zip(row.outer).map(|((stride, numbers), &place)| {
            cells.strides[*stride] * numbers.as_ref().map_or(place, |it| it[place as usize])
        });
        let start = cells.origin + outer.sum::<i64>();
        let (stride, numbers) =
            self.axes.last().map_or((0, None), |it| (cells.strides[it.0], it.1.as_deref()));
        let mut at =
            |(value, number): (&mut f64, i64)| visit(value, (start + number * stride) as usize);
        match numbers {
            Some(numbers) => values.iter_mut().zip(numbers.iter().copied()).for_each(&mut at),
            None => values.iter_mut().zip(row.places.start as i64..).for_each(&mut at),
        }
    }

    /// Gives each item its weight, or else the tangent of that. It is false if some weight is unfit for the arithmetic.
    pub fn copy(
        &self,
        (arrays, array, is_tangent): (Arrays, usize, bool),
        (store, cells): (&Cells, &mut [f64]),
        arithmetic: Arithmetic,
    ) -> bool {
        let (mut values, mut speeds, mut are_fit) = (Vec::new(), Vec::new(), true);
        self.region.each_row(&mut |row| {
            if !are_fit {
                return;
            }
            arrays.example.scores[array].read(row, &mut values);
            match arithmetic {
                Arithmetic::SumProduct => are_fit = exponentiate(&mut values),
                _ => values
                    .iter_mut()
                    .for_each(|it| *it = if is_of_zero(*it) { f64::NEG_INFINITY } else { *it }),
            }
            if is_tangent {
                arrays.direction[array].read(row, &mut speeds);
                for (value, speed) in values.iter_mut().zip(&speeds) {
                    let speed =
                        if speed.is_finite() { (arrays.sign * speed).max(0.0) } else { 0.0 };
                    let is_plain = arithmetic == Arithmetic::SumProduct;
                    *value = arithmetic.times(*value, if is_plain { speed } else { speed.ln() });
                }
            }
            self.zip(row, store, &mut values, |value, cell| cells[cell] = *value);
        });
        are_fit
    }

    /// Adds to the sum for each element some products of its items, each over the value of the goal.
    pub fn add_shares(
        &self,
        products: &[Product],
        (cells, goal): (&[f64], f64),
        arithmetic: Arithmetic,
        sums: &mut Sums,
    ) {
        let (mut totals, mut shares) = (Vec::new(), Vec::new());
        self.region.each_row(&mut |row| {
            totals.clear();
            totals.resize(row.places.len(), 0.0);
            shares.resize(row.places.len(), 0.0);
            for ([first, second], factor) in products {
                self.zip(row, first, &mut shares, |share, cell| *share = cells[cell]);
                if arithmetic == Arithmetic::SumProduct {
                    let scale = goal.recip();
                    self.zip(row, second, &mut shares, |it, cell| *it = *it * cells[cell] * scale);
                } else {
                    self.zip(row, second, &mut shares, |it, cell| *it = *it + cells[cell] - goal);
                    exponentiate(&mut shares);
                }
                totals.iter_mut().zip(&shares).for_each(|(total, share)| *total += factor * share);
            }
            sums.add_row(row, &totals);
        });
    }
}
