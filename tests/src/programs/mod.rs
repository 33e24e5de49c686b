//! Random rule files, each with a model and inputs, to hold every engine against the oracle.
//!
//! [`Trial::new`] makes one from a seed. [`difference`] runs it on some engines, and [`shrink`] cuts
//! one that shows a difference down to what matters. To cover a new part of the language, add it to
//! `generate`.

mod compare;
mod generate;
mod shrink;
mod trial;

pub use compare::{Coverage, difference, difference_when_forced};
pub use shrink::shrink;
pub use trial::Trial;
