//! Reads the text of a rule file into a syntax tree, shows diagnostics about that text, and prints
//! it again.
//!
//! This crate is a part of `sorites` and has no stable interface of its own.

pub mod ast;
mod diagnostic;
mod expected;
mod format;
mod grammar;
mod include;
mod inference;
mod latex;
mod limits;
mod names;
mod parse;
mod source;
mod tokens;

pub use diagnostic::{Diagnostic, Severity};
pub use format::{excerpt, format, one_line};
pub use include::{Loaded, MOST_READ, Read, load, read_utf8};
pub use inference::{Inference, Phrase};
pub use latex::latex;
pub use names::{Name, Occurrence, occurrences};
pub use parse::parse;
pub use source::{Source, Sources, Span};
