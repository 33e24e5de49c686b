//! The commands over dependency trees. Each works out scores, and a rule file finds the tree.

mod blend;
mod constituents;
mod document;
mod eisner;
mod project;
mod score;

pub use blend::Blend;
pub use project::Project;
pub use score::score;
