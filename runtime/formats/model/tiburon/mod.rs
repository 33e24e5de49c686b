//! Tiburon's tree grammars and tree transducers. Its string grammars and its tree-to-string
//! transducers are the same with rows of leaves for right sides.
//!
//! ```text
//! q
//! q.VP(AUX(does) RB(not) x0:VB) -> ne q.x0 pas # 0.5 @ 1
//! ```

mod names;
mod read;
mod write;

pub(super) use read::{header, read, recognises};
pub(super) use write::write;
