//! Values, marginals and derivations for examples whose weights come as arrays.
//!
//! The tensor engine takes the arrays as they are. Where it cannot run the rules, each element becomes a fact for the other
//! engines, which is general and far slower.

mod facts;
mod parser;
mod second_order;

pub use parser::{ArrayParser, Usage};
