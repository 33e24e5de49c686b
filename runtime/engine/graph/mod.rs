//! Hypergraphs of items, and their values in any semiring, cycles included.

mod components;
mod hypergraph;
mod linear;
mod newton;
mod reverse;

pub(crate) use components::Components;
pub(crate) use hypergraph::{Below, Graph, GraphBuilder, OrderedEdges, nothing_below};
pub(crate) use linear::{Elimination, Update};
pub(crate) use reverse::Reached;
