//! Everything that a Sorites parser does at run time, whatever its rules.
//!
//! This crate is a part of `sorites`, which re-exports its stable interface. [`engine`] serves
//! generated code and the interpreter, and may change in any release.

mod agenda;
mod algorithm;
mod bucket;
mod budget;
#[doc(hidden)]
pub mod conllu;
mod derivation;
mod digest;
mod engines;
mod error;
mod evaluator;
mod files;
mod fit;
mod graph;
mod ground;
mod input;
#[doc(hidden)]
pub mod insight;
mod keys;
mod lists;
mod logic;
mod marginals;
mod model;
mod packed;
mod pages;
mod parser;
mod pool;
mod random;
mod reverse;
mod search;
mod semiring;
mod stream;
mod tables;
mod term;
mod term_index;
mod text;
mod train;
mod tree_text;
mod treebank;
mod weighting;
mod word_class;

pub use algorithm::{Algorithm, Engine};
pub use conllu::Column;
pub use derivation::{Derivation, ForestEdge, ForestNode, Link, PackedForest, Tree};
pub use error::{Error, Warning};
pub use evaluator::Evaluator;
pub use fit::{FitSettings, Fitter};
pub use input::{Input, InputFormat};
pub use marginals::{Marginal, Marginals};
pub use model::{Fact, Generator, Model};
pub use parser::Parser;
pub use search::Search;
pub use semiring::{
    Boolean, Count, Entropy, Expectation, Inside, Laws, Log, Semiring, Tropical, Viterbi,
};
pub use stream::map_in_order;
pub use text::{Encoding, TextFile};
pub use train::{Corpus, Counts, Initial, Iteration, Progress, Settings, Trainer};
pub use treebank::{Induction, Score, Treebank};

/// What the command line shares with the library.
#[doc(hidden)]
pub mod io {
    pub use crate::files::{check_replaceable, replace, replace_with};
    pub use crate::input::examples;
    pub use crate::text::{Line, NAME_THE_ENCODING, Reader, decoded, lines};
}

/// What an engine is built from.
#[doc(hidden)]
pub mod engine {
    pub use crate::algorithm::{Deduce, Generated};
    pub use crate::ground::Ground;
    pub use crate::logic::{Derived, Items, Stage};

    /// What the joins of an agenda parser call.
    pub mod agenda {
        pub use crate::agenda::code::{Axioms, Code, Entries, Joins, Parser};
        pub use crate::agenda::directory::Key;
        pub use crate::agenda::offers::{Arrived, Offers, Operands};
        pub use crate::agenda::sites::{Site, Sites};
        pub use crate::bucket::code::Position;
        pub use crate::input::Token;
        pub use crate::term::Term;
    }

    /// What the loops of a bucket parser call.
    pub mod bucket {
        pub use crate::bucket::code::{
            Axioms, Cell, Code, Frame, Order, Position, Rows, Runs, Step, Store,
        };
        pub use crate::term::Term;
    }
}
