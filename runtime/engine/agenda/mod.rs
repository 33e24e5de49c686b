//! The agenda engine, for charts in which most items never arise. It keeps only those that are derived,
//! exhaustively, within a beam or best-first.
//!
//! It works on *sites*. A site is a relation at some positions, such as `phrase(_, 2, 5)`, and its items
//! differ only in their labels. When a site first has items, the joins find the sites that it combines
//! with, such as `phrase(_, 5, 7)`, and add an edge into `phrase(_, 2, 7)`. That site waits in the bucket
//! for its time. On its turn, the tables say which labels each of its edges combines.

mod affine;
mod backward;
mod beam;
mod best_first;
mod checks;
mod code;
mod cycle;
mod dense;
mod directory;
mod engine;
mod estimate;
mod explore;
mod fill;
mod filled;
mod hypergraph;
mod instance;
mod key;
mod offers;
mod pairs;
mod pass;
mod planned;
mod queue;
mod row;
mod site;
mod sites;
mod stencil;
mod sums;
mod tables;

pub use code::{AgendaParser, Axioms, Joins};
pub(crate) use engine::Engine;
pub(crate) use explore::Explorer;
pub(crate) use filled::Filled;
pub use offers::{Offers, Operands};
pub use site::Site;
pub use sites::Sites;
