//! The tensor engine, which runs a rule as the nested loops that a programmer would write for it.
//!
//! The terms that a variable can take are numbered, so a label is an index just as a position is. Take
//!
//! ```text
//! best(J, C + W) += best(I, C) * word(X, I, J) * item(X, W).
//! ```
//!
//! For each `J`, the token gives `X`, an index over `item` gives `W`, and the innermost loop runs along `C` in vectors.
//! Nothing is tabulated for each pair of `C` and `W`, as it would be for the bucket engine.
//!
//! | module | job | how often |
//! | --- | --- | --- |
//! | `model` | lists the rows of the tables, and numbers their terms | once a model |
//! | `planner` | chooses the folding, the storage and the loops, by estimates of their cost | once for each range of lengths |
//! | `numbering` | numbers the words, and any labels that follow from them | once an input |
//! | `lower` | compiles the loops to machine code, with the addresses that `layout` and `key` give | once for each size of chart |
//! | `run` | puts an input into memory, and runs that `code` | once an input |
//! | `explore` | finds the edges into an item | on demand |
//!
//! It works in floats. Its `derivatives` are by the model's tables, or by weights that are given as `arrays`. Whatever it cannot do, or would do slowly, it leaves to the bucket engine.

mod arrays;
mod chart;
mod code;
mod derivatives;
mod engine;
mod explore;
mod extents;
mod key;
mod layout;
mod lower;
mod model;
mod numbering;
mod parser;
mod planner;
mod run;
mod uses;
mod weights;

pub(crate) use arrays::{ArrayEngine, Prepared};
pub(crate) use engine::Engine;
pub use parser::TensorParser;
pub(crate) use planner::Goal;
pub use planner::{Choice, Override};
