//! Sets as terms.
//!
//! A set is a compound term whose arguments are its members, in order. Its functor is `[]`, which
//! no written term can have.

use super::id::{Shape, Term};
use super::interner::{Symbols, Terms};
use crate::core::sorting;

impl Terms {
    /// The set with these members, which may be in any order and repeated.
    pub(crate) fn set(&mut self, mut members: Vec<Term>) -> Term {
        sorting::sort_by(&mut members, |&a, &b| self.symbols().compare(a, b));
        members.dedup();
        let functor = self.intern(Shape::Nil);
        self.intern(Shape::Compound(functor, &members))
    }
}

impl<'a> Symbols<'a> {
    /// The members of a term, if it is a set.
    pub(crate) fn members(self, set: Term) -> Option<&'a [Term]> {
        match self.shape(set) {
            Shape::Compound(functor, members) if self.shape(functor) == Shape::Nil => Some(members),
            _ => None,
        }
    }
}
