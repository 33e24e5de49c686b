//! Runs a routine on an input: puts its arrays into memory, and does the work that it leaves to Rust.
//!
//! | module | job |
//! | --- | --- |
//! | `workspace` | all that one thread keeps from input to input |
//! | `memory` | the two arrays of a routine |
//! | `loading`, `tables` | gives the arguments their values, and lays out the tables |
//! | `elements` | copies arrays of weights in, and their marginals out |
//! | `counts` | reads expected counts out |
//! | `requests` | resumes a routine until it ends |
//! | `closure`, `equations` | sums over the cycles of looping buckets |
//! | `measure`, `rescaling` | finds the labels in use, and keeps floats in range |

mod closure;
mod counts;
mod elements;
mod equations;
mod loading;
mod measure;
mod memory;
mod requests;
mod rescaling;
mod tables;
mod workspace;

pub(super) use loading::Job;
pub(super) use memory::Stop;
pub(super) use tables::Weights;
pub(super) use workspace::{Listing, Workspace};
