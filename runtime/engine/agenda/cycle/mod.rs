//! Solves sites that depend on each other, an item at a time.
//!
//! An agenda finds their items and the edges between those. The edges are then ordered, and only
//! where they really go round is there an equation to solve. Most items lead to no other of these
//! sites, and are set aside as *sinks*.

mod equations;
mod explore;
mod members;
mod solve;

pub(crate) use members::Cycle;
