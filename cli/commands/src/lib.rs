//! The commands that need no compiler, such as `parse` and `train`. The `sorites` command has them, and so has every
//! program that it builds from a rule file.
//!
//! This crate is a part of `sorites` and has no stable interface of its own.

mod allocator;
mod common;
mod failure;
mod fit;
mod interrupt;
mod job;
mod loading;
mod model;
mod parse;
mod printer;
pub mod progress;
mod reading;
mod saving;
mod shards;
mod strategy;
mod train;

pub use allocator::give_back_large_arrays;
pub use common::{Threads, spare_inputs};
pub use failure::{Failure, exit, say};
pub use job::{Job, ON_BEHALF, standalone};
pub use loading::{Examples, Loading, show_warnings};
pub use model::{ModelOptions, Start};
pub use reading::Reading;
pub use sorites_records::json;
pub use strategy::{EngineName, Strategy};
