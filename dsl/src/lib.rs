//! Reads the text of a rule file into a syntax tree, and shows diagnostics about that text.
//!
//! This crate is a part of `sorites` and has no stable interface of its own.

pub mod ast;
mod diagnostic;
mod expected;
mod grammar;
mod parse;

pub use diagnostic::{Diagnostic, Severity, Source, Span};
pub use parse::parse;
