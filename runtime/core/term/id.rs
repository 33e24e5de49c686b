//! A term as one small integer, and the outermost layer of a term.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};
use sorites_ir::MAX_INTEGER;

use crate::core::image::image;

/// A small integer, or the index of any other term among those of a model.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Pod,
    Zeroable,
    Serialize,
    Deserialize,
)]
#[repr(transparent)]
pub struct Term(pub(super) u32);

image!(Term { 0 });

const INTEGER_TAG: u32 = 1 << 31;

impl Term {
    /// The integer `value`, if it is in range.
    #[inline]
    pub fn integer(value: i64) -> Option<Term> {
        (value.abs() <= MAX_INTEGER).then_some(Term(value as u32 | INTEGER_TAG))
    }

    /// The value of an integer.
    #[inline]
    pub fn as_integer(self) -> Option<i64> {
        (self.0 & INTEGER_TAG != 0).then_some(i64::from((self.0 << 1) as i32 >> 1))
    }

    /// A number that no other term has.
    #[inline]
    pub(crate) fn bits(self) -> u32 {
        self.0
    }

    #[inline]
    pub(crate) fn from_bits(bits: u32) -> Term {
        Term(bits)
    }

    /// A position, which the limit on the length of an input keeps in range.
    #[inline]
    pub fn position(position: i64) -> Term {
        Term(position as u32 | INTEGER_TAG)
    }
}

/// The outermost layer of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape<'a> {
    Integer(i64),
    Nil,
    Atom(&'a str),
    String(&'a str),
    Cons(Term, Term),
    /// An atom and the arguments.
    Compound(Term, &'a [Term]),
}
