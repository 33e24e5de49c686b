//! Gives the nests of a strategy their addresses, for one shape of chart.

mod arrays;
mod fusion;
mod kernels;
mod looping;
mod rescaling;
mod routines;
mod steps;

pub(super) use arrays::SharedTables;
pub(super) use looping::Looping;
pub(super) use steps::{Code, lower};
