//! Scores a translation by how well it keeps who did what to whom: MEANT, IMEANT and XMEANT, of Lo, Wu and others.
//!
//! | module | job |
//! | --- | --- |
//! | `words` | how alike two words are, by vectors, by contexts in a corpus, or by a bitext |
//! | `phrases` | how alike two phrases are, given that |
//! | `roles` | reads semantic frames from columns |
//! | `matching` | pairs things off so that the sum of their similarities is greatest |
//! | `frames` | how alike two sentences are, given their frames |
//!
//! This crate is a part of the `sorites` command, and has no stable interface.

mod frames;
mod matching;
mod phrases;
mod roles;
mod words;

pub use frames::{RoleWeights, Sentence};
pub use phrases::{Aggregation, Phrases};
pub use roles::add_roles;
pub use words::Words;
