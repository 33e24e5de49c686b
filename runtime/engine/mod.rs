//! From a plan, a model and an input to values, derivations and reverse values.

pub(crate) mod agenda;
pub(crate) mod algorithm;
pub(crate) mod bucket;
mod builtin;
pub(crate) mod decode;
pub(crate) mod evaluator;
mod forest;
mod graph;
pub(crate) mod ground;
pub mod insight;
pub(crate) mod loaded;
pub(crate) mod logic;
pub(crate) mod marginals;
pub(crate) mod numeric;
pub(crate) mod oracle;
mod oversize;
pub(crate) mod parser;
pub(crate) mod paths;
mod preparation;
pub(crate) mod reason;
pub(crate) mod reverse;
mod scratch;
pub(crate) mod search;
mod simd;
mod tables;
pub(crate) mod tensor;
pub(crate) mod weighting;
