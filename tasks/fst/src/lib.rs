//! Operations on weighted automata and transducers, in the tropical and the log semiring.
//!
//! Sums over paths are deduction, so rule files find them: the closure of the empty arcs, the best paths, and what a grammar
//! derives between two states. The rest builds new states, and follows Mohri, *Weighted Automata Algorithms* (2009).
//!
//! The crate rustfst has the same operations. But its weights have 32 bits, and its determinisation cannot be stopped.
//!
//! | module | job |
//! | --- | --- |
//! | `automaton` | states, arcs and semirings |
//! | `text` | OpenFst's text format |
//! | `rational` | union, concatenation, closure and the other operations that take linear time |
//! | `compose` | composition and intersection |
//! | `rules` | runs a rule file over the facts of an automaton |
//! | `paths` | the removal of empty arcs, and the shortest paths |
//! | `determinize` | the subset construction |
//! | `minimize`, `partition` | merges the states that have the same future |
//! | `grammar` | the intersection with a context-free grammar |
//!
//! This crate is a part of the `sorites` command, and has no stable interface.

mod automaton;
mod compose;
mod determinize;
mod error;
mod grammar;
mod minimize;
mod partition;
mod paths;
mod rational;
mod rules;
#[cfg(test)]
mod tests;
mod text;

pub use automaton::{Fst, Semiring, Side};
pub use error::Refusal;
pub use grammar::Intersection;
pub use text::{Notation, Source};
