//! Turns each call of a built-in predicate into a relation, with a rule that says which of its facts
//! are needed. See [`sorites_ir::Builtin`].

mod call;
mod definitions;
mod demand;
mod order;

pub(crate) use call::{Call, Goal};
pub(crate) use definitions::Definitions;
pub(crate) use demand::narrow;
pub(crate) use order::{Growth, resolve};
