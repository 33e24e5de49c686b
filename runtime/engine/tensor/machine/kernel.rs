//! The innermost loops: sums of products of rows, in the widest vectors that the processor has.
//!
//! A row's last vector may run past its end. What lies there is left as it is, and in sums of products it is not
//! even multiplied, lest it raise a floating-point flag.

use pulp::{Simd, WithSimd};

use super::vectors::{LOG_SUM, MAX_SUM, SUM_PRODUCT, Vectors};
use crate::engine::numeric::Arithmetic;
use crate::engine::simd::ARCH;

/// How many rows a kernel multiplies at most.
pub(super) const MAX_VECTORS: usize = 3;

/// A sum over more lanes than this takes so many terms at a time. Each of their rows is then read from start to end, which
/// the processor can foresee.
const LONG_ROW: usize = 48;
const TERMS_AT_A_TIME: usize = 8;

/// `head += factor * after * (the sum over the terms of scalar * vectors)`, in each lane.
#[derive(Clone, Copy, Default)]
pub(super) struct Call {
    pub head: usize,
    pub lanes: usize,
    pub terms: usize,
    pub factor: f64,
    /// Where each operand lies for the first term: the vectors, then any scalar, and then any `after`.
    pub starts: [usize; MAX_VECTORS + 1],
}

/// What some calls have in common.
#[derive(Clone, Copy, Default)]
pub(super) struct Walk {
    /// How far each operand moves with each term.
    pub steps: [isize; MAX_VECTORS + 1],
    pub has_after: bool,
}

pub(super) type Run = fn(&mut [f64], &Walk, &[Call]);

/// Which parts a [`Call`] has.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// One term, and only vectors.
    Product,
    /// No scalar.
    Sum,
    /// All of them, with fewer than the most vectors.
    ScaledSum,
    /// Only vectors, and the head is one cell, which takes the sum over the lanes too.
    Dot,
}

pub(super) fn choose(arithmetic: Arithmetic, kind: Kind, vectors: usize) -> Run {
    fn of<const A: usize>(kind: Kind, vectors: usize) -> Run {
        const PRODUCT: u8 = Kind::Product as u8;
        const SUM: u8 = Kind::Sum as u8;
        const SCALED_SUM: u8 = Kind::ScaledSum as u8;
        const DOT: u8 = Kind::Dot as u8;
        let all: &[Run] = match kind {
            Kind::Product => &[run::<A, PRODUCT, 1>, run::<A, PRODUCT, 2>, run::<A, PRODUCT, 3>],
            Kind::Sum => &[run::<A, SUM, 1>, run::<A, SUM, 2>, run::<A, SUM, 3>],
            Kind::ScaledSum => &[run::<A, SCALED_SUM, 1>, run::<A, SCALED_SUM, 2>],
            Kind::Dot => &[run::<A, DOT, 1>, run::<A, DOT, 2>, run::<A, DOT, 3>],
        };
        all[vectors - 1]
    }
    [of::<MAX_SUM>, of::<SUM_PRODUCT>, of::<LOG_SUM>][arithmetic as usize](kind, vectors)
}

fn run<const A: usize, const KIND: u8, const V: usize>(
    cells: &mut [f64],
    walk: &Walk,
    calls: &[Call],
) {
    ARCH.dispatch(Dispatched::<A, KIND, V>(cells, walk, calls));
}

struct Dispatched<'a, const A: usize, const KIND: u8, const V: usize>(
    &'a mut [f64],
    &'a Walk,
    &'a [Call],
);

