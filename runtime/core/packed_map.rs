//! A map from short lists of terms, for when it is far larger than the caches.
//!
//! A look-up then waits for memory, and a branch on its result keeps the next from starting. A
//! caller that has many keys can [`warm`](PackedMap::warm) them all first, and those waits overlap.
//! That takes a key's slot to be in one known place, which the usual hash tables do not offer.

use std::hint::select_unpredictable;

use crate::core::image::{Image, image};
use crate::core::keys::Keys;
use crate::core::pages;
use crate::core::term::Term;

/// A key in one integer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Packed(u64);

impl Packed {
    /// The key of no terms.
    pub const EMPTY: Packed = Packed(0);

    /// The key of one term.
    #[inline(always)]
    pub fn of(term: Term) -> Packed {
        Packed(term.bits().into())
    }
}

/// No term has the highest bit clear and all the others set.
const VACANT: Packed = Packed(0x7fff_ffff_7fff_ffff);

/// A table with fewer lines than the first of these stays in the cache. One with more than the second takes much memory.
const LARGE: usize = 1 << 11;
const HUGE: usize = 1 << 18;

/// Packs keys that all have one length. Those of more than two terms get numbers.
#[derive(Debug, Default)]
pub(crate) struct Packer(Keys);

impl Packer {
    /// `None` for a key that has never been added, if that can be told.
    #[inline(always)]
    pub fn pack(&self, key: &[Term]) -> Option<Packed> {
        match key {
            [] => Some(Packed::EMPTY),
            [first] => Some(Packed::of(*first)),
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

/// The slots that share a line of the cache. They are taken from the first.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Line<V> {
    keys: [Packed; SLOTS],
    values: [V; SLOTS],
}

const SLOTS: usize = 4;

impl<V> Line<V> {
    /// Fills the first vacant slot, of which there is one, and returns it.
    #[inline(always)]
    fn add(&mut self, key: Packed, value: V) -> usize {
        let slot = self.keys[..SLOTS - 1].iter().filter(|&&own| own != VACANT).count();
        (self.keys[slot], self.values[slot]) = (key, value);
        slot
    }
}

/// Open addressing by lines. Nearly every key is in its first, where it is found with no branch.
#[derive(Debug)]
pub(crate) struct PackedMap<V> {
    lines: Vec<Line<V>>,
    len: usize,
}

impl<V: Copy + Default> Default for PackedMap<V> {
    fn default() -> Self {
        PackedMap::with_lines(16)
    }
}

impl<V: Copy + Default> PackedMap<V> {
    fn with_lines(count: usize) -> Self {
        let vacant = Line { keys: [VACANT; SLOTS], values: [V::default(); SLOTS] };
        PackedMap { lines: pages::filled(vacant, count), len: 0 }
    }

    /// The order of the homes is the same for any number of lines, so growing goes through memory
    /// from one end to the other.
    #[inline(always)]
    fn home(&self, key: Packed) -> usize {
        let product = u128::from(key.0 ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
        let hash = (product as u64 ^ (product >> 64) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        ((u128::from(hash) * self.lines.len() as u128) >> 64) as usize
    }

    /// The line and the slot that have a key, or else the last slot of the line where it would go, which is vacant.
    #[inline(always)]
    fn slot(&self, key: Packed) -> (usize, usize) {
        let mut line = self.home(key);
        loop {
            let keys = &self.lines[line].keys;
            let slot = (0..SLOTS - 1)
                .fold(SLOTS - 1, |slot, at| select_unpredictable(keys[at] == key, at, slot));
            // Few lines are full, so this order of the tests is the easier to predict.
            if keys[SLOTS - 1] == VACANT || keys[slot] == key {
                return (line, slot);
            }
            line = if line + 1 == self.lines.len() { 0 } else { line + 1 };
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether warming is worth the while.
    pub fn is_large(&self) -> bool {
        self.lines.len() > LARGE
    }

    /// Brings the slots for these keys into the cache.
    #[inline]
    pub fn warm(&self, keys: impl Iterator<Item = Packed>) {
        if self.is_large() {
            keys.for_each(|key| self.prefetch(key));
        }
    }

    /// The same for one key, whatever the size of the map.
    #[inline(always)]
    pub fn prefetch(&self, key: Packed) {
        pages::prefetch(&self.lines[self.home(key)].keys[0]);
    }

    #[inline(always)]
    pub fn get(&self, key: Packed) -> Option<V> {
        let (line, slot) = self.slot(key);
        (self.lines[line].keys[slot] == key).then(|| self.lines[line].values[slot])
    }

    /// The same with no branch. A key that it lacks has the default.
    #[inline(always)]
    pub fn get_or_default(&self, key: Packed) -> V {
        let (line, slot) = self.slot(key);
        self.lines[line].values[slot]
    }

    /// The value for a key, which `new` gives if there is none yet.
    #[inline(always)]
    pub fn entry(&mut self, key: Packed, new: impl FnOnce() -> V) -> &mut V {
        // A line that is full costs a branch, so a table stays sparse while that takes little memory.
        if self.len * 2 >= self.lines.len() * if self.lines.len() < HUGE { 3 } else { 5 } {
            self.grow();
        }
        let (line, mut slot) = self.slot(key);
        let line = &mut self.lines[line];
        if line.keys[slot] == VACANT {
            slot = line.add(key, new());
            self.len += 1;
        }
        &mut line.values[slot]
    }

    #[cold]
    fn grow(&mut self) {
        // A list of the entries takes less room than the old table, which goes before the new one comes.
        let (mut entries, count) = (Vec::with_capacity(self.len), self.lines.len() * 3 / 2);
        entries.extend(self.entries());
        self.lines = Vec::new();
        self.lines = PackedMap::with_lines(count).lines;
        for (key, value) in entries {
            let line = self.slot(key).0;
            self.lines[line].add(key, value);
        }
    }

    fn entries(&self) -> impl Iterator<Item = (Packed, V)> {
        self.lines
            .iter()
            .flat_map(|line| line.keys.into_iter().zip(line.values))
            .filter(|it| it.0 != VACANT)
    }

    pub fn values(&self) -> impl Iterator<Item = V> {
        self.entries().map(|entry| entry.1)
    }
}

image!(Packed { 0 });
image!(Packer { 0 });
image!([V: Image + Copy + Default] Line<V> { keys, values });
image!([V: Image + Copy + Default] PackedMap<V> { lines, len });
