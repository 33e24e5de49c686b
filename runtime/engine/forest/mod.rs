//! All the derivations of an input in terms of the author's rules, whichever engine filled the chart.

mod divergence;
mod explore;
mod named;
mod steps;

pub(crate) use explore::{Edge, Forest, Solved, stored_edges};
pub(crate) use named::Named;
pub(crate) use steps::{Inference, unfold};
