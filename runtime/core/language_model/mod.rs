//! An n-gram language model with back-off.
//!
//! | module | job |
//! | --- | --- |
//! | `trie` | the n-grams, each with links to those that are one word shorter |
//! | `model` | the probability of a word after a context, and of a sentence |
//! | `fragment` | the same for a string that is built from its middle outwards |

mod fragment;
mod model;
mod trie;

pub(crate) use fragment::{Boundary, Fragment};
pub use model::LanguageModel;
pub(crate) use model::{BEGIN, END, UNKNOWN};
pub(crate) use trie::{MAX_ORDER, NgramId, Trie, WordId};
