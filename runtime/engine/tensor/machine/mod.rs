//! Runs the nests of a strategy.
//!
//! `lower` gives every array an address for one size of chart, so that an element's place is linear in the variables.
//! Each such expression has a *slot*, which is kept up to date as the variables change. The outer loops of a step
//! therefore cost a few additions each, and its inner loops run in one of two ways.
//!
//! - A *kernel* takes a rectangle of terms and lanes. Any operand that does not lie in rows is gathered, in `tiles`.
//!   The steps that add plain rows to one head are `fused` with its clearing.
//! - A `batch` takes many solutions at once, as columns. It suits sparse arrays, whose loops are short.

mod batch;
mod closure;
mod code;
mod equations;
mod formula;
mod frame;
mod fused;
mod gather;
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
