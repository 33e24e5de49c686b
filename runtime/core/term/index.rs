//! Finds a term by its shape. A large model misses the cache on nearly every look-up, so a slot
//! holds enough to tell most shapes apart without reading the term.

use std::hash::BuildHasher;
use std::hint::black_box;

use bytemuck::{Pod, Zeroable};
use rustc_hash::FxBuildHasher;

use super::digest::Digest;
use super::id::{Shape, Term};
use crate::core::image::image;
use crate::core::slots::{Slot, Slots};

/// The top byte of a key that is only a hash.
const INEXACT: u8 = 0xff;
/// The kinds of short text.
const ATOM: u64 = 1;
const STRING: u64 = 2;

#[derive(Clone, Debug, Default)]
pub(crate) struct TermIndex {
    cells: Slots<CellSlot>,
    others: Slots<OtherSlot>,
}

image!(TermIndex { cells, others });

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
struct CellSlot([Term; 2], Term);

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
struct OtherSlot(ShapeKey, Term);

impl Slot for CellSlot {
    fn hash(&self) -> u64 {
        hash_cell(self.0)
    }
}

impl Slot for OtherSlot {
    fn hash(&self) -> u64 {
        self.0.hash()
    }
}

/// A short text with its kind and length, or else a hash.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(transparent)]
struct ShapeKey([u8; 8]);

impl ShapeKey {
    /// `None` if the text is too long to be its own key.
    #[inline(always)]
    fn of_short(text: &str, kind: u64) -> Option<ShapeKey> {
        // Pieces that may overlap cover the text, since a loop over its bytes would end where the processor does not expect.
        let (bytes, length) = (text.as_bytes(), text.len());
        let byte = |at: usize| u64::from(bytes[at]) << (8 * at);
        let four = |at: usize| {
            (0..4).fold(0, |all, it| all | u64::from(bytes[at..at + 4][it]) << (8 * it)) << (8 * at)
        };
        let packed = match length {
            0 => 0,
            1..4 => byte(0) | byte(length / 2) | byte(length - 1),
            4..8 => four(0) | four(length - 4),
            _ => return None,
        };
        Some(ShapeKey(((kind << 4 | length as u64) << 56 | packed).to_le_bytes()))
    }

    #[inline(always)]
    fn new(shape: Shape) -> ShapeKey {
        let exact = match shape {
            Shape::Nil => Some(ShapeKey([0; 8])),
            Shape::Atom(text) => ShapeKey::of_short(text, ATOM),
            Shape::String(text) => ShapeKey::of_short(text, STRING),
            _ => None,
        };
        exact.unwrap_or_else(|| {
            ShapeKey((FxBuildHasher.hash_one(shape) | u64::from(INEXACT) << 56).to_le_bytes())
        })
    }

    #[inline]
    fn hash(self) -> u64 {
        FxBuildHasher.hash_one(u64::from_le_bytes(self.0))
    }
}

/// The later term goes last, where a digest keeps neighbours together.
#[inline]
fn hash_cell([first, rest]: [Term; 2]) -> u64 {
    Digest::new(0, [first.min(rest), first.max(rest)]).hash()
}

impl TermIndex {
    /// `has_shape` is asked only where the key cannot tell.
    #[inline(always)]
    pub fn find(&self, shape: Shape, has_shape: impl Fn(Term) -> bool) -> Option<Term> {
        if let Shape::Cons(first, rest) = shape {
            let cell = [first, rest];
            return self.cells.find(hash_cell(cell), |slot| slot.0 == cell).map(|slot| slot.1);
        }
        let key = ShapeKey::new(shape);
        let is_it = |slot: &OtherSlot| slot.0 == key && (key.0[7] != INEXACT || has_shape(slot.1));
        self.others.find(key.hash(), is_it).map(|slot| slot.1)
    }

    /// The same for a string. A short one never becomes a [`Shape`], which would take longer than finding it does.
    #[inline(always)]
    pub fn find_word(&self, word: &str, find_long: impl FnOnce() -> Option<Term>) -> Option<Term> {
        match ShapeKey::of_short(word, STRING) {
            Some(key) => self.others.find(key.hash(), |slot| slot.0 == key).map(|slot| slot.1),
            None => find_long(),
        }
    }

    /// Adds a term that is not there yet.
    pub fn insert(&mut self, shape: Shape, term: Term) {
        if let Shape::Cons(first, rest) = shape {
            let cell = [first, rest];
            self.cells.growing().insert_unique(hash_cell(cell), CellSlot(cell, term), Slot::hash);
        } else {
            let key = ShapeKey::new(shape);
            self.others.growing().insert_unique(key.hash(), OtherSlot(key, term), Slot::hash);
        }
    }

    /// Brings the slots of these words into the cache. In a loop with no unpredictable branch, the
    /// waits overlap.
    pub fn warm<'a>(&self, words: impl Iterator<Item = &'a str>) {
        if self.others.len() > 1 << 15 {
            let key = |word| {
                ShapeKey::of_short(word, STRING)
                    .unwrap_or_else(|| ShapeKey::new(Shape::String(word)))
            };
            let hashes = Vec::from_iter(words.map(|word| key(word).hash()));
            let slots = hashes.iter().filter_map(|&hash| self.others.find(hash, |_| true));
            black_box(slots.fold(0, |all, slot| all ^ slot.1.bits()));
        }
    }
}
