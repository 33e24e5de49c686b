//! Where the two premises of an affine join meet, in an array that has a coordinate for each of its equations.

use crate::engine::agenda::affine::{AffineJoin, MOST};
use crate::engine::agenda::key::Key;

/// The offset that is zero, for a coordinate that no position gives.
const NO_OFFSET: usize = 2 * MOST;

/// How far each quarter of a key leads into such an array: as the first coordinate, and then as the second.
#[derive(Clone, Copy)]
pub(super) struct Offsets([u16; 3 * MOST]);

impl Offsets {
    /// `stride` is one more than the greatest position.
    #[inline(always)]
    pub fn new(Key(key): Key, stride: usize) -> Offsets {
        // Only an array with two coordinates reads the product, and the sentences are then too short for an overflow.
        Offsets(bytemuck::cast([key, key.wrapping_mul(stride as u64), 0]))
    }

    #[inline(always)]
    pub fn key(&self) -> Key {
        Key(bytemuck::cast::<_, [u64; 3]>(self.0)[0])
    }
}

/// The array of one join, for one input.
#[derive(Clone, Copy, Default)]
pub(super) struct Lookup {
    /// How many places it has.
    pub size: usize,
    stride: usize,
    /// For each coordinate, which of its offsets the site that arrives takes.
    own: [usize; 2],
    /// For each coordinate, what the other premise has: a shift and a mask for its key, and what to take from the result.
    other: [(u32, u64, i64); 2],
}

impl Lookup {
    pub fn new(join: &AffineJoin, lengths: &[i64], stride: usize) -> Lookup {
        let size = stride.pow(join.equations.len() as u32);
        let mut lookup = Lookup { size, stride, own: [NO_OFFSET; 2], other: Default::default() };
        for (at, equation) in join.equations.iter().enumerate() {
            lookup.own[at] = equation.own.map_or(NO_OFFSET, |quarter| at * MOST + quarter);
            lookup.other[at] = (16 * equation.other as u32, 0xffff, equation.rest.at(lengths));
        }
        lookup
    }

    /// Gives the place at which a site that arrives looks.
    #[inline(always)]
    pub fn placer(&self) -> impl Fn(&Offsets) -> usize + use<> {
        let [a, b] = self.own.map(|it| it.min(NO_OFFSET));
        move |Offsets(offsets)| usize::from(offsets[a]) + usize::from(offsets[b])
    }

    /// The value of the rest of each equation.
    pub fn rests(&self) -> [i64; 2] {
        self.other.map(|it| it.2)
    }

    /// The place of a site of the other premise, unless only a position outside the sentences
    /// would find it.
    #[inline(always)]
    pub fn entry(&self, Key(key): Key) -> Option<usize> {
        let coordinate = |(shift, mask, rest): (u32, u64, i64)| (key >> shift & mask) as i64 - rest;
        let [a, b] = self.other.map(|it| coordinate(it) as usize);
        (a < self.stride && b < self.stride).then(|| a + b * self.stride)
    }
}
