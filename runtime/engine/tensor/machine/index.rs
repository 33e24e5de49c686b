//! Sparse arrays: a list of the elements that are not zero, and indexes that find them by some of their axes.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::memory::{Memory, Stop};
use crate::engine::numeric::Arithmetic;

/// Keys below this, or below so many for each element, are places in an array.
const FEW_KEYS: i64 = 1 << 16;
const KEYS_AN_ELEMENT: i64 = 32;
/// About how many elements a sparse store is taken to have, when its keys are given room.
const MANY_ELEMENTS: usize = 1 << 14;

/// Maps keys to numbers above zero, and all other keys to zero.
#[derive(Clone)]
enum KeyMap {
    /// With the keys that are in use.
    Array(Vec<u32>, Vec<u32>),
    Hash(FxHashMap<i64, u32>),
}

impl KeyMap {
    fn new(keys: i64, elements: usize) -> KeyMap {
        match keys <= FEW_KEYS.max(KEYS_AN_ELEMENT * elements as i64).min(i64::from(u32::MAX)) {
            true => KeyMap::Array(vec![0; keys as usize], Vec::new()),
            false => KeyMap::Hash(FxHashMap::default()),
        }
    }

    #[inline(always)]
    fn get(&self, key: i64) -> u32 {
        match self {
            KeyMap::Array(numbers, _) => numbers.get(key as usize).copied().unwrap_or(0),
            KeyMap::Hash(numbers) => numbers.get(&key).copied().unwrap_or(0),
        }
    }

    /// For a caller that gives the key a number if it has none.
    #[inline(always)]
    fn entry(&mut self, key: i64) -> &mut u32 {
        match self {
            KeyMap::Array(numbers, used) => {
                let number = &mut numbers[key as usize];
                if *number == 0 {
                    used.push(key as u32);
                }
                number
            }
            KeyMap::Hash(numbers) => numbers.entry(key).or_insert(0),
        }
    }

    fn is_empty(&self) -> bool {
        self.len() == 0
    }

    fn len(&self) -> usize {
        match self {
            KeyMap::Array(_, used) => used.len(),
            KeyMap::Hash(numbers) => numbers.len(),
        }
    }

    fn clear(&mut self) {
        match self {
            KeyMap::Array(numbers, used) => {
                used.drain(..).for_each(|key| numbers[key as usize] = 0)
            }
            KeyMap::Hash(numbers) => numbers.clear(),
        }
    }
}

/// The elements of a sparse array, in the order of their arrival.
pub(super) struct Elements {
    /// The index of each along each axis.
    pub columns: Vec<Vec<i32>>,
    pub values: Vec<f64>,
    /// How many of them are complete.
    pub finished: usize,
    /// The keys of the others while they come in ascending order, which shows that they differ. Once they do not, the
    /// place of each by its key, counted from one.
    keys: Vec<i64>,
    places: KeyMap,
}

impl Elements {
    /// `keys` is how many there can be.
    pub fn new(axes: usize, keys: i64) -> Elements {
        Elements {
            columns: vec![Vec::new(); axes],
            values: Vec::new(),
            finished: 0,
            keys: Vec::new(),
            places: KeyMap::new(keys, MANY_ELEMENTS),
        }
    }

    /// Adds each value to the element with its key. It lists the places among them of the keys that are new, whose
    /// indices the caller then adds to the columns.
    #[inline(always)]
    pub fn add(
        &mut self,
        terms: impl Iterator<Item = (i64, f64)> + Clone,
        arithmetic: Arithmetic,
        new: &mut Vec<i64>,
    ) {
        new.clear();
        let known = self.keys.len();
        self.keys.extend(terms.clone().map(|it| it.0));
        if self.places.is_empty() && self.keys[known.saturating_sub(1)..].is_sorted_by(|a, b| a < b)
        {
            new.extend(0..(self.keys.len() - known) as i64);
            return self.values.extend(terms.map(|it| it.1));
        }
        for (key, place) in self.keys.drain(..).take(known).zip(self.finished as u32 + 1..) {
            *self.places.entry(key) = place;
        }
        for ((key, value), row) in terms.zip(0..) {
            match self.places.entry(key) {
                place @ 0 => {
                    new.push(row);
                    self.values.push(value);
                    *place = self.values.len() as u32;
                }
                &mut place => {
                    let sum = &mut self.values[place as usize - 1];
                    *sum = arithmetic.plus(*sum, value);
                }
            }
        }
    }

