//! The items of one sentence, filed by where they end, with the edges into them.
//!
//! Each position has a few chains of items, and a label picks one. What is used together thus lies together, however long
//! the sentence is, and no table ever has to grow.

use super::instances::InstanceId;
use crate::core::items::ItemId;

pub(super) const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Item {
    pub label: ItemId,
    pub from: u32,
    pub to: u32,
    /// The one before it in its chain.
    pub previous: u32,
    /// Where its latest edge starts in the list of all.
    last_edge: u32,
}

/// One way to derive an item.
pub(super) enum Edge<'a> {
    /// The number of each token and each item of the chart in the body. Other numbers follow them.
    Rule(InstanceId, &'a [u32]),
    /// Several edges, which lead up from an item along a [`Link`](super::leo::Link) and those above it.
    Skip { item: u32, link: u32 },
}

pub(super) struct Chart {
    pub items: Vec<Item>,
    /// The latest item of each chain.
    chains: Vec<u32>,
    /// How many chains a position has. It is a power of two.
    width: usize,
    /// For each edge in turn: where the one before it into the same item starts, its instance or else [`NONE`], and the rest.
    edges: Vec<u32>,
}

impl Chart {
    pub fn new(positions: usize, labels: usize) -> Chart {
        let width = (labels / 8).next_power_of_two().clamp(4, 64);
        Chart { items: Vec::new(), chains: vec![NONE; positions * width], width, edges: Vec::new() }
    }

    #[inline(always)]
    fn chain(&self, label: ItemId, to: u32) -> usize {
        to as usize * self.width + (label.index() & (self.width - 1))
    }

    /// The latest item of the chain in which those with this label and this end are.
    #[inline(always)]
    pub fn latest(&self, label: ItemId, to: u32) -> u32 {
        self.chains[self.chain(label, to)]
    }

    /// The items from this one back to the first of its chain.
    #[inline(always)]
    fn back_from(&self, item: u32) -> impl Iterator<Item = u32> {
        let some = |item: u32| (item != NONE).then_some(item);
        std::iter::successors(some(item), move |&it| some(self.items[it as usize].previous))
    }

    pub fn ending_at(&self, to: u32) -> impl Iterator<Item = u32> {
        self.chains[to as usize * self.width..][..self.width]
            .iter()
            .flat_map(|&it| self.back_from(it))
    }

    /// `effort` counts the items that are looked at.
    #[inline(always)]
    pub fn find(&self, label: ItemId, from: u32, to: u32, effort: &mut usize) -> Option<u32> {
        self.back_from(self.latest(label, to)).find(|&it| {
            *effort += 1;
            let item = &self.items[it as usize];
            item.label == label && item.from == from
        })
    }

    /// Adds an item that is new.
    #[inline(always)]
    pub fn add(&mut self, label: ItemId, from: u32, to: u32) -> u32 {
        let (chain, number) = (self.chain(label, to), self.items.len() as u32);
        let previous = std::mem::replace(&mut self.chains[chain], number);
        self.items.push(Item { label, from, to, previous, last_edge: NONE });
        number
    }

    #[inline(always)]
    pub fn add_edge(&mut self, head: u32, edge: Edge) {
        let start = self.edges.len() as u32;
        self.edges.push(std::mem::replace(&mut self.items[head as usize].last_edge, start));
        match edge {
            Edge::Rule(instance, body) => self.edges.extend([instance.0].iter().chain(body)),
            Edge::Skip { item, link } => self.edges.extend([NONE, item, link]),
        }
    }

    pub fn edges_into(&self, item: u32) -> impl Iterator<Item = Edge<'_>> {
        let own = |start: u32| self.edges.get(start as usize..);
        let all =
            std::iter::successors(own(self.items[item as usize].last_edge), move |it| own(it[0]));
        all.map(|edge| match edge[1] {
            NONE => Edge::Skip { item: edge[2], link: edge[3] },
            instance => Edge::Rule(InstanceId(instance), &edge[2..]),
        })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.items[..]) + size_of_val(&self.edges[..])
    }
}
