//! Picks derivations out of a forest, and presents them as the rules' `output` lines say.

mod best;
mod consensus;
mod links;
mod output;
mod packed;
mod path;
mod ranking;
mod rescore;
mod sample;
mod votes;

pub(crate) use best::k_best;
pub(crate) use consensus::{Posteriors, consensus};
pub(crate) use links::link_posteriors;
pub(crate) use output::{Found, Outputs};
pub(crate) use packed::packed;
pub use packed::{ForestEdge, ForestNode, PackedForest};
pub use rescore::Rescoring;
pub(crate) use sample::samples;
pub use votes::Link;
