//! Fills just a chosen few of a chart's items, where vectors along whole rows would mostly be wasted.
//!
//! A *projection* sorts the labels into classes, as `NP_0` and `NP_1` are both an `NP`. A *node* is a class at some
//! positions, and has a value for each member. A search chooses the nodes. The sums between them are then listed once, and
//! that list serves the forward pass, the backward pass and decoding.

mod blocks;
mod decode;
mod index;
mod nodes;
mod projection;
mod solution;
mod sums;

pub(super) use blocks::Blocks;
pub(crate) use decode::Objective;
pub(super) use decode::best_nodes;
pub(super) use index::Index;
pub(super) use nodes::{Choice, Nodes};
pub(super) use projection::Projection;
pub(super) use solution::Solution;
pub(super) use sums::Sums;
