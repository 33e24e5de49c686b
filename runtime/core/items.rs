//! A set of items, numbered in the order of their arrival.

use bytemuck::{Pod, Zeroable};
use hashbrown::hash_table::Entry;
use sorites_ir::RelationId;

use crate::core::image::{Array, image};
use crate::core::slots::{Slot, Slots};
use crate::core::term::{Digest, Digested, Term};

/// The number of an item. Sets of items that build on each other share one numbering.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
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
    index: Slots<Digested>,
    by_relation: Vec<Array<ItemId>>,
}

#[derive(Clone, Debug, Default)]
struct List {
    /// Each item's relation, and where its arguments end.
    heads: Array<[u32; 2]>,
    arguments: Array<Term>,
}

image!(ItemId { 0 });
image!(Items { first, list, index, by_relation });
image!(List { heads, arguments });

impl List {
    #[inline]
    fn get(&self, index: usize) -> (RelationId, &[Term]) {
        let start = index.checked_sub(1).map_or(0, |previous| self.heads[previous][1]);
        let [relation, end] = self.heads[index];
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
        let entry = self.index.growing().entry(
            digest.hash(),
            |&Digested(index, own)| {
                own == digest && list.get(index as usize) == (relation, arguments)
            },
            Slot::hash,
        );
        let vacant = match entry {
            Entry::Occupied(known) => {
                return (ItemId::new(self.first + known.get().0 as usize), false);
            }
            Entry::Vacant(vacant) => vacant,
        };
        vacant.insert(Digested(list.heads.len() as u32, digest));
        (self.push(relation, arguments), true)
    }

    /// Adds an item that is known to be new. It can be listed, but [`Items::find`] and [`Items::insert`] do not see it.
    #[inline]
    pub(crate) fn push(&mut self, relation: RelationId, arguments: &[Term]) -> ItemId {
        let (id, list) = (ItemId::new(self.end()), &mut self.list);
        list.arguments.to_mut().extend_from_slice(arguments);
        list.heads.to_mut().push([relation.0 as u32, list.arguments.len() as u32]);
        if self.by_relation.len() <= relation.0 {
            self.by_relation.resize(relation.0 + 1, Array::default());
        }
        self.by_relation[relation.0].to_mut().push(id);
        id
    }

    pub(crate) fn find(&self, relation: RelationId, arguments: &[Term]) -> Option<ItemId> {
        let digest = Digest::new(relation.0, arguments.iter().copied());
        let is_it = |&Digested(index, own): &Digested| {
            own == digest && self.list.get(index as usize) == (relation, arguments)
        };
        let Digested(index, _) = self.index.find(digest.hash(), is_it)?;
        Some(ItemId::new(self.first + *index as usize))
    }

    #[inline]
    pub(crate) fn get(&self, item: ItemId) -> (RelationId, &[Term]) {
        self.list.get(self.offset(item))
    }

    /// The items of one relation.
    pub(crate) fn of(&self, relation: RelationId) -> &[ItemId] {
        self.by_relation.get(relation.0).map_or(&[], |items| items)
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
