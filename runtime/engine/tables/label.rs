//! The numbers by which an engine knows labels and the entries of lexicons.

use bytemuck::{Pod, Zeroable};

use crate::core::image::image;
use crate::core::items::ItemId;

/// The terms of an item, as a dense number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Label(pub u32);

impl Label {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The entries that have one key.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Found {
    pub(super) first: ItemId,
    pub(super) shape: u32,
}

image!(Label { 0 });
image!(Found { first, shape });
