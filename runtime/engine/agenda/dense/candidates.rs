//! The heads of the edges that are offered to one bucket, of which some become sites.
//!
//! The offers are numbered, and a *candidate* has the number of the first that leads into it.
//!
//! Whether a head is new, or is kept, cannot be predicted. The loops here therefore write first and
//! then count what they have written or not, with no branch.

use super::merits::Merits;
use crate::core::semiring::Semiring;
use crate::core::sorting;
use crate::engine::agenda::beam::{self, Cutoff, Ranks, Width};
use crate::engine::agenda::directory::{NONE, Positions};
use crate::engine::agenda::offers::Offer;
use crate::engine::agenda::pass::{Pass, Product};
use crate::engine::agenda::site::{BucketId, Edge, Site};
use crate::engine::agenda::sites::Sites;
use sorites_ir::StepId;
use sorites_ir::StoreId;

pub(super) struct Candidates<S> {
    store: StoreId,
    /// How many labels the store has.
    size: usize,
    /// The head of each offer. Like most of the lists here, it only grows, and its start is in use.
    keys: Vec<Positions>,
    /// How many offers there are.
    count: usize,
    /// A hash table over those.
    slots: Vec<u32>,
    /// The candidate that each offer leads into.
    heads: Vec<u32>,
    /// For each candidate and label, and how many of those are not zero.
    sums: Vec<S>,
    pub items: usize,
    /// The candidates that become sites, and then for each candidate its site or [`NONE`].
    chosen: Vec<u32>,
    sites: Vec<u32>,
    /// Some candidates, or some offers.
    scratch: Vec<u32>,
    merits: Merits<S>,
}

impl<S> Default for Candidates<S> {
    fn default() -> Self {
        Candidates {
            store: StoreId::default(),
            size: 0,
            keys: vec![],
            count: 0,
            slots: vec![],
            heads: vec![],
            sums: vec![],
            items: 0,
            chosen: vec![],
            sites: vec![],
            scratch: vec![],
            merits: Merits::default(),
        }
    }
}

/// The first `length` elements of a list, which is first made that long if need be.
#[inline]
fn start_of<T: Clone>(list: &mut Vec<T>, length: usize, filler: T) -> &mut [T] {
    if list.len() < length {
        list.resize(length, filler);
    }
    &mut list[..length]
}

#[inline(always)]
fn items<S: Semiring>(sums: &[S]) -> usize {
    sums.iter().filter(|sum| !sum.is_zero()).count()
}

impl<S: Semiring> Candidates<S> {
    /// Makes ready for another input.
    pub fn reset(&mut self) {
        self.merits.reset();
    }

    /// Adds up the offers to a bucket.
    #[inline(never)]
    pub fn gather(
        &mut self,
        pass: &Pass<S>,
        sites: &Sites,
        values: &[S],
        bucket: BucketId,
        store: StoreId,
    ) {
        (self.store, self.size) = (store, pass.tables.sizes[store]);
        self.number(sites, bucket);
        self.sums.clear();
        self.sums.resize(self.count * self.size, S::zero());
        let (mut heads, sums, size) = (&self.heads[..], &mut self.sums[..], self.size);
        for batch in &sites.queue[bucket].batches {
            let (offers, own);
            (offers, (own, heads)) =
                (&sites.offered.offers[batch.offers()], heads.split_at(batch.offers().len()));
            for Product { entry, weight } in &pass.weights.products[pass.products(batch.step)] {
                let [first, second] = entry.premises.map(|label| &values[label as usize..]);
                let (sums, weight) = (&mut sums[entry.head as usize..], weight.clone());
                for (Offer { operands: [a, b], .. }, &head) in offers.iter().zip(own) {
                    let sum = &mut sums[head as usize * size];
                    *sum = sum.plus(&first[*a as usize].times(&second[*b as usize]).times(&weight));
                }
            }
            let Some(lexicon) = &pass.tables.steps[batch.step].lexicon else { continue };
            for (offer, &head) in offers.iter().zip(own) {
                let (tokens, sums) = (
                    pass.tokens(sites, batch.step, offer.operands),
                    &mut sums[head as usize * size..],
                );
                for (label, item) in
                    lexicon.entries(sites.offered.lookups[offer.operands[0] as usize])
                {
                    let sum = &mut sums[label.index()];
                    *sum = sum.plus(&pass.weights.values.get(item).times(&tokens));
                }
            }
        }
        if pass.plan.stores[store].boolean {
            sums.iter_mut().filter(|sum| !sum.is_zero()).for_each(|sum| *sum = S::one());
        }
        // Those that have items, which only the first offer of each can have.
        let (chosen, mut kept) = (start_of(&mut self.scratch, self.count, 0), 0);
        let mut keep = |candidate: u32, has_items: bool| {
            chosen[kept] = candidate;
            kept += usize::from(has_items);
        };
        match size {
            1 => sums.iter().zip(0..).for_each(|(sum, it)| keep(it, !sum.is_zero())),
            _ => sums.chunks(size).zip(0..).for_each(|(row, it)| keep(it, items(row) > 0)),
        }
        self.chosen.clear();
        self.chosen.extend_from_slice(&chosen[..kept]);
        self.items = if size == 1 { kept } else { items(sums) };
    }

