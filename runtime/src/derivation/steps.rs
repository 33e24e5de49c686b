//! A derivation as a flat list, so that no depth can overflow the stack.

use super::Edge;
use crate::logic::ItemId;

/// An item of a derivation. The steps of its premises follow it, in order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub item: ItemId,
    /// The rule that derives it, unless it is a leaf.
    pub rule: Option<usize>,
    pub premises: usize,
}

/// The derivation of `root` in which `choose`, given an item and its place in the list, gives its
/// edge.
pub(super) fn unfold(
    root: ItemId,
    mut choose: impl FnMut(ItemId, usize) -> Option<Edge>,
) -> Vec<Step> {
    let (mut steps, mut pending) = (Vec::new(), vec![root]);
    while let Some(item) = pending.pop() {
        let edge = choose(item, steps.len());
        let premises = edge.as_ref().map_or(&[][..], |edge| &edge.premises);
        steps.push(Step {
            item,
            rule: edge.as_ref().map(|edge| edge.rule),
            premises: premises.len(),
        });
        pending.extend(premises.iter().rev());
    }
    steps
}
