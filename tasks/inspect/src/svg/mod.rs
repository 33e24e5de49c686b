//! Pictures that stand on their own: a derivation, a chart, and rules as a paper prints them.

pub(crate) mod canvas;
mod chart;
mod derivation;
mod inferences;
mod links;
mod tree;

pub use chart::chart;
pub use derivation::derivation;
pub use inferences::inferences;
pub use links::links;
pub use tree::tree;