impl<const A: usize, const KIND: u8, const V: usize> WithSimd for Dispatched<'_, A, KIND, V> {
    type Output = ();

    #[inline(always)]
    fn with_simd<T: Simd>(self, simd: T) {
        let Dispatched(cells, &walk, calls) = self;
        for &call in calls {
            let kernel = Kernel::<T, A, V> { vectors: Vectors(simd), call, walk };
            if const { KIND == Kind::Product as u8 } {
                kernel.product(cells)
            } else if const { KIND == Kind::Sum as u8 } {
                kernel.sum::<false>(cells)
            } else if const { KIND == Kind::ScaledSum as u8 } {
                kernel.sum::<true>(cells)
            } else {
                kernel.dot(cells)
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Kernel<T, const A: usize, const V: usize> {
    vectors: Vectors<T, A>,
    call: Call,
    walk: Walk,
}

impl<T: Simd, const A: usize, const V: usize> Kernel<T, A, V> {
    const WIDTH: usize = T::F64_LANES;

    #[inline(always)]
    fn starts(self, lane: usize) -> [usize; V] {
        std::array::from_fn(|operand| self.call.starts[operand] + lane)
    }

    #[inline(always)]
    fn advance(self, starts: &mut [usize; V]) {
        for (start, step) in starts.iter_mut().zip(self.walk.steps) {
            *start = start.wrapping_add_signed(step);
        }
    }

    /// `B` vectors of the product of the rows. `last` has the lanes of the last that count, unless all do.
    #[inline(always)]
    fn products<const B: usize>(
        self,
        cells: &[f64],
        starts: [usize; V],
        last: Option<T::m64s>,
    ) -> [T::f64s; B] {
        let mut products = [self.vectors.splat(0.0); B];
        for (operand, start) in starts.into_iter().enumerate() {
            let row = &cells[start..][..B * Self::WIDTH];
            for (place, product) in products.iter_mut().enumerate() {
                let own = self.read(row, place, if place + 1 == B { last } else { None });
                *product = if operand == 0 { own } else { self.vectors.times(*product, own) };
            }
        }
        products
    }

    #[inline(always)]
    fn read(self, row: &[f64], place: usize, lanes: Option<T::m64s>) -> T::f64s {
        match lanes {
            Some(lanes) if A == SUM_PRODUCT => {
                self.vectors.only(lanes, self.vectors.load(row, place))
            }
            _ => self.vectors.load(row, place),
        }
    }

    /// Adds some vectors, times the factor, to the head from a lane on.
    #[inline(always)]
    fn add<const B: usize>(
        self,
        cells: &mut [f64],
        lane: usize,
        sums: [T::f64s; B],
        last: Option<T::m64s>,
    ) {
        let (vectors, row) = (self.vectors, &mut cells[self.call.head + lane..][..B * Self::WIDTH]);
        for (place, sum) in sums.into_iter().enumerate() {
            let term = vectors.times(sum, vectors.splat(self.call.factor));
            // Adding zero to the other lanes is far quicker than a masked store, on some processors.
            let term = match last {
                Some(lanes) if place + 1 == B => vectors.only(lanes, term),
                _ => term,
            };
            vectors.store(vectors.plus(vectors.load(row, place), term), row, place);
        }
    }

    #[inline(always)]
    fn product(self, cells: &mut [f64]) {
        let (lanes, mut lane) = (self.call.lanes, 0);
        while const { A != LOG_SUM && T::F64_LANES > 1 } && lane + 4 * Self::WIDTH <= lanes {
            self.add(cells, lane, self.products::<4>(cells, self.starts(lane), None), None);
            lane += 4 * Self::WIDTH;
        }
        while lane < lanes {
            let last = Some(self.vectors.first(lanes - lane));
            self.add(cells, lane, self.products::<1>(cells, self.starts(lane), last), last);
            lane += Self::WIDTH;
        }
    }

    #[inline(always)]
    fn sum<const SCALED: bool>(mut self, cells: &mut [f64]) {
        let mut left = self.call.terms;
        let most = if A != LOG_SUM && self.call.lanes > LONG_ROW { TERMS_AT_A_TIME } else { left };
        loop {
            self.call.terms = left.min(most);
            self.blocks::<SCALED>(cells);
            if left <= most {
                return;
            }
            left -= most;
            for (start, step) in self.call.starts.iter_mut().zip(self.walk.steps) {
                *start = start.wrapping_add_signed(step * most as isize);
            }
        }
    }

    /// A block of up to four vectors stays in registers for the whole of its sum.
    #[inline(always)]
    fn blocks<const SCALED: bool>(self, cells: &mut [f64]) {
        let mut lane = 0;
        while lane < self.call.lanes {
            let vectors = (self.call.lanes - lane).div_ceil(Self::WIDTH);
            lane += if const { T::F64_LANES == 1 } || vectors == 1 {
                self.block::<1, SCALED>(cells, lane)
            } else if const { A == LOG_SUM } || vectors == 2 {
                self.block::<2, SCALED>(cells, lane)
            } else if vectors == 3 || vectors == 5 {
                self.block::<3, SCALED>(cells, lane)
            } else {
                self.block::<4, SCALED>(cells, lane)
            };
        }
    }

    /// It returns how many lanes it covers.
    #[inline(always)]
    fn block<const B: usize, const SCALED: bool>(self, cells: &mut [f64], lane: usize) -> usize {
        let (vectors, call) = (self.vectors, self.call);
        let last = Some(vectors.first(call.lanes - lane - (B - 1) * Self::WIDTH));
        let (mut sums, mut starts, mut scalar) =
            ([vectors.empty_sum(); B], self.starts(lane), call.starts[V]);
        for _ in 0..call.terms {
            let scale = if SCALED { cells[scalar] } else { 0.0 };
            if !SCALED || scale != Vectors::<T, A>::ARITHMETIC.zero() {
                for (sum, product) in sums.iter_mut().zip(self.products::<B>(cells, starts, last)) {
                    *sum = vectors.add(
                        *sum,
                        if SCALED { vectors.times(product, vectors.splat(scale)) } else { product },
                    );
                }
            }
            self.advance(&mut starts);
            scalar = scalar.wrapping_add_signed(self.walk.steps[V]);
        }
        let mut totals = [vectors.splat(0.0); B];
        for (place, total) in totals.iter_mut().enumerate() {
            *total = vectors.total(sums[place]);
            if self.walk.has_after {
                let after = call.starts[(V + usize::from(SCALED)).min(MAX_VECTORS)];
                *total = vectors.times(
                    *total,
                    self.read(
                        &cells[after + lane..],
                        place,
                        if place + 1 == B { last } else { None },
                    ),
                );
            }
        }
        self.add(cells, lane, totals, last);
        B * Self::WIDTH
    }

    /// The lanes are summed in eight parts, whatever the width of a vector.
    #[inline(always)]
    fn dot(self, cells: &mut [f64]) {
        let (vectors, call, arithmetic) = (self.vectors, self.call, Vectors::<T, A>::ARITHMETIC);
        let mut parts = [arithmetic.zero(); 8];
        for place in 0..call.lanes.min(8).div_ceil(Self::WIDTH) {
            let (mut sum, mut starts) = (vectors.empty_sum(), self.starts(0));
            for _ in 0..call.terms {
                let mut lane = place * Self::WIDTH;
                while lane < call.lanes {
                    let lanes = vectors.first(call.lanes - lane);
                    let [product] = self.products::<1>(&cells[lane..], starts, Some(lanes));
                    (sum, lane) = (vectors.add(sum, vectors.only(lanes, product)), lane + 8);
                }
                self.advance(&mut starts);
            }
            vectors.store(vectors.total(sum), &mut parts, place);
        }
        cells[call.head] = arithmetic
            .plus(cells[call.head], arithmetic.times(call.factor, vectors.total_of(parts)));
    }
}
