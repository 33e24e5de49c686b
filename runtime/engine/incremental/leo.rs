//! Skips the items of a right recursion until it is known that they are needed, as Leo (1991) does.
//!
//! Under `list -> item list`, each item of a list completes a list for every item before it, which is quadratic. But
//! there is only one thing to do with a `list` that starts at `J`, wherever it ends: to complete the one that starts an item
//! earlier. That is a *link*. Links form a chain, which is followed once, and a new `list` goes straight to its top.
//! Only if the goal uses that top are the items between filled in, with their edges. So every result stays exact.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::chart::{Chart, Edge};
use super::instances::InstanceId;
use crate::core::items::ItemId;

/// A label and a start: the items that differ only in their ends.
pub(super) type Start = (ItemId, u32);

/// The only edge that any item with some [`Start`] can take part in.
pub(super) struct Link {
    pub instance: InstanceId,
    /// As in [`Edge::Rule`].
    pub body: SmallVec<[u32; 4]>,
    /// The place of the item there.
    pub place: usize,
    pub head: Start,
}

#[derive(Default)]
pub(super) struct Links {
    /// Each with the number of the link for its head if there is one, and with the head of the last link of its chain.
    all: Vec<(Link, Option<u32>, Start)>,
    numbers: FxHashMap<Start, Option<u32>>,
}

impl Links {
    /// The number of the link for a start and the top of its chain, if it has a link. `find` is asked about each new start.
    pub fn chain(
        &mut self,
        start: Start,
        mut find: impl FnMut(Start) -> Option<Link>,
    ) -> Option<(u32, Start)> {
        let (mut new, mut next) = (Vec::new(), start);
        // A start has no link while its chain is being followed, which ends a chain that goes round.
        let mut above = loop {
            if let Some(&known) = self.numbers.get(&next) {
                break known;
            }
            self.numbers.insert(next, None);
            let Some(link) = find(next) else { break None };
            new.push((std::mem::replace(&mut next, link.head), link));
        };
        for (start, link) in new.into_iter().rev() {
            let top = above.map_or(link.head, |it| self.all[it as usize].2);
            self.all.push((link, above, top));
            above = Some(self.all.len() as u32 - 1);
            self.numbers.insert(start, above);
        }
        above.map(|link| (link, self.all[link as usize].2))
    }

    /// Adds the items and the edges that were skipped on the way to `top`.
    pub fn fill_in(&self, top: u32, chart: &mut Chart) {
        let skips = chart.edges_into(top).filter_map(|edge| match edge {
            Edge::Skip { item, link } => Some((link, item)),
            Edge::Rule(..) => None,
        });
        let skips = Vec::from_iter(skips);
        // Chains may join, and an item on one may have been derived in another way too.
        let (mut items, to) =
            (FxHashMap::from_iter(skips.iter().copied()), chart.items[top as usize].to);
        for mut next in skips.into_iter().map(Some) {
            while let Some((link, item)) = next.take() {
                let (Link { instance, body, place, head }, above, _) = &self.all[link as usize];
                let head = above.map_or(top, |above| {
                    *items
                        .entry(above)
                        .or_insert_with(|| next.insert((above, chart.add(head.0, head.1, to))).1)
                });
                let mut body = body.clone();
                body[*place] = item;
                chart.add_edge(head, Edge::Rule(*instance, &body));
            }
        }
    }
}
