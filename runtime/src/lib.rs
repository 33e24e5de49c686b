//! Everything that a Sorites parser does at run time, whatever its rules.
//!
//! This crate is a part of `sorites`, which re-exports its stable interface. [`engine`] serves
//! generated code and the interpreter, and may change in any release.

mod algorithm;
mod bucket;
mod derivation;
mod error;
mod graph;
mod ground;
mod input;
mod logic;
mod model;
mod parser;
mod pool;
mod semiring;
mod stream;
mod term;

pub use algorithm::Algorithm;
pub use derivation::{Derivation, Tree};
pub use error::{Error, Warning};
pub use input::Input;
pub use model::Model;
pub use parser::Parser;
pub use semiring::{Boolean, Count, Inside, Laws, Semiring, Viterbi};
pub use stream::map_in_order;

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
