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

/// Where an operand lies for the first term, and how far it moves with each.
#[derive(Clone, Copy, Default)]
pub(super) struct Walk {
    pub start: usize,
    pub step: isize,
}

/// `head += factor * after * (the sum over the terms of scalar * vectors)`, in each lane.
#[derive(Default)]
pub(super) struct Call {
    pub head: usize,
    pub lanes: usize,
    pub terms: usize,
    pub factor: f64,
    /// The vectors, then any scalar, and then any `after`.
    pub operands: [Walk; MAX_VECTORS + 1],
    pub has_after: bool,
}

pub(super) type Run = fn(&mut [f64], &Call);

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

fn run<const A: usize, const KIND: u8, const V: usize>(cells: &mut [f64], call: &Call) {
    ARCH.dispatch(Dispatched::<A, KIND, V>(cells, call));
}

struct Dispatched<'a, const A: usize, const KIND: u8, const V: usize>(&'a mut [f64], &'a Call);

impl<const A: usize, const KIND: u8, const V: usize> WithSimd for Dispatched<'_, A, KIND, V> {
    type Output = ();

    #[inline(always)]
    fn with_simd<T: Simd>(self, simd: T) {
        let kernel = Kernel::<T, A, V> { vectors: Vectors(simd), call: self.1 };
        if const { KIND == Kind::Product as u8 } {
            kernel.product(self.0)
        } else if const { KIND == Kind::Sum as u8 } {
            kernel.sum::<false>(self.0)
        } else if const { KIND == Kind::ScaledSum as u8 } {
            kernel.sum::<true>(self.0)
        } else {
            kernel.dot(self.0)
        }
    }
}

#[derive(Clone, Copy)]
struct Kernel<'a, T, const A: usize, const V: usize> {
    vectors: Vectors<T, A>,
    call: &'a Call,
}

impl<T: Simd, const A: usize, const V: usize> Kernel<'_, T, A, V> {
    const WIDTH: usize = T::F64_LANES;

    #[inline(always)]
    fn starts(self, lane: usize) -> [usize; V] {
        std::array::from_fn(|operand| self.call.operands[operand].start + lane)
    }

    #[inline(always)]
    fn advance(self, starts: &mut [usize; V]) {
        for (start, walk) in starts.iter_mut().zip(&self.call.operands) {
            *start = start.wrapping_add_signed(walk.step);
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
            let old = vectors.load(row, place);
            let new = vectors.plus(old, vectors.times(sum, vectors.splat(self.call.factor)));
            match last {
                Some(lanes) if place + 1 == B => {
                    vectors.store(vectors.0.select_f64s(lanes, new, old), row, place)
                }
                _ => vectors.store(new, row, place),
            }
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

    /// A block of up to four vectors stays in registers for the whole of its sum.
    #[inline(always)]
    fn sum<const SCALED: bool>(self, cells: &mut [f64]) {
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
            ([vectors.empty_sum(); B], self.starts(lane), call.operands[V].start);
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
            scalar = scalar.wrapping_add_signed(call.operands[V].step);
        }
        let mut totals = [vectors.splat(0.0); B];
        for (place, total) in totals.iter_mut().enumerate() {
            *total = vectors.total(sums[place]);
            if call.has_after {
                let after = call.operands[(V + usize::from(SCALED)).min(MAX_VECTORS)].start;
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
