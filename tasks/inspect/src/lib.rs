//! Shows a person what rules do: drawings of a result, the least case on which two rule files
//! differ, and text for snapshot tests.
//!
//! This crate is a part of `sorites`, which re-exports its stable interface.

pub mod compare;
mod dot;
mod grid;
mod html;
mod outcome;
pub mod snapshot;
pub mod svg;
mod terminal;

pub use dot::dot;
pub use grid::{Grid, chart_patterns};
pub use html::html;
pub use outcome::Outcome;
pub use terminal::{draw, printable};
