//! The data that the compiler hands to the runtime.
//!
//! A [`Program`] is a rule file that has passed the checks. A [`plan::Plan`] adds what a generated
//! bucket parser needs from a model. Neither side links the other: they meet here.
//!
//! This crate is a part of `sorites` and has no stable interface of its own.

mod display;
pub mod plan;
mod program;
mod rule;
pub mod text;

pub use program::{
    Argument, Group, Init, Output, Program, Relation, RelationId, Role, Sort, Tape, TapeId,
};
pub use rule::{Atom, Comparison, Condition, Linear, Pattern, Rule, Var, Variable};

/// The largest magnitude of an integer in a rule file or a model.
pub const MAX_INTEGER: i64 = (1 << 30) - 1;
