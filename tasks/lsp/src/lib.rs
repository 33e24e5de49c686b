//! Helps an editor with rule files, over the Language Server Protocol.
//!
//! | module | job |
//! | --- | --- |
//! | `transport`, `server` | read messages, and hand each to its handler |
//! | `workspace`, `analysis` | keep the text of each file, and what the compiler makes of it |
//! | `diagnostics`, `hover`, `navigation`, `rename`, `completion` | one feature each |
//! | `positions`, `uri` | turn the protocol's places into offsets and paths, and back |
//!
//! This crate is a part of `sorites` and has no stable interface of its own.

mod analysis;
mod completion;
mod diagnostics;
mod hover;
mod keywords;
mod navigation;
mod positions;
mod rename;
mod server;
mod transport;
mod uri;
mod workspace;

pub use server::{Ending, serve};
