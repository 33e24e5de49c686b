//! Freestyle, of Wu, Addanki, Saers and Beloucif (2013): it learns from verse to answer a line with one that rhymes.
//!
//! It knows no pronunciations. A hidden Markov model finds which lines rhyme, a transduction grammar is induced from those pairs,
//! and an answer is a translation under that grammar.
//!
//! | module | job |
//! | --- | --- |
//! | `verse` | lines as words, and verses as lines |
//! | `schemes` | which lines of a verse rhyme |
//! | `model` | trains the grammar and the language model, and stores them |
//! | `decoder` | answers a line |
//!
//! This crate is a part of the `sorites` command, and has no stable interface.

mod decoder;
mod model;
mod schemes;
mod verse;

pub use decoder::{Decoder, Penalties};
pub use model::Freestyle;
pub use schemes::{Scheme, schemes};
pub use verse::{Verse, verses};
