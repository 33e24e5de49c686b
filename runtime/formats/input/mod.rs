//! The ways to write an example: tokens, lattices, trees, CoNLL-U, and arcs or spans.

pub mod conllu;
mod examples;
mod facts;
mod format;
mod fst;
mod plf;
mod scores;

pub use examples::{conllu_sentences, examples};
pub use format::InputFormat;
pub(crate) use format::SEPARATOR;
pub(crate) use fst::{Line, label_column};
