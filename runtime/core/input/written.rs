//! An example as a reader leaves it, before its words are looked up in a model.

use sorites_ir::Program;

use super::lattice::Lattice;
use super::scores::Listed;
use super::spellings::Spellings;
use crate::core::budget;
use crate::core::error::{Error, Fault};
use crate::core::model::Model;
use crate::core::term::Term;

/// An example as it was written.
#[derive(Default)]
pub(crate) struct Written {
    pub sentences: Vec<Field>,
    /// As many as were given.
    pub scores: Vec<Listed>,
    /// With the weights that their numbers stand for.
    pub facts: Option<Model>,
}

/// One of its sentences.
#[derive(Clone)]
pub(crate) enum Field {
    Words(Spellings),
    Lattice(Lattice),
    /// Each node in preorder, with the place after its subtree.
    Trees(Vec<(String, usize)>),
    /// So many tokens, with no words.
    Length(usize),
    /// Words that come from an array, and so have no spelling.
    Integers(Vec<Term>),
}

impl Field {
    pub fn of_words(words: &[impl AsRef<str>]) -> Field {
        Field::Words(words.iter().collect())
    }

    /// The last position.
    pub fn length(&self) -> usize {
        match self {
            Field::Words(words) => words.len(),
            Field::Lattice(lattice) => lattice.last,
            Field::Trees(nodes) => nodes.len(),
            Field::Length(length) => *length,
            Field::Integers(words) => words.len(),
        }
    }

    /// The field as `input length` reads it: its one word is a number.
    pub fn as_length(&self) -> Result<Field, Error> {
        let text = match self {
            Field::Length(_) | Field::Integers(_) => return Ok(self.clone()),
            Field::Words(words) => words.list().join(" "),
            _ => String::new(),
        };
        if text.is_empty() || !text.bytes().all(|it| it.is_ascii_digit()) {
            let cause = format!("`input length` reads a whole number, and this is `{text:.30}`");
            return Err(Fault::new(1, cause).into());
        }
        let length = text.parse().unwrap_or(usize::MAX);
        budget::check_tokens(length).map(|()| Field::Length(length))
    }
}

/// Every sentence must be there, and so must the field for any `input facts`. Arcs or spans may be.
pub(crate) fn check_fields(
    program: &Program,
    sentences: usize,
    scores: usize,
    has_facts: bool,
) -> Result<(), Error> {
    let expected = program.tapes.len() + usize::from(!program.example_facts.is_empty());
    let found = sentences + usize::from(has_facts);
    match () {
        () if found != expected => Err(Error::Fields { expected, found }),
        () if scores > program.scored.len() => {
            Err(Error::Fields { expected: expected + program.scored.len(), found: found + scores })
        }
        () => Ok(()),
    }
}
