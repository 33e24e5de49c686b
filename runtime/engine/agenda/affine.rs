//! The joins of a plan as affine maps, which one short loop can run whatever the rules are.
//!
//! Take `rest(S1, T) += rest(S, T) * word(S, S1) for S1 <= T`. The positions of its head are `S1` and `T`, and
//! its condition says that `T - S1` is not negative. Each of those three is a part that depends on `rest` plus a
//! part that depends on `word`. So each premise is mapped to a vector by itself, here `[0, T, T]` and
//! `[S1, 0, -S1]`. To join two sites is then to add their vectors and to look at some signs.

use sorites_ir::agenda::{Arrival, Join, Plan, Source};
use sorites_ir::{IndexVec, Linear, StepId, StoreId, Var};
use wide::{i16x8, i32x8, u32x4};

use super::key::Key;

/// The most positions that a site may have, the most tests in a join, and the most sentences.
pub(super) const MOST: usize = 4;

/// No part of a sum may reach this.
pub(super) const LIMIT: i64 = 1 << 13;

/// The [`Key`] of a head, and then the tests.
pub(super) type Vector = i16x8;

/// Whatever is added to this fails a test.
pub(super) const FAILING: Vector = Vector::new([0, 0, 0, 0, i16::MIN / 2, 0, 0, 0]);

/// The head in a vector, and whether its tests hold.
#[inline(always)]
pub(super) fn read(vector: Vector) -> (Key, bool) {
    let [head, tests]: [u64; 2] = bytemuck::cast(vector);
    (Key(head), tests & 0x8000_8000_8000_8000 == 0)
}

/// Which 16 bits of a key hold one of its `count` positions, where all are below [`LIMIT`].
pub(super) fn quarter(at: usize, count: usize) -> usize {
    at * Key::width(count) / 16
}

/// Each quarter of a key in all the lanes of a vector.
#[inline(always)]
pub(super) fn splats(Key(key): Key) -> [Vector; MOST] {
    // Lanes of 32 bits take one instruction to splat, so each quarter is first doubled into such a lane.
    let [quarters, _]: [u32x4; 2] = bytemuck::cast(i32x8::from_i16x8(bytemuck::cast([key, 0])));
    (quarters | quarters << 16_u32).to_array().map(|pair| bytemuck::cast(u32x4::splat(pair)))
}

/// One `part` of each of some sums, which come with their lanes.
fn vector(sums: &[(usize, &Linear)], part: &dyn Fn(&Linear) -> i64) -> Vector {
    let mut lanes = [0; 2 * MOST];
    sums.iter().for_each(|&(lane, sum)| lanes[lane] = part(sum) as i16);
    Vector::new(lanes)
}

/// A linear map from a key to a vector. It has a column for each quarter.
#[derive(Clone, Copy, Debug)]
pub(super) struct Matrix(pub [Vector; MOST]);

impl Matrix {
    /// The part of these sums that depends on `vars`, which lie in the quarters of a key as its positions do.
    fn new(sums: &[(usize, &Linear)], vars: &[Var]) -> Matrix {
        let mut columns = [Vector::ZERO; MOST];
        for (at, &var) in vars.iter().enumerate() {
            columns[quarter(at, vars.len())] = vector(sums, &|sum| sum.coefficient(var));
        }
        Matrix(columns)
    }

    /// The key is given by its [`splats`].
    #[inline(always)]
    pub fn apply(&self, &[a, b, c, d]: &[Vector; MOST]) -> Vector {
        let [w, x, y, z] = self.0;
        (a * w + b * x) + (c * y + d * z)
    }
}

/// A position that the other premise must have.
#[derive(Clone, Debug)]
pub(super) struct Equation {
    /// The [quarter] of its key that has that.
    pub other: usize,
    /// It equals this quarter of the key of the site that arrives, if any, plus a sum over the lengths of the sentences.
    pub own: Option<usize>,
    pub rest: Linear,
}

