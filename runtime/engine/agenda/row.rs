//! The items of a site, as a run of cells in the order of their labels.

use std::ops::Range;

use crate::core::semiring::Semiring;
use crate::engine::numeric::{Scaled, SumProduct, scale};

/// The cell that stands for any item that is absent. Its value is zero.
pub(super) const ABSENT: usize = 0;
/// The cell that stands for the second premise of a step that has only one. Its value is one.
pub(super) const UNIT: usize = 1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Row {
    start: u32,
    end: u32,
}

impl Row {
    pub const EMPTY: Row = Row { start: 0, end: 0 };

    #[inline]
    pub fn new(cells: Range<usize>) -> Row {
        Row { start: cells.start as u32, end: cells.end as u32 }
    }

    #[inline]
    pub fn cells(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    #[inline]
    pub fn len(self) -> usize {
        (self.end - self.start) as usize
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.start == self.end
    }

    /// The cell that has a label, given the labels of all cells.
    #[inline]
    pub fn find(self, labels: &[u32], label: u32) -> Option<usize> {
        labels[self.cells()].binary_search(&label).ok().map(|at| self.start as usize + at)
    }
}

/// The label and the value of each item.
#[derive(Debug)]
pub(super) struct Cells<S> {
    pub labels: Vec<u32>,
    pub values: Vec<S>,
    /// Where floats are rescaled, the power of two that each stands for a multiple of. Otherwise it is empty.
    pub exponents: Vec<i64>,
}

impl<S> Default for Cells<S> {
    fn default() -> Self {
        Cells { labels: Vec::new(), values: Vec::new(), exponents: Vec::new() }
    }
}

impl<S: Semiring> Cells<S> {
    pub fn reset(&mut self) {
        self.labels.clear();
        self.values.clear();
        self.exponents.clear();
        self.push_row([(0, S::zero()), (0, S::one())]);
    }

    #[inline(always)]
    pub fn is_rescaled(&self) -> bool {
        scale::applies_to::<S>() && !self.exponents.is_empty()
    }

    #[inline(always)]
    pub fn exponent(&self, cell: usize) -> i64 {
        if self.is_rescaled() { self.exponents[cell] } else { 0 }
    }

    #[inline]
    fn push(&mut self, label: u32, value: S) {
        self.labels.push(label);
        self.values.push(value);
    }

    pub fn push_row(&mut self, items: impl IntoIterator<Item = (u32, S)>) -> Row {
        let start = self.labels.len();
        items.into_iter().for_each(|(label, value)| self.push(label, value));
        Row::new(start..self.labels.len())
    }

    /// The cells of a row that `keep` accepts, copied unless that is all of them. It is given
    /// the labels of all cells, and one of the row.
    pub fn select(&mut self, row: Row, mut keep: impl FnMut(&[u32], u32) -> bool) -> Row {
        let start = self.labels.len();
        for cell in row.cells() {
            if keep(&self.labels, self.labels[cell]) {
                self.push(self.labels[cell], self.values[cell].clone());
            }
        }
        if self.labels.len() - start < row.len() {
            return Row::new(start..self.labels.len());
        }
        self.labels.truncate(start);
        self.values.truncate(start);
        row
    }

    /// The cells of a row that are not zero, copied unless that is all of them.
    pub fn without_zeros(&mut self, row: Row) -> Row {
        match self.values[row.cells()].iter().filter(|value| !value.is_zero()).count() {
            0 => Row::EMPTY,
            count if count == row.len() => row,
            count => {
                for cell in row.cells() {
                    if !self.values[cell].is_zero() {
                        self.push(self.labels[cell], self.values[cell].clone());
                        self.exponents.extend(self.exponents.get(cell).copied());
                    }
                }
                Row::new(self.labels.len() - count..self.labels.len())
            }
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.labels[..])
            + size_of_val(&self.values[..])
            + size_of_val(&self.exponents[..])
    }
}

impl Cells<SumProduct> {
    /// The value in a cell.
    pub fn get(&self, cell: usize) -> Scaled {
        Scaled { float: self.values[cell].0, exponent: self.exponent(cell) }
    }
}
