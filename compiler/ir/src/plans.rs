//! All that the compiler makes of a checked program.

use crate::{agenda, bucket, tensor};

/// A plan for each engine that can run a program.
#[derive(Clone, Debug)]
pub struct Plans {
    /// The bucket parser, unless the rules read trees or are too large for one.
    pub bucket: Option<(bucket::Plan, bucket::Loops)>,
    /// The agenda parser, which every program has.
    pub agenda: (agenda::Plan, agenda::Joins),
    /// The tensor parser, if the bucket parser is preferred and the labels can be numbered.
    pub tensor: Option<tensor::Plan>,
    /// Whether the compiler expects the bucket parser to be the faster.
    pub prefers_bucket: bool,
}