/// The join that a site starts as one premise of a step.
#[derive(Clone, Debug)]
pub(super) struct AffineJoin {
    pub step: StepId,
    /// Whether the site is the first premise.
    pub is_first: bool,
    /// The store of the other premise, if there is one, and at most two equations that select its sites.
    pub other_store: Option<StoreId>,
    pub equations: Vec<Equation>,
    /// The four parts of the vector.
    pub own: Matrix,
    pub other: Matrix,
    pub lengths: Matrix,
    pub constant: Vector,
}

/// What a store does with a site, as in [`Arrival`]. A join is given by its place among all.
#[derive(Clone, Debug)]
pub(super) struct AffineArrival {
    pub time: Vec<Linear>,
    /// One for each part of the time that depends on the positions. See [`AffineArrival::signature`].
    multipliers: Vec<u64>,
    pub before: std::ops::Range<usize>,
    /// The joins whose other premise it is.
    pub enters: Vec<usize>,
    pub after: std::ops::Range<usize>,
}

impl AffineArrival {
    /// A number that two sites share if and only if they have the same time.
    ///
    /// A multiplier holds the coefficients of a sum in the reverse order of the key's quarters. The top quarter of
    /// their product is then that sum, and the added half absorbs what the lower quarters carry or borrow.
    #[inline(always)]
    pub fn signature(&self, Key(key): Key) -> u64 {
        let part = |multiplier: u64| key.wrapping_mul(multiplier).wrapping_add(1 << 47) & !0 << 48;
        self.multipliers.iter().fold(0, |parts, &it| parts >> 16 | part(it))
    }
}

/// That of a sum whose variables from `first` on are `count` positions.
fn multiplier(sum: &Linear, first: usize, count: usize) -> u64 {
    let part = |at| sum.coefficient(Var(first + at)) << (48 - 16 * quarter(at, count));
    (0..count).map(part).fold(0, i64::wrapping_add) as u64
}

/// All the joins of a plan that have premises.
#[derive(Clone, Debug)]
pub(super) struct AffineJoins {
    pub joins: Vec<AffineJoin>,
    pub arrivals: IndexVec<StoreId, AffineArrival>,
    /// The length of the longest sentence for which every sum fits its lane.
    pub longest: i64,
}

/// An index on two positions is an array with a place for each pair, which must be cleared for each input.
const LONGEST_FOR_PAIRS: i64 = 255;

impl AffineJoins {
    /// `None` unless every join has this form.
    pub fn new(
        plan: &Plan,
        sentences: usize,
        arrivals: &IndexVec<StoreId, Arrival>,
    ) -> Option<AffineJoins> {
        let most = plan.stores.iter().map(|it| it.positions).fold(sentences, usize::max);
        if !plan.is_ordered() || most > MOST || cfg!(target_endian = "big") {
            return None;
        }
        let lengths = Vec::from_iter((0..sentences).map(Var));
        let mut builder = Builder { plan, arrivals, lengths, joins: vec![], longest: LIMIT };
        let own = arrivals.keys().map(|store| builder.arrival(store));
        let mut own: IndexVec<_, _> = own.collect::<Option<_>>()?;
        for (number, join) in builder.joins.iter().enumerate() {
            join.other_store.into_iter().for_each(|store| own[store].enters.push(number));
        }
        Some(AffineJoins { joins: builder.joins, arrivals: own, longest: builder.longest })
    }
}

struct Builder<'a> {
    plan: &'a Plan,
    arrivals: &'a IndexVec<StoreId, Arrival>,
    lengths: Vec<Var>,
    joins: Vec<AffineJoin>,
    longest: i64,
}

