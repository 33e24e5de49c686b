//! Sites, their buckets and the edges between them, as plain numbers.

use sorites_ir::StepId;
use sorites_ir::StoreId;

use super::directory::{NONE, Positions};

/// A relation at some positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site(pub(super) u32);

/// Where a site is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spot {
    pub key: Positions,
    /// [`NONE`] for a number that is no site.
    pub store: StoreId,
    pub bucket: BucketId,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub step: StepId,
    pub head: Site,
    /// Its premises, with [`UNIT`] for a second that it lacks. If its step has none, the number of
    /// its look-up and where its tokens are listed.
    pub operands: [u32; 2],
}

impl Spot {
    pub(super) const NOWHERE: Spot =
        Spot { key: Positions::EMPTY, store: StoreId(NONE), bucket: BucketId::FIRST };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct BucketId(pub u32);

impl BucketId {
    pub const FIRST: BucketId = BucketId(0);
}
