//! The commands over dependency trees.

mod blend;
mod printing;
mod project;
mod score;

pub use blend::Blend;
pub use project::Project;
pub use score::score;