impl Builder<'_> {
    fn arrival(&mut self, store: StoreId) -> Option<AffineArrival> {
        let Arrival { time, before, after, .. } = &self.arrivals[store];
        let (count, first) = (self.plan.stores[store].positions, self.lengths.len());
        let multipliers = time.iter().map(|sum| multiplier(sum, first, count));
        let multipliers = Vec::from_iter(multipliers.filter(|&it| it != 0));
        time.iter().for_each(|sum| self.make_room(sum));
        let (before, after) = (self.add(before)?, self.add(after)?);
        let own = AffineArrival { time: time.clone(), multipliers, before, enters: vec![], after };
        (own.multipliers.len() <= MOST).then_some(own)
    }

    fn add(&mut self, joins: &[Join]) -> Option<std::ops::Range<usize>> {
        let start = self.joins.len();
        for join in joins.iter().filter(|it| !it.is_premature) {
            let own = self.join(join)?;
            self.joins.push(own);
        }
        Some(start..self.joins.len())
    }

    fn join(&mut self, join: &Join) -> Option<AffineJoin> {
        let (step, own) = (&self.plan.steps[join.step], &join.loops[0]);
        let is_first = matches!(own.source, Source::Arrived(0));
        let other_store = step.premises.get(usize::from(is_first)).map(|it| it.store);
        // Any further loop goes over integers.
        if join.loops.len() > step.premises.len() {
            return None;
        }
        let (other, equations) = match other_store.zip(join.loops.get(1)) {
            Some((store, it)) => (&it.binds[..], self.equations(store, &it.source, &own.binds)?),
            None => (&[][..], vec![]),
        };
        let lanes = (0..).map(|at| quarter(at, join.head.len()));
        let tests = join.loops.iter().flat_map(|it| &it.tests);
        let sums = Vec::from_iter(lanes.zip(&join.head).chain((MOST..).zip(tests)));
        if sums.len() > join.head.len() + MOST {
            return None;
        }
        sums.iter().for_each(|it| self.make_room(it.1));
        let constant = vector(&sums, &|sum| sum.constant);
        let [own, other, lengths] =
            [&own.binds[..], other, &self.lengths].map(|vars| Matrix::new(&sums, vars));
        let step = join.step;
        Some(AffineJoin { step, is_first, other_store, equations, own, other, lengths, constant })
    }

    /// Those of a look-up in an index of `store`, by a site whose positions are `own`.
    fn equations(&mut self, store: StoreId, source: &Source, own: &[Var]) -> Option<Vec<Equation>> {
        let Source::Index(number, key) = source else { return None };
        let index = self.arrivals[store].indexes.iter().find(|it| it.number == *number)?;
        match key.len() {
            0..=1 => {}
            2 => self.longest = self.longest.min(LONGEST_FOR_PAIRS),
            _ => return None,
        }
        let equation = |(&other, sum): (&usize, &Linear)| {
            let place = own.iter().position(|&var| sum.coefficient(var) == 1);
            let rest = place.map_or_else(|| sum.clone(), |at| sum.plus(-1, &own[at].into()));
            let is_constant = rest.vars().all(|var| self.lengths.contains(&var));
            let other = quarter(other, self.plan.stores[store].positions);
            is_constant.then_some(Equation {
                other,
                own: place.map(|at| quarter(at, own.len())),
                rest,
            })
        };
        index.positions.iter().zip(key).map(equation).collect()
    }

    /// Shortens the longest sentence until this sum fits a lane.
    fn make_room(&mut self, sum: &Linear) {
        let slope: i64 = sum.terms.iter().map(|term| term.0.abs()).sum();
        let room = LIMIT - 1 - sum.constant.abs();
        self.longest = self.longest.min(room.div_euclid(slope.max(1)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::agenda::directory::Positions;

    /// The time is `S - T + 2U - V`, so the lower quarters both borrow and carry.
    #[test]
    fn signatures_are_equal_where_times_are() {
        let terms = [1, -1, 2, -1].into_iter().zip((0..).map(Var)).collect();
        let time = Linear { terms, constant: 0 };
        let multipliers = vec![multiplier(&time, 0, 4)];
        let arrival =
            AffineArrival { time: vec![], multipliers, before: 0..0, enters: vec![], after: 0..0 };
        let sites = (0..256).map(|it| [0, 2, 4, 6].map(|shift| [0, 1, 2, 1600][it >> shift & 3]));
        let both =
            |it: [i64; 4]| (time.at(&it), arrival.signature(Key::new(Positions::new(&it), 4)));
        let all = Vec::from_iter(sites.map(both));
        assert!(all.iter().all(|a| all.iter().all(|b| (a.0 == b.0) == (a.1 == b.1))));
    }
}
