//! Everything that a Sorites parser does at run time, whatever its rules.
//!
//! This crate is a part of `sorites`, which re-exports its stable interface. [`engine`] serves
//! generated code and the interpreter, and may change in any release.

mod algorithm;
mod bucket;
mod derivation;
mod error;
mod evaluator;
mod files;
mod graph;
mod ground;
mod input;
mod lines;
mod logic;
mod model;
mod parser;
mod pool;
mod random;
mod reverse;
mod semiring;
mod stream;
mod term;
mod train;
mod treebank;
mod weighting;
mod word_class;

pub use algorithm::Algorithm;
pub use derivation::{Derivation, ForestEdge, ForestNode, PackedForest, Tree};
pub use error::{Error, Warning};
pub use evaluator::Evaluator;
pub use input::Input;
pub use model::{Fact, Model};
pub use parser::Parser;
pub use reverse::{Marginal, Marginals};
pub use semiring::{
    Boolean, Count, Entropy, Expectation, Inside, Laws, Log, Semiring, Tropical, Viterbi,
};
pub use stream::map_in_order;
pub use train::{Corpus, Counts, Iteration, Progress, Settings, Trainer};
pub use treebank::{Induction, Score, Treebank};

/// What the command line shares with the library.
#[doc(hidden)]
pub mod io {
    pub use crate::files::{check_replaceable, replace};
    pub use crate::lines::{Line, lines};
}

/// What an engine is built from.
#[doc(hidden)]
pub mod engine {
    pub use crate::algorithm::Deduce;
    pub use crate::bucket::code::{
        Axioms, Cell, Code, Frame, Order, Position, Rows, Runs, Step, Store,
    };
    pub use crate::ground::Ground;
    pub use crate::logic::{Derived, Items, Stage};
    pub use crate::term::Term;
}
