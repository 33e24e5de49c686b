//! The nodes that a search has chosen, by their cells.

use std::ops::Range;

use sorites_ir::{IndexVec, StoreId};

use super::projection::Projection;
use crate::engine::bucket::chart::Directory;
use crate::engine::bucket::code::Cell;
use crate::engine::tables::Label;

/// A class that is to be filled in at a cell.
#[derive(Clone, Copy)]
pub(crate) struct Choice {
    pub store: StoreId,
    pub cell: Cell,
    pub class: Label,
    /// About the power of two that its values have, if those are sums of floats.
    pub exponent: i64,
}

pub(crate) struct Node {
    /// All the nodes of a cell have the greatest exponent that was chosen for any.
    pub choice: Choice,
    /// Where the values of its members lie among all.
    pub values: Range<usize>,
    pub is_boolean: bool,
}

pub(crate) struct Nodes {
    /// Those of one cell lie together, in the order of their classes. The last is the [unit](Nodes::unit).
    pub all: Vec<Node>,
    /// For each store, the number of the first cell in each row.
    rows: IndexVec<StoreId, Vec<usize>>,
    /// For each cell, and for one more, its first node.
    starts: Vec<u32>,
}

impl Nodes {
    pub fn new(mut chosen: Vec<Choice>, directory: &Directory, projection: &Projection) -> Nodes {
        let mut cells = 0;
        let rows = directory.stores.iter().map(|store| {
            let next = |&length: &u32| {
                cells += length as usize;
                cells - length as usize
            };
            Vec::from_iter(store.rows.lengths.iter().map(next))
        });
        let mut nodes = Nodes { rows: rows.collect(), all: Vec::new(), starts: Vec::new() };
        chosen.sort_unstable_by_key(|it| (nodes.number(it.store, it.cell), it.class));
        let mut values = 0;
        for together in chosen.chunk_by(|a, b| (a.store, a.cell) == (b.store, b.cell)) {
            let Choice { store, cell, .. } = together[0];
            nodes.starts.resize(nodes.number(store, cell) + 1, nodes.all.len() as u32);
            let exponent = together.iter().map(|it| it.exponent).fold(i64::MIN, i64::max);
            for &choice in together {
                let start = values;
                values += projection.members(choice.class).len();
                let (choice, is_boolean) =
                    (Choice { exponent, ..choice }, directory.stores[store].is_boolean);
                nodes.all.push(Node { choice, values: start..values, is_boolean });
            }
        }
        nodes.starts.resize(cells + 1, nodes.all.len() as u32);
        let choice = Choice {
            store: StoreId::default(),
            cell: Cell::default(),
            class: Label::default(),
            exponent: 0,
        };
        nodes.all.push(Node { choice, values: values..values + 1, is_boolean: true });
        nodes
    }

    #[inline(always)]
    fn number(&self, store: StoreId, cell: Cell) -> usize {
        self.rows[store][cell.row as usize] + cell.lane as usize
    }

    /// The nodes of a cell.
    #[inline(always)]
    pub fn at(&self, store: StoreId, cell: Cell) -> Range<usize> {
        let number = self.number(store, cell);
        self.starts[number] as usize..self.starts[number + 1] as usize
    }

    /// The one among the nodes of a cell that has a class.
    #[inline]
    pub fn find(&self, among: Range<usize>, class: Label) -> Option<usize> {
        let place = self.all[among.clone()].binary_search_by_key(&class, |it| it.choice.class);
        place.ok().map(|place| among.start + place)
    }

    /// Stands for the second premise of a step that has only one. Its value is one.
    pub fn unit(&self) -> usize {
        self.all.len() - 1
    }

    /// Where the value of an item lies, if its node was chosen.
    pub fn place(
        &self,
        store: StoreId,
        label: Label,
        cell: Cell,
        projection: &Projection,
    ) -> Option<usize> {
        let node = self.find(self.at(store, cell), projection.class(label))?;
        Some(self.all[node].values.start + projection.place(label) as usize)
    }
}
