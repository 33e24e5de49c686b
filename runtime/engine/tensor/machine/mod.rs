//! Runs the nests of a strategy.
//!
//! `lower` gives every array an address for one size of chart, so that an element's place is linear in the variables.
//! Each such expression has a *slot*, which is kept up to date as the variables change. The outer loops of a step
//! therefore cost a few additions each, and its inner loops run in one of two ways.
//!
//! - A *kernel* takes a rectangle of terms and lanes. `tiles` gathers any operand that does not lie in rows.
//! - A `batch` takes many solutions at once, as columns. It suits sparse arrays, whose loops are short.

mod batch;
mod closure;
mod code;
mod frame;
mod index;
mod kernel;
mod layout;
mod lower;
mod memory;
mod registers;
mod run;
mod sites;
mod sparse_product;
mod state;
mod tables;
mod tiles;
mod vectors;
mod workspace;

pub(super) use memory::Stop;
pub(super) use tables::Weights;
pub(super) use workspace::{Job, Listing, Workspace};
