//! The text of the rule files that ship with Sorites, for `include` to read.
//!
//! It holds only text and depends on nothing, which is why the compiler may depend on it. This crate is a
//! part of `sorites` and has no stable interface of its own.

/// The name and the text of each algorithm.
pub const ALGORITHMS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/algorithms.rs"));

/// The same for the files that algorithms include.
pub const COMMON: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/common.rs"));

/// The folder that has the files of the algorithms, for a build script.
pub const FOLDER: &str = env!("CARGO_MANIFEST_DIR");
