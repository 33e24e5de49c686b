//! Trees in Penn brackets, as treebanks have them and as parsers print them.

mod file;
mod reader;

pub use file::Trees;
pub use reader::{Entry, Found};
pub(crate) use reader::{Reader, one_tree, recognises};
