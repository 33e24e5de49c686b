//! Gives the nests of a strategy their addresses, for one shape of chart.

mod arrays;
mod kernels;
mod rescaling;
mod routines;
mod steps;

pub(super) use arrays::SharedTables;
pub(super) use steps::{Code, Looping, lower};
