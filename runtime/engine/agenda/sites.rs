//! The chart without its labels, as the joins build it: sites, the indexes over them, and the edges
//! between them.
//!
//! A *site* is a relation at some positions. One edge between sites stands for all the edges
//! between their items, so the edges are few enough to keep for the backward pass.

use sorites_ir::IndexId;
use sorites_ir::IndexVec;
use sorites_ir::StepId;
use sorites_ir::StoreId;
use sorites_ir::agenda::{Factor, Plan};

use super::directory::{Directory, NONE, Positions};
use super::offers::{Arrived, Index, Offered, Offers};
use super::queue::Queue;
use super::row::UNIT;
use super::site::{BucketId, Edge, Site, Spot};
use crate::core::budget::too_large;
use crate::core::error::Error;
use crate::core::input::Input;
use crate::core::interrupt;

#[derive(Debug, Default)]
struct StoreSites {
    sites: Directory,
    positions: usize,
}

/// The sites of one input.
#[derive(Debug, Default)]
pub struct Sites {
    lengths: Vec<i64>,
    longest: u64,
    applies: IndexVec<StepId, bool>,
    stores: IndexVec<StoreId, StoreSites>,
    pub(super) spots: Vec<Spot>,
    indexes: IndexVec<IndexId, Index>,
    pub(super) offered: Offered,
    pub(super) edges: Vec<Edge>,
    pub(super) queue: Queue,
    pub(super) is_unordered: bool,
    /// Whether the site that is being joined is in the indexes already.
    pub(super) is_revisiting: bool,
    /// In bytes.
    budget: usize,
}

impl Sites {
    /// The last position of a sentence.
    #[inline]
    pub fn length(&self, sentence: usize) -> i64 {
        self.lengths[sentence]
    }

    #[inline]
    pub(super) fn lengths(&self) -> &[i64] {
        &self.lengths
    }

    /// The length of the longest sentence, or one if that is more.
    #[inline]
    pub(super) fn longest(&self) -> i64 {
        self.longest as i64
    }

    /// Whether a step is wanted, and has any entries for this model.
    #[inline]
    pub fn applies(&self, step: StepId) -> bool {
        self.applies[step]
    }

    /// Whether sites can arrive out of the order of their times, as in a best-first search.
    #[inline]
    pub fn is_unordered(&self) -> bool {
        self.is_unordered
    }

    /// What a join of a step reads, and what takes its edges.
    #[inline(always)]
    pub fn open(&mut self, step: StepId) -> (Arrived<'_>, Offers<'_>) {
        let arrived = Arrived { spots: &self.spots, indexes: &self.indexes, longest: self.longest };
        (arrived, Offers::new(&mut self.offered, &mut self.queue, step))
    }

    /// The positions of a site.
    #[inline(always)]
    pub fn key(&self, site: Site) -> Positions {
        self.spots[site.0 as usize].key
    }

    /// One of the positions of any site.
    #[inline]
    pub fn position(&self, site: Site, at: usize) -> i64 {
        let spot = &self.spots[site.0 as usize];
        spot.key.get(at, self.stores[spot.store].positions)
    }

    /// Files a site under a key of an index.
    #[inline(always)]
    pub fn enter(&mut self, index: IndexId, key: &[i64], site: Site) {
        if !self.is_revisiting {
            self.indexes[index].enter(key, site, self.spots[site.0 as usize].key);
        }
    }
}

impl Sites {
    /// The numbers up to [`UNIT`] are no site's.
    pub(super) fn reset(
        &mut self,
        plan: &Plan,
        input: &Input,
        applies: impl Iterator<Item = bool>,
    ) -> Result<(), Error> {
        self.budget = input.budget();
        self.lengths.clone_from(&input.lengths);
        let longest = self.lengths.iter().copied().fold(1, i64::max);
        if plan.stores.iter().any(|store| longest >> Positions::width(store.positions) != 0) {
            return Err(too_large());
        }
        (self.longest, self.is_revisiting) = (longest as u64, false);
        self.applies.clear();
        self.applies.extend(applies);
        self.stores.resize_with(plan.stores.len(), StoreSites::default);
        for (store, planned) in self.stores.iter_mut().zip(&plan.stores) {
            store.positions = planned.positions;
            store.sites.reset(longest);
        }
        self.indexes.resize_with(plan.indexes, Index::default);
        for Index { latest, entries, keys, .. } in &mut self.indexes {
            latest.reset(longest);
            entries.clear();
            keys.clear();
        }
        self.spots.clear();
        self.spots.resize(UNIT + 1, Spot::NOWHERE);
        self.offered.clear();
        self.edges.clear();
        self.queue.clear();
        Ok(())
    }

