//! Models: weighted facts, in whatever format they were written.

mod draft;
mod format;
mod generate;
mod grammar;
mod notes;
mod numbers;
mod provenance;
mod rare_words;
mod scores;
mod stems;
mod store;
mod weighted;

pub(crate) use draft::{Draft, Entry};
pub(crate) use format::{BELOW_UNARY, Format};
pub use generate::Generator;
pub use grammar::{Grammar, Production, Symbol};
pub(crate) use numbers::Numbers;
pub(crate) use provenance::{Provenance, nearest_weight};
pub(crate) use scores::log_weight;
pub(crate) use store::{Facts, Signature};
pub use weighted::{Fact, Model};
pub(crate) use weighted::{Origin, PackedTables, RULE, START, STEM, TIE};
