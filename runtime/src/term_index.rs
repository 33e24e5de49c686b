//! Finds a term by its shape. A large model misses the cache on nearly every look-up, so a slot
//! holds enough to tell most shapes apart without reading the term.

use std::hash::BuildHasher;
use std::hint::black_box;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::term::{Shape, Term};

/// The top byte of a key that is only a hash.
const INEXACT: u8 = 0xff;

#[derive(Clone, Debug, Default)]
pub(crate) struct TermIndex {
    lists: HashTable<(Key, Term)>,
    others: HashTable<(Key, Term)>,
}

/// The two parts of a list cell, a short text with its kind and length, or else a hash.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Key([u8; 8]);

impl Key {
    #[inline]
    fn new(shape: Shape) -> Key {
        let short = |text: &str, kind: u64| {
            let bytes = text.bytes().fold(0, |all, byte| all << 8 | u64::from(byte));
            (kind << 4 | text.len() as u64) << 56 | bytes
        };
        Key(u64::to_le_bytes(match shape {
            Shape::Cons(first, rest) => u64::from(first.bits()) << 32 | u64::from(rest.bits()),
            Shape::Nil => 0,
            Shape::Atom(text) if text.len() < 8 => short(text, 1),
            Shape::String(text) if text.len() < 8 => short(text, 2),
            _ => FxBuildHasher.hash_one(shape) | u64::from(INEXACT) << 56,
        }))
    }

    #[inline]
    fn hash(self) -> u64 {
        FxBuildHasher.hash_one(u64::from_le_bytes(self.0))
    }
}

impl TermIndex {
    /// `has_shape` is asked only where the key cannot tell.
    #[inline]
    pub fn find(&self, shape: Shape, has_shape: impl Fn(Term) -> bool) -> Option<Term> {
        let (key, is_list) = (Key::new(shape), matches!(shape, Shape::Cons(..)));
        let (table, is_exact) =
            if is_list { (&self.lists, true) } else { (&self.others, key.0[7] != INEXACT) };
        table
            .find(key.hash(), |slot| slot.0 == key && (is_exact || has_shape(slot.1)))
            .map(|slot| slot.1)
    }

    /// Adds a term that is not there yet.
    pub fn insert(&mut self, shape: Shape, term: Term) {
        let table = if let Shape::Cons(..) = shape { &mut self.lists } else { &mut self.others };
        table.insert_unique(Key::new(shape).hash(), (Key::new(shape), term), |slot| slot.0.hash());
    }

    /// Brings the slots of these words into the cache. In a loop with no unpredictable branch, the
    /// waits overlap.
    pub fn warm(&self, words: &[String]) {
        if self.others.len() > 1 << 12 {
            let hashes =
                Vec::from_iter(words.iter().map(|word| Key::new(Shape::String(word)).hash()));
            let slots = hashes.iter().filter_map(|&hash| self.others.find(hash, |_| true));
            black_box(slots.fold(0, |all, slot| all ^ slot.1.bits()));
        }
    }
}
