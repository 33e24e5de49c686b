//! Blends dependency trees, and projects trees onto translations.
//!
//! | module | job |
//! | --- | --- |
//! | `document` | the sentences of a file |
//! | `eisner`, `spanning_tree` | the best tree under scores for the arcs, with no crossing arcs and with them |
//! | `weights`, `blend` | what the vote of each parser counts for, and the trees with the most votes |
//! | `projection`, `constituents` | carry dependencies and constituents over |
//!
//! This crate is a part of the `sorites` command, and has no stable interface.

mod blend;
mod constituents;
mod document;
mod eisner;
mod projection;
mod spanning_tree;
mod weights;

pub use blend::Blender;
pub use document::Document;
pub use projection::{Projected, Projection};
pub use weights::Weights;
