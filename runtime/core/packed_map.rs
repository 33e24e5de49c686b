//! A map from short lists of terms, for when it is far larger than the caches.
//!
//! A look-up then waits for memory, and a branch on its result keeps the next from starting. A
//! caller that has many keys can [`warm`](PackedMap::warm) them all first, and those waits overlap.
//! That takes a key's slot to be in one known place, which the usual hash tables do not offer.

use std::hint::black_box;

use crate::core::keys::Keys;
use crate::core::pages;
use crate::core::term::Term;

/// A key in one integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Packed(u64);

impl Packed {
    /// The key of no terms.
    pub const EMPTY: Packed = Packed(0);
}

/// No term has the highest bit clear and all the others set.
const VACANT: Packed = Packed(0x7fff_ffff_7fff_ffff);

/// A table with fewer slots than this stays in the cache.
const LARGE: usize = 1 << 12;

/// Packs keys that all have one length. Those of more than two terms get numbers.
#[derive(Debug, Default)]
pub(crate) struct Packer(Keys);

impl Packer {
    /// `None` for a key that has never been added, if that can be told.
    #[inline(always)]
    pub fn pack(&self, key: &[Term]) -> Option<Packed> {
        match key {
            [] => Some(Packed::EMPTY),
            [first] => Some(Packed(first.bits().into())),
            [first, second] => {
                Some(Packed(u64::from(second.bits()) << 32 | u64::from(first.bits())))
            }
            _ => self.0.find(key).map(|number| Packed(number.into())),
        }
    }

    #[inline(always)]
    pub fn add(&mut self, key: &[Term]) -> Packed {
        self.pack(key).unwrap_or_else(|| Packed(self.0.number(key).into()))
    }

    /// Fills `key`, which has the right length.
    pub fn unpack(&self, Packed(packed): Packed, key: &mut [Term]) {
        match key.len() {
            length @ 0..=2 => key.copy_from_slice(
                &[packed as u32, (packed >> 32) as u32].map(Term::from_bits)[..length],
            ),
            _ => key.copy_from_slice(self.0.get(packed as u32)),
        }
    }
}

/// Open addressing, with from two to three in five slots taken.
#[derive(Debug)]
pub(crate) struct PackedMap<V> {
    slots: Vec<(Packed, V)>,
    len: usize,
}

impl<V: Copy + Default> Default for PackedMap<V> {
    fn default() -> Self {
        PackedMap { slots: vec![(VACANT, V::default()); 64], len: 0 }
    }
}

impl<V: Copy + Default> PackedMap<V> {
    /// The order of the homes is the same for any number of slots, so growing goes through memory
    /// from one end to the other.
    #[inline(always)]
    fn home(&self, key: Packed) -> usize {
        let product = u128::from(key.0 ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
        let hash = (product as u64 ^ (product >> 64) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        ((u128::from(hash) * self.slots.len() as u128) >> 64) as usize
    }

    /// The slot that has a key, or the vacant one where it would go.
    #[inline(always)]
    fn slot(&self, key: Packed) -> usize {
        let mut slot = self.home(key);
        while self.slots[slot].0 != key && self.slots[slot].0 != VACANT {
            slot = if slot + 1 == self.slots.len() { 0 } else { slot + 1 };
        }
        slot
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether warming is worth the while.
    pub fn is_large(&self) -> bool {
        self.slots.len() > LARGE
    }

    /// Brings the slots for these keys into the cache.
    #[inline]
    pub fn warm(&self, keys: impl Iterator<Item = Packed>) {
        if self.is_large() {
            let read = |slot: usize| self.slots[slot.min(self.slots.len() - 1)].0.0;
            // A search may run on into the next cache line.
            black_box(
                keys.map(|key| self.home(key))
                    .fold(0, |all, home| all ^ read(home) ^ read(home + 1)),
            );
        }
    }

    #[inline(always)]
    pub fn get(&self, key: Packed) -> Option<V> {
        Some(self.slots[self.slot(key)]).filter(|slot| slot.0 == key).map(|slot| slot.1)
    }

    /// The value for a key, which `new` gives if there is none yet.
    #[inline(always)]
    pub fn entry(&mut self, key: Packed, new: impl FnOnce() -> V) -> &mut V {
        if self.len * 5 >= self.slots.len() * 3 {
            self.grow();
        }
        let slot = self.slot(key);
        if self.slots[slot].0 == VACANT {
            (self.slots[slot], self.len) = ((key, new()), self.len + 1);
        }
        &mut self.slots[slot].1
    }

    #[cold]
    fn grow(&mut self) {
        let larger = pages::filled((VACANT, V::default()), self.slots.len() * 3 / 2);
        for entry in
            std::mem::replace(&mut self.slots, larger).into_iter().filter(|it| it.0 != VACANT)
        {
            let slot = self.slot(entry.0);
            self.slots[slot] = entry;
        }
    }

    pub fn values(&self) -> impl Iterator<Item = V> {
        self.slots.iter().filter(|slot| slot.0 != VACANT).map(|slot| slot.1)
    }
}
