//! Runs [affine joins](crate::engine::agenda::affine) on one input.

use sorites_ir::{IndexVec, StoreId};

use super::lookup::{Lookup, Offsets};
use super::offers::{Offer, Offers};
use crate::engine::agenda::affine::{AffineJoin, AffineJoins, FAILING, MOST, Vector, read, splats};
use crate::engine::agenda::directory::{NONE, Positions};
use crate::engine::agenda::key::Key;
use crate::engine::agenda::row::UNIT;
use crate::engine::agenda::site::Site;
use crate::engine::agenda::sites::Sites;

/// Room is made for the most offers that this many sites could give.
const AT_ONCE: usize = 32;

/// A site that arrives.
#[derive(Clone, Copy)]
struct Arriving {
    splats: [Vector; MOST],
    offsets: Offsets,
    site: Site,
}

/// A site of the other premise of a join, with all of the join's vector that the site which arrives does not give.
#[derive(Clone, Copy)]
struct Entry {
    vector: Vector,
    site: Site,
    /// The place of the one before it under the same key, among the earlier ones.
    previous: u32,
    /// How many come before it.
    rank: u32,
}

const VACANT: Entry = Entry { vector: FAILING, site: Site(NONE), previous: NONE, rank: 0 };

/// The entries of one join, in an array with a coordinate for each equation.
#[derive(Default)]
struct Index {
    /// Most keys have one entry, so the latest lies in the array itself.
    latest: Vec<Entry>,
    earlier: Vec<Entry>,
    highest_rank: u32,
    /// The part of the vector that depends on neither premise.
    constant: Vector,
    lookup: Lookup,
    /// Whether the join runs here. If not, it does not apply or is left to a stencil.
    is_open: bool,
}

#[derive(Default)]
pub(super) struct Joiner {
    /// One for each join.
    indexes: Vec<Index>,
    arriving: Vec<Arriving>,
    /// The sites that have arrived while an index of theirs was not open.
    held: IndexVec<StoreId, Vec<(Site, Key)>>,
    /// One more than the greatest position.
    stride: usize,
}

impl Joiner {
    /// Makes ready for the input of these sites. A join for which `is_held` is true does not run until it is opened.
    pub fn reset(&mut self, joins: &AffineJoins, sites: &Sites, is_held: impl Fn(usize) -> bool) {
        let lengths = sites.lengths();
        let splats = splats(Key::new(Positions::new(lengths), lengths.len()));
        self.stride = sites.longest() as usize + 1;
        self.held.resize_with(joins.arrivals.len(), Vec::new);
        self.held.iter_mut().for_each(Vec::clear);
        self.indexes.resize_with(joins.joins.len(), Index::default);
        for (number, (index, join)) in self.indexes.iter_mut().zip(&joins.joins).enumerate() {
            index.constant = join.constant + join.lengths.apply(&splats);
            (index.lookup, index.is_open) = (Lookup::new(join, lengths, self.stride), false);
            if sites.applies(join.step) && !is_held(number) {
                index.open(join);
            }
        }
    }

    /// Of a join that is held: the part of its vector that depends on neither premise, its look-up, and the sites of
    /// its other premise.
    pub fn held(&self, number: usize, join: &AffineJoin) -> (Vector, Lookup, &[(Site, Key)]) {
        let others = match join.other_store {
            Some(store) => &self.held[store][..],
            None => &[(Site(UNIT as u32), Key(0))],
        };
        (self.indexes[number].constant, self.indexes[number].lookup, others)
    }

    /// Runs a join from now on that was held so far.
    pub fn open(&mut self, number: usize, join: &AffineJoin) {
        let others = join.other_store.iter().flat_map(|&store| &self.held[store]);
        self.arriving.clear();
        self.arriving.extend(others.map(|&(site, key)| Arriving::new(site, key, self.stride)));
        self.indexes[number].open(join);
        self.indexes[number].enter(join, &self.arriving);
    }

