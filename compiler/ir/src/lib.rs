//! The data that the compiler hands to the runtime.
//!
//! A [`Program`] is a rule file that has passed the checks, and its [`Plans`] say how each engine
//! runs it. Both are plain data. Neither the compiler nor the runtime links the other: they meet
//! here.
//!
//! This crate is a part of `sorites` and has no stable interface of its own.

pub mod agenda;
mod arrays;
pub mod bucket;
mod builtin;
pub mod constant;
mod display;
mod formula;
mod ids;
mod linear;
mod plans;
mod program;
mod relation;
mod rule;
pub mod tables;
pub mod tensor;
pub mod text;
mod weight;

pub use arrays::{Array, ArrayPlan, Axis};
pub use builtin::{Builtin, Droppable, Operation, Place};
pub use formula::{Formula, Function};
pub use ids::{
    DomainId, IndexId, IndexVec, LoopId, RelationId, StepId, StoreId, TableId, TapeId, Var,
};
pub use linear::{Linear, Quotient, Range};
pub use plans::Plans;
pub use program::{
    Argument, Beam, Estimate, ExampleFacts, Group, Init, Output, Pass, Program, ScoreKind, Scored,
    Tape, TapeKind,
};
pub use relation::{Relation, Role, Sort};
pub use rule::{Atom, Comparison, Condition, Pattern, Rule, Variable};
pub use weight::{Aggregator, Weight};

/// The largest magnitude of an integer in a rule file or a model.
pub const MAX_INTEGER: i64 = (1 << 30) - 1;

/// The largest magnitude of a score, a cost or the logarithm of a weight.
pub const MAX_LOGARITHM: f64 = 1e9;
