//! Scores translations against references.

mod bleu;
mod chrf;
mod ngrams;
mod nist;
mod scores;
mod tokenization;

pub(crate) use bleu::{BleuCounts, References};
pub use scores::Scores;
pub use tokenization::Tokenization;
