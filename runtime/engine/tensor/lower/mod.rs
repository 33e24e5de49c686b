//! Compiles the nests of a strategy into one routine, for one shape of chart.
//!
//! | module | job |
//! | --- | --- |
//! | `context` | the state that all the others share, and the values of variables |
//! | `program` | the loops over buckets, and the parts of the routine |
//! | `addresses` | where the elements of dense arrays lie |
//! | `binders` | the loops and the tests that take one solution at a time |
//! | `strips`, `lanes` | the same for an innermost loop that runs in vectors |
//! | `sums`, `listings` | what becomes of the solutions |
//! | `fusion` | one vector loop for several steps |
//! | `sparse` | scans of indexes, and additions to sparse stores |
//! | `sites` | work on all the labels at some positions |
//! | `arithmetic`, `formulas`, `functions` | sums and products, computed weights, and `exp` and `log` |
//! | `rescaling` | which stores can be kept in range by one factor |

mod addresses;
mod arithmetic;
mod binders;
mod context;
mod formulas;
mod functions;
mod fusion;
mod lanes;
mod listings;
mod program;
mod rescaling;
mod sites;
mod sparse;
mod strips;
mod sums;

pub(super) use context::Task;
pub(super) use program::lower;