    /// Finds the distinct heads of the offers.
    #[inline(never)]
    fn number(&mut self, sites: &Sites, bucket: BucketId) {
        let batches = &sites.queue[bucket].batches;
        let offers: usize = batches.iter().map(|batch| batch.offers().len()).sum();
        // Collisions are the one branch left, so a table that fits in the cache is kept sparse.
        let bits = (offers * if offers < 1024 { 8 } else { 2 }).next_power_of_two().ilog2();
        let slots = start_of(&mut self.slots, 1 << bits, NONE);
        slots.fill(NONE);
        let (keys, heads) = (
            start_of(&mut self.keys, offers, Positions::EMPTY),
            start_of(&mut self.heads, offers, 0),
        );
        self.count = 0;
        for batch in batches {
            let offers = &sites.offered.offers[batch.offers()];
            keys[self.count..].iter_mut().zip(offers).for_each(|(key, offer)| *key = offer.head);
            self.count += offers.len();
        }
        find_firsts(keys, heads, slots);
    }

    /// Narrows the choice to those that are within the beam, and says whether it dropped any.
    #[inline(never)]
    pub fn choose(
        &mut self,
        pass: &Pass<S>,
        sites: &Sites,
        values: &[S],
        width: Option<Width>,
        ranks: &mut Ranks,
    ) -> bool {
        let store = &pass.plan.stores[self.store];
        let Candidates { keys, chosen, .. } = self;
        let (all, Some((width, beam))) = (chosen.len(), width.zip(store.beam.as_ref())) else {
            return false;
        };
        let position = |keys: &[Positions], candidate: u32, at: usize| {
            keys[candidate as usize].get(at, store.positions)
        };
        let mut rivals = std::mem::take(&mut self.scratch);
        if beam.conditions.is_empty() {
            rivals.clear();
            std::mem::swap(&mut rivals, chosen);
        } else {
            rivals.splice(
                ..,
                chosen.extract_if(.., |it| beam::prunes(beam, |at| position(keys, *it, at))),
            );
        }
        let order = |keys: &[Positions], a, b| {
            let named =
                |candidate| beam.positions.iter().map(move |&at| position(keys, candidate, at));
            named(a).cmp(named(b))
        };
        if !beam.positions.is_empty() {
            sorting::sort_numbers(&mut rivals, &|a, b| order(keys, a, b));
        }
        let mut rest = &rivals[..];
        while let Some(&first) = rest.first() {
            let rivals;
            let is_rival = |&other: &u32| order(&self.keys, first, other).is_eq();
            let count =
                if beam.positions.is_empty() { rest.len() } else { rest.partition_point(is_rival) };
            (rivals, rest) = rest.split_at(count);
            let merits =
                self.merits.of(pass, sites, values, self.store, (&self.keys, &self.sums), rivals);
            let (mut cutoff, mut kept) = (Cutoff::new(merits, width, ranks), self.chosen.len());
            self.chosen.resize(kept + rivals.len(), 0);
            let chosen = &mut self.chosen[..];
            for (&candidate, &rank) in rivals.iter().zip(&ranks.all) {
                chosen[kept] = candidate;
                kept += usize::from(cutoff.admits(rank));
            }
            self.chosen.truncate(kept);
        }
        self.scratch = rivals;
        self.chosen.len() < all
    }

