//! What a join reads of the chart, and where it leaves the edges that it finds.

use super::directory::{Directory, NONE, Positions};
use super::queue::{Batch, Queue};
use super::row::UNIT;
use super::site::{Site, Spot};
use crate::core::input::Token;
use crate::engine::tables::Found;
use sorites_ir::IndexId;
use sorites_ir::IndexVec;
use sorites_ir::StepId;

/// Edges into one bucket are told to follow each other only if its time is at most this long.
const MAX_TIME: usize = 8;

/// An edge as a join finds it. Its head need not be a site yet.
#[derive(Clone, Copy, Debug)]
pub(super) struct Offer {
    pub head: Positions,
    pub operands: [u32; 2],
}

/// What an edge is made from.
#[derive(Clone, Copy, Debug)]
pub struct Operands([u32; 2]);

impl Operands {
    /// One premise or two.
    #[inline(always)]
    pub fn of(premises: &[Site]) -> Operands {
        Operands([premises[0].0, premises.get(1).map_or(UNIT as u32, |it| it.0)])
    }
}

/// The offers of one input.
#[derive(Debug, Default)]
pub(super) struct Offered {
    pub offers: Vec<Offer>,
    /// Those that the engine has yet to see. The last has no end so far.
    batches: Vec<Batch>,
    /// What the edges that have no premises found in their lexicons, and their tokens' numbers.
    pub lookups: Vec<Found>,
    pub tokens: Vec<u32>,
}

impl Offered {
    pub fn clear(&mut self) {
        self.offers.clear();
        self.batches.clear();
        self.lookups.clear();
        self.tokens.clear();
    }

    /// Moves the new batches to `batches`.
    pub fn take_batches(&mut self, batches: &mut Vec<Batch>) {
        self.end_batch();
        batches.clear();
        std::mem::swap(batches, &mut self.batches);
    }

    fn end_batch(&mut self) {
        self.batches.last_mut().into_iter().for_each(|last| last.end = self.offers.len() as u32);
    }

    #[inline(never)]
    fn start_batch(&mut self, step: StepId, time: &[i64], queue: &mut Queue) {
        self.end_batch();
        let start = self.offers.len() as u32;
        self.batches.push(Batch { step, bucket: queue.at(time), start, end: start });
    }
}

/// Takes the edges of one step.
#[derive(Debug)]
pub struct Offers<'a> {
    offered: &'a mut Offered,
    queue: &'a mut Queue,
    step: StepId,
    /// That of the last.
    time: [i64; MAX_TIME],
}

impl<'a> Offers<'a> {
    #[inline(always)]
    pub(super) fn new(offered: &'a mut Offered, queue: &'a mut Queue, step: StepId) -> Self {
        Offers { offered, queue, step, time: [i64::MIN; MAX_TIME] }
    }

    /// Offers an edge whose head has these positions and this time.
    #[inline(always)]
    pub fn add(&mut self, head: &[i64], time: &[i64], operands: Operands) {
        if time.len() > MAX_TIME {
            self.offered.start_batch(self.step, time, self.queue);
        } else if (0..time.len()).any(|at| time[at] != self.time[at]) {
            // The copy keeps the loop from having to hold either in memory.
            let mut copy = [0; MAX_TIME];
            (0..time.len()).for_each(|at| (copy[at], self.time[at]) = (time[at], time[at]));
            self.offered.start_batch(self.step, &copy[..time.len()], self.queue);
        }
        self.offered.offers.push(Offer { head: Positions::new(head), operands: operands.0 });
    }

    /// The operands of an edge that has no premises.
    #[inline(always)]
    pub fn axiom(&mut self, entries: Entries, tokens: &[&Token]) -> Operands {
        let Offered { lookups, tokens: numbers, .. } = &mut *self.offered;
        let operands = [lookups.len() as u32, numbers.len() as u32];
        lookups.push(entries.0);
        tokens.iter().for_each(|token| numbers.push(token.number));
        Operands(operands)
    }
}

/// A site under a key of an index.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    /// The site's own positions.
    pub key: Positions,
    pub site: Site,
    pub previous: u32,
}

/// The sites of one store, by some of their positions.
#[derive(Debug, Default)]
pub(super) struct Index {
    /// The latest entry under each key.
    pub latest: Directory,
    pub entries: Vec<Entry>,
    /// The key of each entry, and how many positions those have.
    pub keys: Vec<Positions>,
    pub width: usize,
}

impl Index {
    #[inline(always)]
    pub fn enter(&mut self, positions: &[i64], site: Site, own: Positions) {
        let key = Positions::new(positions);
        let latest = self.latest.entry(key, positions.len(), key_among(&self.keys));
        let previous = std::mem::replace(latest, self.entries.len() as u32);
        self.entries.push(Entry { key: own, site, previous });
        self.keys.push(key);
        self.width = positions.len();
    }

    /// Takes all but the first entries out again.
    pub fn truncate(&mut self, kept: usize) {
        for (entry, &key) in self.entries[kept..].iter().zip(&self.keys[kept..]).rev() {
            self.latest.restore(key, self.width, entry.previous, key_among(&self.keys));
        }
        self.entries.truncate(kept);
        self.keys.truncate(kept);
    }
}

#[inline(always)]
fn key_among(keys: &[Positions]) -> impl Fn(u32) -> Positions {
    |entry| keys[entry as usize]
}

/// The sites that have arrived.
#[derive(Clone, Copy, Debug)]
pub struct Arrived<'a> {
    pub(super) spots: &'a [Spot],
    pub(super) indexes: &'a IndexVec<IndexId, Index>,
    pub(super) longest: u64,
}

impl<'a> Arrived<'a> {
    /// The positions of a site.
    #[inline(always)]
    pub fn positions(self, site: Site) -> Positions {
        self.spots[site.0 as usize].key
    }

    /// The sites that an index has under a key, from the latest, each with its positions.
    #[inline(always)]
    pub fn find(
        self,
        index: IndexId,
        key: &[i64],
    ) -> impl Iterator<Item = (Site, Positions)> + use<'a> {
        let index = &self.indexes[index];
        let mut next = match key.iter().all(|&position| position as u64 <= self.longest) {
            true => index.latest.get(Positions::new(key), key.len(), key_among(&index.keys)),
            false => NONE,
        };
        std::iter::from_fn(move || {
            let entry = index.entries.get(next as usize)?;
            next = entry.previous;
            Some((entry.site, entry.key))
        })
    }
}

/// The entries of one step's table that have one key.
#[derive(Clone, Copy, Debug)]
pub struct Entries(pub(super) Found);
