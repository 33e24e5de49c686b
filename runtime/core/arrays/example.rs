//! One example of a batch.

use sorites_ir::{Array, Axis, RelationId};

use super::floats::Floats;
use super::region::Region;
use crate::core::budget;
use crate::core::error::Error;
use crate::core::input::Field;
use crate::core::input::lattice::is_of_zero;
use crate::core::term::Term;

/// The sentences and the arrays of one example.
#[derive(Clone, Debug)]
pub struct ArrayExample<'a> {
    /// That of each sentence.
    pub lengths: Vec<i64>,
    /// The words of each, if they are given. None is larger than [`sorites_ir::MAX_INTEGER`].
    pub tokens: Vec<Option<&'a [i64]>>,
    /// What the compiler has found of each array.
    pub arrays: &'a [Array],
    /// The shape of each.
    pub shapes: &'a [Vec<usize>],
    /// The elements of each, which are log weights.
    pub scores: Vec<Floats<'a>>,
}

impl ArrayExample<'_> {
    /// That of an element. A mask such as −1e30 is minus infinity.
    pub fn log_weight(&self, array: usize, offset: usize) -> f64 {
        let score = self.scores[array].get(offset);
        if is_of_zero(score) { f64::NEG_INFINITY } else { score }
    }

    /// How many indices the rules can read along an axis of positions.
    pub fn reach(&self, array: usize, axis: usize) -> Option<usize> {
        let Axis::Position(_, range) = &self.arrays[array].axes[axis] else { return None };
        let own = range.upper.iter().filter(|it| it.0.vars().all(|var| var.0 < self.lengths.len()));
        own.map(|it| (it.0.at(&self.lengths) + 1).max(0) as usize).min()
    }

    /// The offset of an element that lies within the lengths and is no log weight, if there is one.
    pub fn find_invalid(&self, array: usize) -> Option<usize> {
        let shape = &self.shapes[array];
        let extent = |axis| self.reach(array, axis).map_or(shape[axis], |it| it.min(shape[axis]));
        // From the last axis that is cut short on, the elements lie side by side.
        let last = (0..shape.len()).rfind(|&axis| extent(axis) < shape[axis]).unwrap_or(0);
        let stride = |axis: usize| shape[axis + 1..].iter().product::<usize>();
        let length = if shape.is_empty() { 1 } else { extent(last) * stride(last) };
        let starts = (0..last).fold(vec![0], |starts, axis| {
            let (count, stride) = (extent(axis), stride(axis));
            starts.iter().flat_map(|start| (0..count).map(move |it| start + it * stride)).collect()
        });
        starts.into_iter().find_map(|start| self.scores[array].find_invalid(start..start + length))
    }

    /// The indices of the element at an offset.
    pub fn indices(shape: &[usize], offset: usize) -> Vec<usize> {
        let stride = |axis: usize| shape[axis + 1..].iter().product::<usize>();
        (0..shape.len()).map(|axis| offset / stride(axis) % shape[axis]).collect()
    }

    /// The largest log weight in the first row that the rules can read and that has any.
    pub(crate) fn typical_score(&self, array: usize) -> Option<f64> {
        let mut largest = f64::NEG_INFINITY;
        self.region(array).each_row(&mut |row| {
            if largest == f64::NEG_INFINITY {
                largest =
                    row.offsets().map(|it| self.log_weight(array, it)).fold(largest, f64::max);
            }
        });
        largest.is_finite().then_some(largest)
    }

    /// The array and the offset of an item, if it is an element of one.
    pub(crate) fn find(&self, relation: RelationId, arguments: &[Term]) -> Option<(usize, usize)> {
        let array = self.arrays.iter().position(|it| it.relation == relation)?;
        let mut indices = arguments.iter().zip(&self.shapes[array]);
        let offset = indices
            .try_fold(0, |so_far, (it, extent)| Some(so_far * extent + it.as_integer()? as usize));
        Some((array, offset?))
    }

    pub(crate) fn region(&self, array: usize) -> Region<'_> {
        let (array, shape) = (&self.arrays[array], &self.shapes[array][..]);
        let words = array.axes.iter().zip(shape).map(|(axis, &extent)| {
            let Axis::Word(tape, constants) = axis else { return None };
            let all = self.tokens[tape.0].unwrap_or_default().iter().chain(constants);
            let mut indices = Vec::from_iter(all.map(|&it| it as usize).filter(|&it| it < extent));
            indices.sort_unstable();
            indices.dedup();
            Some(indices)
        });
        Region { array, shape, lengths: &self.lengths, words: words.collect() }
    }

    /// The extent of each axis of labels, with its array and its place there.
    pub(crate) fn labels(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        self.arrays.iter().zip(self.shapes).enumerate().flat_map(|(array, (own, shape))| {
            let axes = (0..shape.len()).filter(|&axis| own.axes[axis] == Axis::Label);
            axes.map(move |axis| (array, axis, shape[axis]))
        })
    }

    /// Where there are no words, every token is zero.
    pub(crate) fn sentences(&self) -> Result<Vec<Field>, Error> {
        let field = |(tokens, &length): (&Option<&[i64]>, &i64)| {
            budget::check_tokens(length as usize)?;
            let word = |at: usize| Term::position(tokens.map_or(0, |it| it[at]));
            Ok(Field::Integers((0..length as usize).map(word).collect()))
        };
        self.tokens.iter().zip(&self.lengths).map(field).collect()
    }
}
