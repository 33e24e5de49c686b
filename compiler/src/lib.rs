//! Compiles a rule file into plans, and those into Rust.
//!
//! | pass | what it guarantees |
//! | --- | --- |
//! | `check` | Every variable is bound and has a sort. Every relation depends on the model alone, or on the input. |
//! | `builtins` | Braces, `not`, sets and grown terms are facts, each with a rule that says which of them are needed. |
//! | `fold` | Every clause has at most two premises, or looks up tokens, over one convex set of positions. |
//! | `schedule` | Every step reads earlier buckets only, or belongs to a looping bucket. |
//! | `tables` | Every clause has rules that list, once a model, the labels that it combines. |
//! | `bucket` | For the bucket engine, every relation has a layout and every step has its loops. |
//! | `agenda` | For the agenda engine, every premise has a join and the indexes that it needs. |
//! | `tensor` | For the tensor engine, every relation is an array, and every step a sum of products of their elements. |
//! | `arrays` | For a layer, each element of a given array is an axiom, and it is known which of them the rules can read. |
//! | `choice` | The bucket engine or the agenda engine is the default, for a reason. |
//!
//! [`check`] runs the first two, [`plan_arrays`] its own, and [`plan`] the others. Their result is plain data, which
//! the engines run as it is. [`compile`] writes the same plans out as Rust, and [`explain`] describes them.
//!
//! This crate is a part of `sorites`, which re-exports its stable interface.

mod agenda;
mod arrays;
mod bucket;
mod build;
mod builtins;
mod check;
mod choice;
mod clause;
mod emit;
mod explain;
mod fold;
mod geometry;
mod modes;
mod passes;
mod report;
mod schedule;
mod substitute;
mod tables;
mod tensor;
#[cfg(test)]
mod testing;

pub use sorites_dsl::{
    Diagnostic, Inference, MOST_READ, Phrase, Severity, Source, Sources, Span, read_utf8,
};

pub use arrays::plan_arrays;
pub use build::{Build, BuildError};
pub use check::{Checked, check, check_reading, query};
pub use emit::{FACADE_RUNTIME, Generated, compile};
pub use explain::{Bounds, Complexity, Order, RuleCost, complexity, explain};
pub use passes::plan;
pub use report::Report;

/// The rule file in the standard layout, with its comments, unless it has syntax errors.
pub fn format(source: &Source) -> Result<String, Report> {
    sorites_dsl::format(source).map_err(|errors| Report::new(source.clone().into(), errors))
}
