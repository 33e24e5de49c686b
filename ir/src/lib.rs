//! The data that the compiler hands to the runtime.
//!
//! A [`Program`] is a rule file that has passed the checks. A [`bucket::Plan`] or an
//! [`agenda::Plan`] adds what a generated parser needs besides its code. Neither side links the
//! other: they meet here.
//!
//! This crate is a part of `sorites` and has no stable interface of its own.

pub mod agenda;
pub mod bucket;
mod display;
mod program;
mod rule;
pub mod tables;
pub mod text;

pub use program::{
    Argument, Beam, Estimate, Group, Init, Output, Program, Relation, RelationId, Role, ScoreKind,
    Scored, Sort, Tape, TapeId,
};
pub use rule::{Atom, Comparison, Condition, Linear, Pattern, Rule, Var, Variable};

/// The largest magnitude of an integer in a rule file or a model.
pub const MAX_INTEGER: i64 = (1 << 30) - 1;
