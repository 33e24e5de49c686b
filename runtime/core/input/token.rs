//! One axiom of an input.

use crate::core::term::Term;

/// An axiom: a word between two positions, or else an end, which has one position and no word.
#[derive(Clone, Copy, Debug)]
pub struct Token {
    /// The word.
    pub word: Term,
    /// Where it starts.
    pub from: i64,
    /// Where it ends.
    pub to: i64,
    pub(crate) number: u32,
}
