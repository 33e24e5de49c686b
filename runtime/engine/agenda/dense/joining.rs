//! Runs [affine joins](crate::engine::agenda::affine) on one input.

use sorites_ir::StoreId;

use super::offers::{Offer, Offers};
use crate::engine::agenda::affine::{
    AffineJoin, AffineJoins, Equation, FAILING, MOST, Vector, read, splats,
};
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
    /// How far each quarter of its key leads into an index: as the first coordinate, and then as the second.
    /// The last is zero, for a coordinate that no position gives.
    offsets: [u16; NO_OFFSET + 1],
    site: Site,
}

const NO_OFFSET: usize = 2 * MOST;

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
    /// For each coordinate, which of its offsets the site that arrives takes.
    own: [usize; 2],
    /// For each equation, the value of its rest.
    rests: [i64; 2],
}

#[derive(Default)]
pub(super) struct Joiner {
    /// One for each join.
    indexes: Vec<Index>,
    arriving: Vec<Arriving>,
    /// One more than the greatest position.
    stride: usize,
}

impl Joiner {
    /// Makes ready for the input of these sites.
    pub fn reset(&mut self, joins: &AffineJoins, sites: &Sites) {
        let lengths = sites.lengths();
        let splats = splats(Key::new(Positions::new(lengths), lengths.len()));
        self.stride = sites.longest() as usize + 1;
        self.indexes.resize_with(joins.joins.len(), Index::default);
        let all = self.indexes.iter_mut().zip(&joins.joins);
        for (index, join) in all.filter(|it| sites.applies(it.1.step)) {
            index.constant = join.constant + join.lengths.apply(&splats);
            (index.own, index.highest_rank) = ([NO_OFFSET; 2], 0);
            for (at, Equation { own, rest, .. }) in join.equations.iter().enumerate() {
                index.own[at] = own.map_or(NO_OFFSET, |quarter| at * MOST + quarter);
                index.rests[at] = rest.at(lengths);
            }
            // A step with one premise meets the cell that holds one.
            let unit = Entry { vector: index.constant, site: Site(UNIT as u32), ..VACANT };
            let size = self.stride.pow(join.equations.len() as u32);
            index.latest.clear();
            index.latest.resize(size, if join.other_store.is_some() { VACANT } else { unit });
            index.earlier.clear();
        }
    }

    /// Offers the edges among some new sites of `store`, and between them and those that came before.
    #[inline(never)]
    pub fn arrive(
        &mut self,
        joins: &AffineJoins,
        (sites, store): (&Sites, StoreId),
        (arrivals, keys): (&[Site], &[Key]),
        offers: &mut Offers,
    ) {
        let Joiner { indexes, arriving, stride } = self;
        arriving.clear();
        arriving.extend(arrivals.iter().zip(keys).map(|(&site, &key)| {
            let [a, b, c, d]: [u16; MOST] = bytemuck::cast(key.0);
            // Only an index with two coordinates reads these, and the sentences are then too short for an overflow.
            let [e, f, g, h]: [u16; MOST] = bytemuck::cast(key.0.wrapping_mul(*stride as u64));
            Arriving { splats: splats(key), offsets: [a, b, c, d, e, f, g, h, 0], site }
        }));
        let (arrival, applies) =
            (&joins.arrivals[store], |&join: &usize| sites.applies(joins.joins[join].step));
        for join in arrival.before.clone().filter(applies) {
            indexes[join].join(&joins.joins[join], arriving, offers);
        }
        for join in arrival.enters.iter().copied().filter(applies) {
            indexes[join].enter(&joins.joins[join], arriving, *stride);
        }
        for join in arrival.after.clone().filter(applies) {
            indexes[join].join(&joins.joins[join], arriving, offers);
        }
    }
}

impl Index {
    #[inline(never)]
    fn enter(&mut self, join: &AffineJoin, arriving: &[Arriving], stride: usize) {
        let (matrix, constant) = (join.other, self.constant);
        let coordinates = [0, 1].map(|at| match join.equations.get(at) {
            Some(equation) => (equation.other % MOST, self.rests[at]),
            None => (NO_OFFSET, 0),
        });
        for Arriving { splats, offsets, site } in arriving {
            let [a, b] = coordinates.map(|(at, rest)| (i64::from(offsets[at]) - rest) as usize);
            // No site asks for a position outside the sentences.
            if a < stride && b < stride {
                let (latest, mut previous, mut rank) = (&mut self.latest[a + b * stride], NONE, 0);
                if latest.site != VACANT.site {
                    (previous, rank) = (self.earlier.len() as u32, latest.rank + 1);
                    self.highest_rank = self.highest_rank.max(rank);
                    self.earlier.push(*latest);
                }
                let vector = matrix.apply(splats) + constant;
                *latest = Entry { vector, site: *site, previous, rank };
            }
        }
    }

    #[inline(always)]
    fn join(&self, join: &AffineJoin, arriving: &[Arriving], offers: &mut Offers) {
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
        let (matrix, [a, b]) = (join.own, self.own.map(|it| it.min(NO_OFFSET)));
        let (latest, earlier) = (&self.latest[..], &self.earlier[..]);
        for Arriving { splats, offsets, site } in arriving {
            let own = matrix.apply(splats);
            let mut next = Some(&latest[usize::from(offsets[a]) + usize::from(offsets[b])]);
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