    /// Fails if these and `other_bytes` take more memory than one chart may, or if the work is interrupted.
    pub(super) fn check_size(&self, other_bytes: usize) -> Result<(), Error> {
        if self.bytes() + other_bytes > self.budget { Err(too_large()) } else { interrupt::check() }
    }

    /// About how much memory they take.
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.offered.offers[..])
            + 2 * size_of_val(&self.edges[..])
            + 4 * size_of_val(&self.spots[..])
    }

    /// How many entries each index has.
    pub(super) fn entered(&self) -> impl Iterator<Item = usize> {
        self.indexes.iter().map(|index| index.entries.len())
    }

    /// Takes all but that many out again.
    pub(super) fn withdraw(&mut self, kept: &[usize]) {
        let indexes = self.indexes.iter_mut().zip(kept);
        indexes
            .filter(|(index, kept)| index.entries.len() > **kept)
            .for_each(|it| it.0.truncate(*it.1));
    }

    /// Adds sites that each take `width` numbers. One cannot be looked up until it is listed.
    #[inline(always)]
    pub(super) fn extend(
        &mut self,
        store: StoreId,
        keys: impl ExactSizeIterator<Item = Positions>,
        bucket: BucketId,
        width: usize,
    ) {
        let (first, new) = (self.spots.len(), keys.map(|key| Spot { key, store, bucket }));
        if width == 1 {
            return self.spots.extend(new);
        }
        self.spots.resize(first + new.len() * width, Spot::NOWHERE);
        self.spots[first..].chunks_mut(width).zip(new).for_each(|(own, spot)| own[0] = spot);
    }

    #[inline]
    pub(super) fn list(&mut self, site: Site) {
        let Spot { key, store, .. } = self.spots[site.0 as usize];
        *self.listing(store, key) = site.0;
    }

    #[inline(always)]
    fn listing(&mut self, store: StoreId, key: Positions) -> &mut u32 {
        let StoreSites { sites, positions } = &mut self.stores[store];
        sites.entry(key, *positions, |site| self.spots[site as usize].key)
    }

    /// The site of a store that has a key, which is made and listed if it is new.
    #[inline]
    pub(super) fn site(&mut self, store: StoreId, key: Positions, bucket: BucketId) -> Site {
        let new = self.spots.len() as u32;
        match self.listing(store, key) {
            vacant @ &mut NONE => *vacant = new,
            known => return Site(*known),
        }
        self.spots.push(Spot { key, store, bucket });
        Site(new)
    }

    #[inline]
    pub(super) fn lookup(&self, store: StoreId, key: Positions) -> Option<Site> {
        let StoreSites { sites, positions } = &self.stores[store];
        let site = sites.get(key, *positions, |site| self.spots[site as usize].key);
        (site != NONE).then_some(Site(site))
    }

    /// The listed sites of a store, as [`Directory::array`] gives them.
    pub(super) fn array(&self, store: StoreId) -> Option<(&[u32], usize)> {
        self.stores[store].sites.array(self.stores[store].positions)
    }

    /// The site of a factor of the estimate for a key that has `count` positions.
    pub(super) fn project(&self, factor: &Factor, key: &Positions, count: usize) -> Option<Site> {
        let mut short = [0; 4];
        let positions = factor.positions.iter().map(|&at| key.get(at, count));
        let Some(short) = short.get_mut(..positions.len()) else {
            return self.lookup(factor.store, Positions::new(&positions.collect::<Vec<_>>()));
        };
        short.iter_mut().zip(positions).for_each(|(slot, position)| *slot = position);
        self.lookup(factor.store, Positions::new(short))
    }

    pub(super) fn all_positions(&self, site: Site) -> impl Iterator<Item = i64> {
        (0..self.stores[self.store(site)].positions).map(move |at| self.position(site, at))
    }

    #[inline(always)]
    pub(super) fn store(&self, site: Site) -> StoreId {
        self.spots[site.0 as usize].store
    }

    pub(super) fn all(&self) -> impl Iterator<Item = Site> {
        self.spots
            .iter()
            .zip(0..)
            .filter(|(spot, _)| spot.store != StoreId(NONE))
            .map(|it| Site(it.1))
    }
}