    /// Offers the edges among some new sites of `store`, and between them and those that came before.
    #[inline(never)]
    pub fn arrive(
        &mut self,
        joins: &AffineJoins,
        store: StoreId,
        (arrivals, keys): (&[Site], &[Key]),
        offers: &mut Offers,
    ) {
        let Joiner { indexes, arriving, held, stride } = self;
        let (arrival, new) = (&joins.arrivals[store], arrivals.iter().zip(keys));
        let enters = arrival.enters.iter().copied();
        if enters.clone().any(|join| !indexes[join].is_open) {
            held[store].extend(new.clone().map(|(&site, &key)| (site, key)));
        }
        let mut all = arrival.before.clone().chain(enters.clone()).chain(arrival.after.clone());
        if !all.any(|join| indexes[join].is_open) {
            return;
        }
        arriving.clear();
        arriving.extend(new.map(|(&site, &key)| Arriving::new(site, key, *stride)));
        for join in arrival.before.clone() {
            indexes[join].join(&joins.joins[join], arriving, offers);
        }
        for join in enters {
            indexes[join].enter(&joins.joins[join], arriving);
        }
        for join in arrival.after.clone() {
            indexes[join].join(&joins.joins[join], arriving, offers);
        }
    }
}

impl Arriving {
    #[inline(always)]
    fn new(site: Site, key: Key, stride: usize) -> Arriving {
        Arriving { splats: splats(key), offsets: Offsets::new(key, stride), site }
    }
}

impl Index {
    fn open(&mut self, join: &AffineJoin) {
        // A step with one premise meets the cell that holds one.
        let unit = Entry { vector: self.constant, site: Site(UNIT as u32), ..VACANT };
        let entry = if join.other_store.is_some() { VACANT } else { unit };
        self.latest.clear();
        self.latest.resize(self.lookup.size, entry);
        self.earlier.clear();
        (self.highest_rank, self.is_open) = (0, true);
    }

    #[inline(never)]
    fn enter(&mut self, join: &AffineJoin, arriving: &[Arriving]) {
        if !self.is_open {
            return;
        }
        let (matrix, constant, lookup) = (join.other, self.constant, self.lookup);
        for Arriving { splats, offsets, site } in arriving {
            let Some(place) = lookup.entry(offsets.key()) else { continue };
            let (latest, mut previous, mut rank) = (&mut self.latest[place], NONE, 0);
            if latest.site != VACANT.site {
                (previous, rank) = (self.earlier.len() as u32, latest.rank + 1);
                self.highest_rank = self.highest_rank.max(rank);
                self.earlier.push(*latest);
            }
            let vector = matrix.apply(splats) + constant;
            *latest = Entry { vector, site: *site, previous, rank };
        }
    }

    #[inline(always)]
    fn join(&self, join: &AffineJoin, arriving: &[Arriving], offers: &mut Offers) {
        if !self.is_open {
            return;
        }
        let start = offers.len();
        let end = match self.highest_rank as usize {
            0 => self.offer::<false>(join, arriving, offers.room(start + arriving.len()), start),
            rank => arriving.chunks(AT_ONCE).fold(start, |end, arriving| {
                self.offer::<true>(join, arriving, offers.room(end + AT_ONCE * (rank + 1)), end)
            }),
        };
        if !join.is_first {
            offers.all[start..end].iter_mut().for_each(|offer| offer.operands.reverse());
        }
        offers.end_batch(join.step, end);
    }

    /// Writes offers from `end` on, and returns where they end. Without `CHAINS`, no key has more than one entry.
    #[inline(never)]
    fn offer<const CHAINS: bool>(
        &self,
        join: &AffineJoin,
        arriving: &[Arriving],
        room: &mut [Offer],
        mut end: usize,
    ) -> usize {
        let (matrix, place) = (join.own, self.lookup.placer());
        let (latest, earlier) = (&self.latest[..], &self.earlier[..]);
        for Arriving { splats, offsets, site } in arriving {
            let own = matrix.apply(splats);
            let mut next = Some(&latest[place(offsets)]);
            while let Some(entry) = next {
                if let (head, true) = read(own + entry.vector) {
                    room[end] = Offer { head, operands: [site.0, entry.site.0] };
                    end += 1;
                }
                next = earlier.get(entry.previous as usize).filter(|_| CHAINS);
            }
        }
        end
    }
}
