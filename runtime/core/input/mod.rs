//! One example: a sentence, a lattice or a row of trees for each `input` line of the rules.

mod example;
pub(crate) mod lattice;
mod paths;
mod scores;
mod sentence;
mod spellings;
mod token;
mod written;

pub use example::Input;
pub(crate) use example::{Prepared, Vocabulary};
pub(crate) use lattice::{Arc, Lattice, word};
pub(crate) use scores::{Listed, Scores};
pub(crate) use spellings::Spellings;
pub use token::Token;
pub(crate) use written::{Field, Written, check_fields};
