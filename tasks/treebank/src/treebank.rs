//! The trees of one file.

use sorites_runtime::trees::read_trees;
use sorites_runtime::{Error, TextFile, Tree};

/// Trees in Penn brackets.
#[derive(Clone, Debug)]
pub struct Treebank {
    pub(crate) name: String,
    /// Each tree with its first line. `None` stands for a sentence that a parser gave no tree.
    pub(crate) trees: Vec<(Option<Tree>, usize)>,
}

impl Treebank {
    /// Reads trees, on one line each or on several. Function tags and empty elements are dropped.
    ///
    /// The output of `sorites parse` will do as well, in plain text or JSON.
    pub fn read(file: impl Into<TextFile>) -> Result<Treebank, Error> {
        let file = file.into();
        Treebank::from_bytes(&file.name(), &file.bytes()?)
    }

    /// The trees in order, with `None` for a sentence that a parser gave none.
    pub fn trees(&self) -> impl ExactSizeIterator<Item = Option<&Tree>> {
        self.trees.iter().map(|(tree, _)| tree.as_ref())
    }

    /// The same as [`Treebank::read`] for text at hand. Messages call it `name`.
    pub fn from_text(name: &str, text: &str) -> Result<Treebank, Error> {
        Treebank::from_bytes(name, text.as_bytes())
    }

    fn from_bytes(name: &str, bytes: &[u8]) -> Result<Treebank, Error> {
        Ok(Treebank { name: name.to_string(), trees: read_trees(name, bytes)? })
    }
}
