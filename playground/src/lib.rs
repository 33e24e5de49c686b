//! The compiler and the engines, for a web page. The page sends a request in JSON, and gets an answer in JSON.
//!
//! This crate is a part of `sorites` and has no stable interface of its own.

#[cfg(target_family = "wasm")]
mod exports;
mod marks;
mod pictures;
mod session;

pub use session::Session;
