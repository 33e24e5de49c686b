//! Visits the elements of an array that the rules can read for one example, a row at a time.

use std::ops::Range;

use sorites_ir::{Array, Axis};

pub(crate) struct Region<'a> {
    pub array: &'a Array,
    pub shape: &'a [usize],
    /// That of each sentence.
    pub lengths: &'a [i64],
    /// For each axis of words, the indices that are read. The *place* of such an index is its place here, and any other
    /// index is its own place.
    pub words: Vec<Option<Vec<usize>>>,
}

/// Some elements that differ only in their last index. An array with no axis is one row of one element.
pub(crate) struct Row<'a> {
    /// The places along the other axes.
    pub outer: &'a [i64],
    /// The offset of the element whose last index is zero.
    pub start: usize,
    pub places: Range<usize>,
    /// The index of each place, if the last axis is one of words.
    pub words: Option<&'a [usize]>,
}

impl Row<'_> {
    pub fn offsets(&self) -> impl Iterator<Item = usize> {
        self.places.clone().map(|place| self.start + self.words.map_or(place, |it| it[place]))
    }
}

impl Region<'_> {
    pub fn each_row(&self, visit: &mut dyn FnMut(&Row)) {
        match self.shape {
            [] => visit(&Row { outer: &[], start: 0, places: 0..1, words: None }),
            _ => self.descend(&mut self.lengths.to_vec(), 0, visit),
        }
    }

    /// `values` are the lengths and the places along the earlier axes, which select the part of the array with this `number`.
    fn descend(&self, values: &mut Vec<i64>, number: usize, visit: &mut dyn FnMut(&Row)) {
        let axis = values.len() - self.lengths.len();
        let (extent, words) = (self.shape[axis], self.words[axis].as_deref());
        let places = match &self.array.axes[axis] {
            Axis::Position(_, range) => {
                let end = (range.last(values) + 1).clamp(0, extent as i64);
                range.first(values).clamp(0, end) as usize..end as usize
            }
            _ => 0..words.map_or(extent, <[_]>::len),
        };
        if axis + 1 < self.shape.len() {
            for place in places {
                values.push(place as i64);
                self.descend(values, number * extent + words.map_or(place, |it| it[place]), visit);
                values.pop();
            }
            return;
        }
        let outer = &values[self.lengths.len()..];
        let gap = if self.array.lacks_diagonal { outer[0] as usize } else { places.end };
        for places in [places.start..gap.min(places.end), places.start.max(gap + 1)..places.end] {
            if !places.is_empty() {
                visit(&Row { outer, start: number * extent, places, words });
            }
        }
    }
}
