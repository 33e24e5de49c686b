//! The cost model. It sees the sizes of a model and of an input, and chooses how the chart is stored and filled.
//!
//! A poor estimate costs time and never changes a result, since every choice computes the same sums.
//!
//! | module | job |
//! | --- | --- |
//! | `sizes` | all that the choices may depend on, in round numbers |
//! | `estimates` | how many values each variable takes, and how full each store is |
//! | `storage`, `sparse` | the ways to number labels and to store items, and the axes of a sparse store |
//! | `query`, `order` | a step as a join, and its loops for some choice of the innermost ones |
//! | `projection` | the bounds of the outer loops |
//! | `cost` | what a nest of loops costs, in about nanoseconds |
//! | `fusion`, `prefetch` | which steps share a loop, and which loops fetch ahead |
//! | `strategy`, `chooser` | the search among all those |

mod chooser;
mod cost;
mod describe;
mod estimates;
mod fusion;
mod nest;
mod order;
mod prefetch;
mod projection;
mod query;
mod sizes;
mod sparse;
mod storage;
mod strategy;

pub use chooser::{Choice, Override};
pub(super) use fusion::{Cell, Fusion, LANE, Member};
pub(super) use nest::{Binder, Body, Nest, Numbers, Operand, Prefetch, Scan};
pub(super) use query::{Atom, Source};
pub(super) use sizes::Sizes;
pub(crate) use strategy::Goal;
pub(super) use strategy::{Queries, Strategy};
