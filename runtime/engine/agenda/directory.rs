//! A map from positions to numbers.

use hashbrown::HashTable;

pub(super) const NONE: u32 = u32::MAX;

/// With positions below this, two of them are a place in an array. One always is.
const SQUARE: usize = 256;

/// Some positions in 128 bits, with as many bits for each as there is room for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Positions([u32; 4]);

impl Positions {
    pub(super) const EMPTY: Positions = Positions([0; 4]);

    /// How many bits each of `count` positions has.
    #[inline(always)]
    pub(super) fn width(count: usize) -> usize {
        if count <= 4 { 32 } else { 128 / count }
    }

    #[inline(always)]
    pub(super) fn new(positions: &[i64]) -> Positions {
        let (width, numbered) = (Positions::width(positions.len()), positions.iter().enumerate());
        Positions(match width {
            32 => [0, 1, 2, 3].map(|at| positions.get(at).map_or(0, |&it| it as u32)),
            _ => bytemuck::cast(
                numbered.fold(0, |bits, (at, &it)| bits | u128::from(it as u32) << (at * width)),
            ),
        })
    }

    /// One of its `count` positions.
    #[inline(always)]
    pub fn get(&self, at: usize, count: usize) -> i64 {
        match Positions::width(count) {
            32 => self.0[at % 4].into(),
            width => {
                (bytemuck::cast::<_, u128>(self.0) >> (at * width)) as i64 & ((1 << width) - 1)
            }
        }
    }

    /// All its `N` positions.
    #[inline(always)]
    pub fn unpack<const N: usize>(self) -> [i64; N] {
        std::array::from_fn(|at| self.get(at, N))
    }

    /// Its high bits are the best.
    #[inline(always)]
    pub(super) fn hash(self) -> u64 {
        let [low, high]: [u64; 2] = bytemuck::cast(self.0);
        low.wrapping_mul(0x9e37_79b9_7f4a_7c15)
            .wrapping_add(high.wrapping_mul(0xd6e8_feb8_6659_fd93))
    }

    /// A table looks at both ends of a hash.
    #[inline(always)]
    fn even_hash(self) -> u64 {
        self.hash() ^ self.hash() >> 32
    }
}

/// Its keys all have `count` positions. It holds only the numbers, and each method takes a way to
/// get the key of one.
#[derive(Debug, Default)]
pub(super) struct Directory {
    /// One more than the greatest position.
    stride: usize,
    near: Vec<u32>,
    far: HashTable<u32>,
}

impl Directory {
    /// Empties it for positions up to `length`.
    pub fn reset(&mut self, length: i64) {
        self.stride = length as usize + 1;
        self.near.clear();
        self.far.clear();
        // One long input must not leave the table too large for the cache.
        if self.far.capacity() > (1 << 15).max(self.stride * self.stride * 16) {
            self.far = HashTable::new();
        }
    }

    #[inline(always)]
    fn place(&self, key: Positions, count: usize) -> Option<usize> {
        self.is_array(count).then(|| key.0[1] as usize * self.stride + key.0[0] as usize)
    }

    #[inline(always)]
    fn is_array(&self, count: usize) -> bool {
        count < 2 || count == 2 && self.stride <= SQUARE
    }

    /// Its numbers as an array, if it keeps them so, and how far a step in a second position goes.
    /// The array may stop short.
    pub fn array(&self, count: usize) -> Option<(&[u32], usize)> {
        self.is_array(count).then_some((&self.near, self.stride))
    }

    /// [`NONE`] if it has nothing for a key.
    #[inline(always)]
    pub fn get(&self, key: Positions, count: usize, key_of: impl Fn(u32) -> Positions) -> u32 {
        match self.place(key, count) {
            Some(place) => self.near.get(place).copied().unwrap_or(NONE),
            None => self.get_far(key, key_of),
        }
    }

    #[inline(never)]
    fn get_far(&self, key: Positions, key_of: impl Fn(u32) -> Positions) -> u32 {
        self.far.find(key.even_hash(), |&number| key_of(number) == key).copied().unwrap_or(NONE)
    }

    /// The number for a key. One that is [`NONE`] must be replaced.
    #[inline(always)]
    pub fn entry(
        &mut self,
        key: Positions,
        count: usize,
        key_of: impl Fn(u32) -> Positions,
    ) -> &mut u32 {
        match self.place(key, count) {
            Some(place) if place < self.near.len() => &mut self.near[place],
            place => self.entry_elsewhere(key, place, key_of),
        }
    }

    #[inline(never)]
    fn entry_elsewhere(
        &mut self,
        key: Positions,
        place: Option<usize>,
        key_of: impl Fn(u32) -> Positions,
    ) -> &mut u32 {
        if let Some(place) = place {
            self.near.resize((place + 1).next_multiple_of(256), NONE);
            return &mut self.near[place];
        }
        let entry =
            self.far.entry(key.even_hash(), |&it| key_of(it) == key, |&it| key_of(it).even_hash());
        entry.or_insert(NONE).into_mut()
    }

    /// Puts back what it had for a key, which may be [`NONE`].
    pub fn restore(
        &mut self,
        key: Positions,
        count: usize,
        earlier: u32,
        key_of: impl Fn(u32) -> Positions,
    ) {
        if earlier != NONE || self.place(key, count).is_some() {
            *self.entry(key, count, key_of) = earlier;
        } else if let Ok(entry) = self.far.find_entry(key.even_hash(), |&it| key_of(it) == key) {
            entry.remove();
        }
    }
}
