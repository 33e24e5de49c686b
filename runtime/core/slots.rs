//! A hash table that can be used where it lies in an [image](super::image).

use bytemuck::Pod;
use hashbrown::HashTable;

use crate::core::image::{Array, Image, Reader};
use crate::core::lists::Lists;

/// An entry of a table, which holds all that its hash is made from.
pub(crate) trait Slot: Pod + Default {
    fn hash(&self) -> u64;
}

#[derive(Clone, Debug)]
pub(crate) enum Slots<T: Slot> {
    Growing(HashTable<T>),
    /// A list for each value of the low bits of a hash.
    Frozen(Lists<T>),
}

impl<T: Slot> Default for Slots<T> {
    fn default() -> Self {
        Slots::Growing(HashTable::new())
    }
}

impl<T: Slot> Slots<T> {
    #[inline(always)]
    pub fn find(&self, hash: u64, mut is_it: impl FnMut(&T) -> bool) -> Option<&T> {
        match self {
            Slots::Growing(table) => table.find(hash, is_it),
            Slots::Frozen(lists) => find_frozen(lists, hash, &mut is_it),
        }
    }

    /// The table to add to.
    #[inline(always)]
    pub fn growing(&mut self) -> &mut HashTable<T> {
        if let Slots::Frozen(lists) = self {
            *self = Slots::Growing(thawed(&lists.all));
        }
        let Slots::Growing(table) = self else { unreachable!("it has been thawed") };
        table
    }

    pub fn len(&self) -> usize {
        match self {
            Slots::Growing(table) => table.len(),
            Slots::Frozen(lists) => lists.all.len(),
        }
    }
}

#[inline]
fn find_frozen<'a, T: Slot>(
    lists: &'a Lists<T>,
    hash: u64,
    is_it: &mut impl FnMut(&T) -> bool,
) -> Option<&'a T> {
    lists.get(hash as u32 & (lists.count() as u32).wrapping_sub(1)).iter().find(|slot| is_it(slot))
}

#[cold]
fn thawed<T: Slot>(slots: &Array<T>) -> HashTable<T> {
    let mut table = HashTable::with_capacity(slots.len());
    slots.iter().for_each(|slot| _ = table.insert_unique(slot.hash(), *slot, T::hash));
    table
}

impl<T: Slot> Image for Slots<T> {
    fn write(&self, out: &mut Vec<u8>) {
        match self {
            Slots::Frozen(lists) => lists.write(out),
            Slots::Growing(table) => {
                let count = (table.len() / 4).next_power_of_two();
                Lists::new(
                    count,
                    table.iter().map(|it| (it.hash() as u32 & (count as u32 - 1), *it)),
                )
                .write(out)
            }
        }
    }

    fn read(from: &mut Reader) -> Option<Self> {
        Lists::read(from).map(Slots::Frozen)
    }
}
