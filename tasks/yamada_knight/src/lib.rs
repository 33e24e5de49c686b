//! The tree-to-string model of Yamada and Knight (2001), as the transducer of Graehl and Knight (2004).
//!
//! The model turns a tree into a string in three ways. It *reorders* the children of each node, may *insert* a word to the left or the
//! right of each node, and *translates* each word. Every such choice is one rule of an xRS transducer, which the rule file `xr` trains.
//!
//! | module | job |
//! | --- | --- |
//! | `tree` | a source tree, with its wide nodes cut up |
//! | `choice` | the parameters, and the rule of each |
//! | `model` | collects those of a corpus, trains them and lists them |
//!
//! This crate is a part of the `sorites` command, and has no stable interface.

mod choice;
mod model;
mod tree;

pub use model::{Pairs, Transducer};
pub use tree::MAX_CHILDREN;