    /// Marks all as complete. Those of a relation that is only true or false get the value `truth`.
    #[inline(always)]
    pub fn finish(&mut self, truth: Option<f64>) {
        if self.finished < self.values.len() {
            truth.into_iter().for_each(|it| self.values[self.finished..].fill(it));
            self.finished = self.values.len();
            self.keys.clear();
            self.places.clear();
        }
    }

    pub fn clear(&mut self) {
        self.columns.iter_mut().for_each(Vec::clear);
        self.values.clear();
        self.keys.clear();
        self.places.clear();
        self.finished = 0;
    }
}

/// A copy of some elements in [`Memory`], in which those that came together with one key lie together.
#[derive(Clone)]
pub(super) struct Index {
    /// Each axis of the key, with its first index and its stride.
    key: Vec<(usize, i64, i64)>,
    groups: Arc<Groups>,
    pub length: usize,
    /// How far apart its columns are, where the first lies among the numbers, and where its values lie.
    pub capacity: usize,
    pub columns: usize,
    pub values: usize,
}

#[derive(Clone)]
struct Groups {
    latest: KeyMap,
    /// The first is empty, and stands for none.
    all: Vec<Group>,
    largest_key: i64,
}

#[derive(Clone, Copy, Default)]
struct Group {
    start: u32,
    end: u32,
    /// The one before it that has the same key.
    previous: u32,
}

impl Index {
    /// `keys` is how many there can be, and `elements` about how many it will have.
    pub fn new(key: Vec<(usize, i64, i64)>, keys: i64, elements: usize) -> Index {
        let groups = Arc::new(Groups {
            latest: KeyMap::new(keys, elements),
            all: vec![Group::default()],
            largest_key: -1,
        });
        Index { key, groups, length: 0, capacity: 0, columns: 0, values: 0 }
    }

    /// The latest group of elements that have a key, or zero if there is none.
    #[inline(always)]
    pub fn latest(&self, key: i64) -> u32 {
        self.groups.latest.get(key)
    }

    /// Whether no two elements have the same key.
    pub fn is_unique(&self) -> bool {
        self.groups.latest.len() == self.length
    }

    pub fn largest_key(&self) -> i64 {
        self.groups.largest_key
    }

    /// The places of a group's elements, and the group before it that has the same key.
    #[inline(always)]
    pub fn group(&self, group: u32) -> (Range<i64>, u32) {
        let Group { start, end, previous } = self.groups.all[group as usize];
        (start.into()..end.into(), previous)
    }

    /// For an index whose memory has been freed.
    pub fn clear(&mut self) {
        let groups = Arc::make_mut(&mut self.groups);
        groups.latest.clear();
        groups.all.truncate(1);
        groups.largest_key = -1;
        (self.length, self.capacity) = (0, 0);
    }

    /// Takes in the finished elements that it lacks, by a counting sort. `places` is scratch space.
    pub fn extend(
        &mut self,
        elements: &Elements,
        memory: &mut Memory,
        places: &mut Vec<i64>,
    ) -> Result<(), Stop> {
        let new = self.length..elements.finished;
        self.reserve(new.end, elements.columns.len(), memory)?;
        places.clear();
        places.resize(new.len(), 0);
        for &(axis, first, stride) in &self.key {
            places
                .iter_mut()
                .zip(&elements.columns[axis][new.clone()])
                .for_each(|(key, &it)| *key += (i64::from(it) - first) * stride);
        }
        let is_in_order = Arc::make_mut(&mut self.groups).place(places, new.start as u32);
        let other_axes = elements
            .columns
            .iter()
            .enumerate()
            .filter(|it| self.key.iter().all(|key| key.0 != it.0));
        for (axis, column) in other_axes {
            copy(
                &column[new.clone()],
                &mut memory.numbers[self.columns + axis * self.capacity..],
                places,
                is_in_order,
            );
        }
        copy(&elements.values[new.clone()], &mut memory.cells[self.values..], places, is_in_order);
        self.length = new.end;
        Ok(())
    }

