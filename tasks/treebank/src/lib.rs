//! What surrounds parsing with a treebank: reading a grammar off its trees, scoring parses by them, and
//! learning to choose among parses.
//!
//! This crate is a part of `sorites`, which re-exports its stable interface.

mod induce;
mod pairing;
mod rerank;
mod score;
mod treebank;

pub use induce::Induction;
#[doc(hidden)]
pub use rerank::{KBest, Reranker};
pub use score::Score;
pub use treebank::Treebank;
