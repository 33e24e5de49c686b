//! What surrounds parsing with a treebank: reading a grammar off its trees, and scoring parses by
//! them.
//!
//! This crate is a part of `sorites`, which re-exports its stable interface.

mod induce;
mod pairing;
mod score;
mod treebank;

pub use induce::Induction;
pub use score::Score;
pub use treebank::Treebank;
