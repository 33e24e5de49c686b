//! A model bound to a program: its parameters, and all that follows from them alone.

mod bound;
mod groups;
mod parameters;
mod unusable;
mod vocabulary;

pub use bound::Ground;
pub(crate) use bound::{arguments, model_stage};
pub(crate) use groups::Groups;
pub(crate) use parameters::Parameters;
pub(crate) use unusable::is_read;
pub(crate) use unusable::warnings;
pub(crate) use vocabulary::vocabulary;
