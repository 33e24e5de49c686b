//! What surrounds parsing with a treebank: reading a grammar off its trees, and scoring parses by
//! them.

mod induce;
mod labels;
pub(crate) mod penn;
mod score;

pub use induce::Induction;
pub(crate) use labels::category;
pub use score::Score;

use crate::derivation::Tree;
use crate::error::Error;
use crate::model::text::decode;
use crate::text::TextFile;

/// Trees in Penn brackets.
#[derive(Clone, Debug)]
pub struct Treebank {
    name: String,
    /// Each tree with its first line. `None` stands for a sentence that a parser gave no tree.
    trees: Vec<(Option<Tree>, usize)>,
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
        let trees = decode(bytes)
            .and_then(|text| penn::read(&text))
            .map_err(|fault| fault.in_file(name))?;
        Ok(Treebank { name: name.to_string(), trees })
    }
}
