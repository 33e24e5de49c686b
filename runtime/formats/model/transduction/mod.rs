//! Transduction grammars in the notation of the papers.
//!
//! The forms of its productions tell what kind a grammar is, and so which facts it becomes.

mod names;
mod production;
mod read;
mod write;

pub(super) use read::{read, recognises};
pub(super) use write::{check, write};
