//! The bucket engine, for charts in which most positions have items. It keeps arrays over positions, and stores no edges.
//!
//! A *bucket* is a set of items that do not depend on each other, such as the phrases of one width in CKY.
//! The loops go through the buckets in order. For each step they give *runs*: some neighbouring cells,
//! each of which gains a sum of products. A kernel then applies the step's table of labels to the runs,
//! with one cell in each lane of a vector.

mod astar;
mod axioms;
mod backward;
mod cells;
mod chart;
mod coarse_model;
mod coarse_to_fine;
mod code;
mod demand;
mod engine;
mod explore;
mod fill;
mod filled;
mod hooks;
mod instance;
mod kernel;
mod labels;
mod looping;
mod matrix;
mod packed;
mod partial;
mod pass;
mod planned;
mod pruned;
mod queries;
mod rescale;
mod reverse_chart;
mod search;
mod table;
mod weights;

pub use code::{Axioms, BucketParser, Cell, Frame, Loops, Order, Position, Rows, Runs};
pub(crate) use engine::Engine;
pub(crate) use explore::Explorer;
pub(crate) use pruned::Objective;
