//! The elements of an array in either precision, to be read or added to.

use std::ops::Range;

use sorites_ir::MAX_LOGARITHM;

use super::region::Row;

/// The elements of an array, with the last index changing fastest.
#[derive(Clone, Copy, Debug)]
pub enum Floats<'a> {
    /// In 32 bits.
    Single(&'a [f32]),
    /// In 64 bits.
    Double(&'a [f64]),
}

/// Where a result for each element of an array goes.
#[derive(Debug)]
pub enum Sums<'a> {
    /// It is added to an array of the same shape.
    Single(&'a mut [f32]),
    /// The same in 64 bits.
    Double(&'a mut [f64]),
    /// It is listed with the element's offset, unless it is zero.
    Listed(&'a mut Vec<(usize, f64)>),
}

impl Floats<'_> {
    /// The element at an offset.
    pub fn get(self, offset: usize) -> f64 {
        match self {
            Floats::Single(all) => all[offset].into(),
            Floats::Double(all) => all[offset],
        }
    }

    /// The first of these offsets whose element is NaN, or too large to be a log weight.
    pub fn find_invalid(self, offsets: Range<usize>) -> Option<usize> {
        fn find<T: Copy + PartialOrd>(all: &[T], limit: T) -> Option<usize> {
            // A pass with no early exit runs in vectors.
            let are_valid = all.iter().fold(true, |so_far, &it| so_far & (it <= limit));
            if are_valid { None } else { Some(all.iter().take_while(|&&it| it <= limit).count()) }
        }
        let found = match self {
            Floats::Single(all) => find(&all[offsets.clone()], MAX_LOGARITHM as f32),
            Floats::Double(all) => find(&all[offsets.clone()], MAX_LOGARITHM),
        };
        found.map(|it| offsets.start + it)
    }

    /// Appends the elements of a row to `values`.
    pub(crate) fn read(self, row: &Row, values: &mut Vec<f64>) {
        fn read<T: Copy + Into<f64>>(all: &[T], row: &Row, values: &mut Vec<f64>) {
            let all = &all[row.start..];
            match row.words {
                None => values.extend(all[row.places.clone()].iter().map(|&it| it.into())),
                Some(words) => values.extend(words.iter().map(|&it| all[it].into())),
            }
        }
        match self {
            Floats::Single(all) => read(all, row, values),
            Floats::Double(all) => read(all, row, values),
        }
    }
}

impl Sums<'_> {
    /// Adds to the element at an offset.
    pub fn add(&mut self, offset: usize, value: f64) {
        match self {
            Sums::Single(all) => all[offset] += value as f32,
            Sums::Double(all) => all[offset] += value,
            Sums::Listed(all) => all.extend((value != 0.0).then_some((offset, value))),
        }
    }

    pub(crate) fn add_row(&mut self, row: &Row, values: &[f64]) {
        let first = row.start + row.places.start;
        match (self, row.words) {
            (Sums::Single(all), None) => {
                all[first..].iter_mut().zip(values).for_each(|(sum, &it)| *sum += it as f32)
            }
            (Sums::Double(all), None) => {
                all[first..].iter_mut().zip(values).for_each(|(sum, it)| *sum += it)
            }
            (sums, _) => row.offsets().zip(values).for_each(|(offset, &it)| sums.add(offset, it)),
        }
    }
}