    fn reserve(&mut self, length: usize, axes: usize, memory: &mut Memory) -> Result<(), Stop> {
        if length > self.capacity {
            let capacity = length.max(4 * self.capacity).min(u32::MAX as usize / 2);
            let (columns, values) =
                (memory.numbers.allocate(capacity * axes)?, memory.cells.allocate(capacity)?);
            for axis in (0..axes).filter(|_| self.length > 0) {
                let old = self.columns + axis * self.capacity;
                memory.numbers.copy_within(old..old + self.length, columns + axis * capacity);
            }
            memory.cells.copy_within(self.values..self.values + self.length, values);
            (self.capacity, self.columns, self.values) = (capacity, columns, values);
        }
        if length > self.capacity { Err(Stop::GivenUp) } else { Ok(()) }
    }
}

impl Groups {
    /// Gives each key a new group that ends at the number of its elements, and turns the keys into their groups. With so few
    /// `possible` keys, a pass over them all is quicker than a branch for each element.
    fn group_by_counting(&mut self, keys: &mut [i64], possible: usize) {
        let mut counts = vec![0_u32; possible];
        keys.iter().for_each(|&key| counts[key as usize] += 1);
        for (key, count) in counts.iter_mut().enumerate().filter(|it| *it.1 > 0) {
            let previous = std::mem::replace(self.latest.entry(key as i64), self.all.len() as u32);
            self.all.push(Group {
                start: 0,
                end: std::mem::replace(count, self.all.len() as u32),
                previous,
            });
        }
        keys.iter_mut().for_each(|key| *key = counts[*key as usize].into());
    }

    /// Turns the keys of new elements into their places, from `start` on, and says whether that keeps their order.
    fn place(&mut self, keys: &mut [i64], start: u32) -> bool {
        let first_new = self.all.len();
        self.largest_key = keys.iter().fold(self.largest_key, |most, &key| most.max(key));
        if let [key, others @ ..] = keys
            && others.iter().all(|other| other == key)
        {
            let previous = std::mem::replace(self.latest.entry(*key), first_new as u32);
            *key = start.into();
            self.all.push(Group { start, end: start + keys.len() as u32, previous });
            return true;
        }
        if let KeyMap::Array(numbers, _) = &self.latest
            && numbers.len() <= keys.len()
        {
            self.group_by_counting(keys, numbers.len());
        } else {
            for key in keys.iter_mut() {
                let latest = self.latest.entry(*key);
                if (*latest as usize) < first_new {
                    self.all.push(Group { start: 0, end: 0, previous: *latest });
                    *latest = self.all.len() as u32 - 1;
                }
                self.all[*latest as usize].end += 1;
                *key = (*latest).into();
            }
        }
        let mut next = start;
        for group in &mut self.all[first_new..] {
            (group.start, group.end, next) = (next, next, next + group.end);
        }
        for key in keys {
            let end = &mut self.all[*key as usize].end;
            (*key, *end) = ((*end).into(), *end + 1);
        }
        false
    }
}

/// If the elements keep their order, only the first has its place.
fn copy<T: Copy>(elements: &[T], to: &mut [T], places: &[i64], is_in_order: bool) {
    match is_in_order {
        true => to[places[0] as usize..][..elements.len()].copy_from_slice(elements),
        false => {
            elements.iter().zip(places).for_each(|(&element, &place)| to[place as usize] = element)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_finds_its_elements_from_every_bucket() {
        let (mut memory, mut elements, mut index) =
            (Memory::default(), Elements::new(1, 8), Index::new(vec![(0, 5, 1)], 3, 0));
        memory.reset(1 << 20).unwrap();
        for bucket in [&[(5, 1.0), (7, 2.0), (5, 4.0)][..], &[(5, 8.0)]] {
            let mut new = Vec::new();
            elements.add(bucket.iter().copied(), Arithmetic::SumProduct, &mut new);
            elements.columns[0].extend(new.iter().map(|&row| bucket[row as usize].0 as i32));
            elements.finish(None);
            index.extend(&elements, &mut memory, &mut Vec::new()).unwrap();
        }
        let groups = |key| {
            std::iter::successors(Some(index.group(index.latest(key))), |it| {
                (it.1 != 0).then(|| index.group(it.1))
            })
        };
        let values = |key| {
            Vec::from_iter(
                groups(key).flat_map(|it| it.0).map(|at| memory.cells[index.values + at as usize]),
            )
        };
        assert_eq!([0, 1, 2].map(values), [vec![8.0, 5.0], vec![], vec![2.0]]);
    }
}
