//! How an index finds the slot for some indices.

use sorites_ir::Linear;

/// The bits of a hash.
pub(super) const HASH_BITS: i64 = 31;

/// Some axes of an array. Where they take few values each combination has a slot of its own, and otherwise it is hashed.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub axes: Vec<usize>,
    /// For each of those, its first index and what to multiply by.
    terms: Vec<(i64, i64)>,
    /// How many combinations there are, unless they are hashed. One more slot is for any that is out of range.
    pub combinations: Option<usize>,
}

impl Key {
    /// `ranges` has the first index and the extent of every axis. With more than `limit` combinations, it is hashed.
    pub fn new(axes: Vec<usize>, ranges: &[(i64, i64)], limit: usize) -> Key {
        let combinations =
            axes.iter().fold(1_usize, |product, &it| product.saturating_mul(ranges[it].1 as usize));
        let (mut stride, multipliers) = (1_i64, hash_multipliers(axes.len()));
        let terms = axes.iter().zip(multipliers).map(|(&axis, for_hash)| {
            let (first, extent) = ranges[axis];
            let by = if combinations <= limit { stride } else { for_hash };
            stride = stride.saturating_mul(extent);
            (first, by)
        });
        Key {
            terms: terms.collect(),
            axes,
            combinations: (combinations <= limit).then_some(combinations),
        }
    }

    /// The slot of some indices, or else their hash in its lowest bits.
    pub fn sum(&self, indices: &[Linear]) -> Linear {
        let terms = self.terms.iter().zip(indices);
        terms.fold(0.into(), |sum, (&(first, by), index)| {
            sum.plus(by, &index.plus(-1, &first.into()))
        })
    }

    /// How many slots it has, where a hash would have so many.
    pub fn slots(&self, for_hashes: usize) -> usize {
        self.combinations.map_or(for_hashes, |it| it + 1)
    }

    /// That of an element with these indices along all of its axes.
    #[inline]
    pub fn slot(&self, element: &[i32], slots: usize) -> usize {
        let terms = self.axes.iter().zip(&self.terms);
        let sum = terms.fold(0_i64, |sum, (&axis, (first, by))| {
            sum.wrapping_add((i64::from(element[axis]) - first) * by)
        });
        match self.combinations {
            Some(_) => sum as usize,
            None => (((sum as u64 & ((1 << HASH_BITS) - 1)) * slots as u64) >> HASH_BITS) as usize,
        }
    }
}

/// Fibonacci hashing, for a key of so many axes. The golden ratio gives way to the root of `x^(axes + 1) = x + 1`, whose
/// powers spread the points of a grid evenly.
fn hash_multipliers(axes: usize) -> impl Iterator<Item = i64> {
    let root = (0..32).fold(2.0_f64, |x, _| (x + 1.0).powf(1.0 / (axes + 1) as f64));
    (1..).map(move |power| ((1_u64 << HASH_BITS) as f64 / root.powi(power)) as i64 | 1)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn a_grid_fills_its_own_slots_exactly_and_hashed_ones_evenly() {
        let used = |limit| {
            let key = Key::new(vec![2, 0], &[(-5, 40), (0, 7), (3, 25)], limit);
            let grid = (-5..35).flat_map(|x| (3..28).map(move |y| [x, 0, y]));
            BTreeSet::from_iter(grid.map(|it| key.slot(&it, key.slots(2000))))
        };
        assert!(used(1000).into_iter().eq(0..1000));
        assert!(used(999).len() > 700 && used(999).last() < Some(&2000));
    }
}