    /// Makes sites of those that are chosen, and lists them in `arrivals`.
    #[inline(never)]
    pub fn admit(
        &mut self,
        pass: &Pass<S>,
        sites: &mut Sites,
        values: &mut Vec<S>,
        bucket: BucketId,
        arrivals: &mut Vec<Site>,
    ) {
        self.sites.clear();
        self.sites.resize(self.count, NONE);
        let (first, size, chosen) =
            (values.len() as u32, self.size, self.chosen.iter().map(|&it| it as usize));
        arrivals.clear();
        arrivals.extend((0..chosen.len() as u32).map(|place| Site(first + place * size as u32)));
        chosen.clone().zip(&*arrivals).for_each(|(candidate, site)| self.sites[candidate] = site.0);
        sites.extend(
            self.store,
            chosen.clone().map(|candidate| self.keys[candidate]),
            bucket,
            size,
        );
        match size {
            1 => values.extend(chosen.map(|candidate| self.sums[candidate].clone())),
            _ => {
                chosen.for_each(|it| values.extend(self.sums[it * size..][..size].iter().cloned()))
            }
        }
        // Only the goal and the factors of estimates are ever looked for by their positions.
        let mut factors = pass.plan.estimates.iter().flat_map(|estimate| &estimate.factors);
        if pass.plan.stores[self.store].positions == 0 || factors.any(|it| it.store == self.store) {
            arrivals.iter().for_each(|&site| sites.list(site));
        }
    }

    /// Makes edges of the offers that lead into those sites.
    #[inline(never)]
    pub fn keep_edges(
        &mut self,
        sites: &mut Sites,
        bucket: BucketId,
        stretches: &mut Vec<(StepId, usize)>,
    ) {
        let (Sites { queue, offered, edges, .. }, mut heads, own_sites) =
            (sites, &self.heads[..], &self.sites[..]);
        for batch in &queue[bucket].batches {
            let (offers, own);
            (offers, (own, heads)) =
                (&offered.offers[batch.offers()], heads.split_at(batch.offers().len()));
            let (places, mut kept) = (start_of(&mut self.scratch, own.len(), 0), 0);
            for (&head, place) in own.iter().zip(0..) {
                places[kept] = place;
                kept += usize::from(own_sites[head as usize] != NONE);
            }
            edges.extend(places[..kept].iter().map(|&place| Edge {
                step: batch.step,
                head: Site(own_sites[own[place as usize] as usize]),
                operands: offers[place as usize].operands,
            }));
            stretches.push((batch.step, edges.len()));
        }
    }
}

/// For each key, finds the first that equals it. The number of slots is a power of two.
#[inline(never)]
fn find_firsts(keys: &[Positions], firsts: &mut [u32], slots: &mut [u32]) {
    let Some(mask) = slots.len().checked_sub(1) else { return };
    let shift = (mask as u64).leading_zeros();
    for ((key, first), own) in keys.iter().zip(firsts).zip(0..) {
        let mut slot = (key.hash() >> shift) as usize & mask;
        loop {
            // A vacant slot holds the greatest number that there is.
            let found = slots[slot].min(own);
            if keys[found as usize] == *key {
                (slots[slot], *first) = (found, found);
                break;
            }
            slot = (slot + 1) & mask;
        }
    }
}
