//! A set of items, numbered in the order of their arrival.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use sorites_ir::RelationId;

use crate::core::term::{Digest, Term};

/// The number of an item. Sets of items that build on each other share one numbering.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ItemId(u32);

impl ItemId {
    #[inline]
    pub(crate) fn new(index: usize) -> Self {
        ItemId(u32::try_from(index).expect("memory runs out before the numbers do"))
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    /// The item that comes so much later.
    #[inline]
    pub(crate) fn plus(self, offset: u32) -> Self {
        ItemId(self.0 + offset)
    }
}

/// Items that joins can read.
pub(crate) trait Layer {
    fn visit(&self, relation: RelationId, visit: &mut dyn FnMut(ItemId, &[Term]));
}

impl Layer for Items {
    fn visit(&self, relation: RelationId, visit: &mut dyn FnMut(ItemId, &[Term])) {
        self.of(relation).iter().for_each(|&item| visit(item, self.get(item).1));
    }
}

/// Distinct items, each a relation and its arguments.
#[derive(Clone, Debug, Default)]
pub struct Items {
    first: usize,
    list: List,
    /// The place of each item in the list.
    index: HashTable<(u32, Digest)>,
    by_relation: Vec<Vec<ItemId>>,
}

#[derive(Clone, Debug, Default)]
struct List {
    /// Each item's relation, and where its arguments end.
    heads: Vec<(u32, u32)>,
    arguments: Vec<Term>,
}

impl List {
    #[inline]
    fn get(&self, index: usize) -> (RelationId, &[Term]) {
        let start = index.checked_sub(1).map_or(0, |previous| self.heads[previous].1);
        let (relation, end) = self.heads[index];
        (RelationId(relation as usize), &self.arguments[start as usize..end as usize])
    }
}

impl Items {
    /// An empty set whose numbers follow those of `below`.
    pub fn above(below: &Items) -> Self {
        Items::starting_at(below.end())
    }

    pub(crate) fn starting_at(first: usize) -> Self {
        Items { first, ..Items::default() }
    }

    /// The number of the item, and whether it is new.
    pub fn insert(&mut self, relation: RelationId, arguments: &[Term]) -> (ItemId, bool) {
        let list = &mut self.list;
        let digest = Digest::new(relation.0, arguments.iter().copied());
        let entry = self.index.entry(
            digest.hash(),
            |&(index, own)| own == digest && list.get(index as usize) == (relation, arguments),
            |&(_, own)| own.hash(),
        );
        let vacant = match entry {
            Entry::Occupied(known) => {
                return (ItemId::new(self.first + known.get().0 as usize), false);
            }
            Entry::Vacant(vacant) => vacant,
        };
        let id = ItemId::new(self.first + list.heads.len());
        vacant.insert((list.heads.len() as u32, digest));
        list.arguments.extend_from_slice(arguments);
        list.heads.push((relation.0 as u32, list.arguments.len() as u32));
        if self.by_relation.len() <= relation.0 {
            self.by_relation.resize(relation.0 + 1, Vec::new());
        }
        self.by_relation[relation.0].push(id);
        (id, true)
    }

    pub(crate) fn find(&self, relation: RelationId, arguments: &[Term]) -> Option<ItemId> {
        let digest = Digest::new(relation.0, arguments.iter().copied());
        let is_it = |&(index, own): &(u32, Digest)| {
            own == digest && self.list.get(index as usize) == (relation, arguments)
        };
        let (index, _) = self.index.find(digest.hash(), is_it)?;
        Some(ItemId::new(self.first + *index as usize))
    }

    #[inline]
    pub(crate) fn get(&self, item: ItemId) -> (RelationId, &[Term]) {
        self.list.get(self.offset(item))
    }

    /// The items of one relation.
    pub(crate) fn of(&self, relation: RelationId) -> &[ItemId] {
        self.by_relation.get(relation.0).map_or(&[], Vec::as_slice)
    }

    /// How many items of this set come before `item`.
    #[inline]
    pub(crate) fn offset(&self, item: ItemId) -> usize {
        item.index() - self.first
    }

    pub(crate) fn holds(&self, item: ItemId) -> bool {
        (self.first..self.end()).contains(&item.index())
    }

    pub(crate) fn ids(&self) -> impl ExactSizeIterator<Item = ItemId> + use<> {
        (self.first..self.end()).map(ItemId::new)
    }

    pub(crate) fn first(&self) -> usize {
        self.first
    }

    pub(crate) fn end(&self) -> usize {
        self.first + self.list.heads.len()
    }
}
