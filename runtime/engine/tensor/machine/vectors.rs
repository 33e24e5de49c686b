//! Each [`Arithmetic`] on vectors. Every instruction set gives the same values.

use std::f64::consts::{LOG2_E, SQRT_2};
use std::slice;

use bytemuck::{bytes_of, cast_slice, cast_slice_mut, pod_read_unaligned};
use pulp::Simd;

use crate::engine::numeric::Arithmetic;

pub(super) const MAX_SUM: usize = Arithmetic::MaxSum as usize;
pub(super) const SUM_PRODUCT: usize = Arithmetic::SumProduct as usize;
pub(super) const LOG_SUM: usize = Arithmetic::LogSum as usize;

/// Below every logarithm of a weight, but finite, so that a difference of two zeros is a number.
const LOWEST: f64 = -1e300;
/// A term that is lighter than the largest by this logarithm is lost in rounding.
const NEGLIGIBLE: f64 = -60.0;
/// The natural logarithm of two, as a part whose multiples are exact and the rest.
const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
/// Adding this rounds a small float to an integer, and leaves that in its lowest bits.
const ROUNDER: f64 = (3_u64 << 51) as f64;

/// The vectors of an instruction set, under the arithmetic with the number `A`.
#[derive(Clone, Copy)]
pub(super) struct Vectors<T, const A: usize>(pub T);

/// A sum so far. In logarithms, it is the largest term and then the sum of all in units of that.
pub(super) type Sum<T> = [<T as Simd>::f64s; 2];

impl<T: Simd, const A: usize> Vectors<T, A> {
    pub const ARITHMETIC: Arithmetic =
        [Arithmetic::MaxSum, Arithmetic::SumProduct, Arithmetic::LogSum][A];

    #[inline(always)]
    pub fn splat(self, value: f64) -> T::f64s {
        self.0.splat_f64s(value)
    }

    /// The vector with this place among those that some cells hold.
    #[inline(always)]
    pub fn load(self, cells: &[f64], place: usize) -> T::f64s {
        pod_read_unaligned(cast_slice(&cells[place * T::F64_LANES..][..T::F64_LANES]))
    }

    #[inline(always)]
    pub fn store(self, vector: T::f64s, cells: &mut [f64], place: usize) {
        cast_slice_mut(&mut cells[place * T::F64_LANES..][..T::F64_LANES])
            .copy_from_slice(bytes_of(&vector));
    }

    /// Selects the first so many lanes.
    #[inline(always)]
    pub fn first(self, count: usize) -> T::m64s {
        const PLACES: [f64; 8] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
        self.0.greater_than_f64s(self.splat(count as i32 as f64), self.load(&PLACES, 0))
    }

    /// Selects those from `first` to before `end`, either of which may have wrapped round below zero.
    #[inline(always)]
    pub fn between(self, first: usize, end: usize) -> T::m64s {
        self.0.and_m64s(self.first(end), self.0.not_m64s(self.first(first)))
    }

    /// The vector with zero in the other lanes.
    #[inline(always)]
    pub fn only(self, lanes: T::m64s, vector: T::f64s) -> T::f64s {
        self.0.select_f64s(lanes, vector, self.splat(Self::ARITHMETIC.zero()))
    }

    #[inline(always)]
    pub fn times(self, a: T::f64s, b: T::f64s) -> T::f64s {
        if A == SUM_PRODUCT { self.0.mul_f64s(a, b) } else { self.0.add_f64s(a, b) }
    }

    #[inline(always)]
    pub fn plus(self, a: T::f64s, b: T::f64s) -> T::f64s {
        let simd = self.0;
        match A {
            MAX_SUM => simd.max_f64s(a, b),
            SUM_PRODUCT => simd.add_f64s(a, b),
            _ => {
                let ratio =
                    self.exp_of_minus(simd.sub_f64s(a, simd.max_f64s(b, self.splat(LOWEST))));
                simd.add_f64s(simd.max_f64s(a, b), self.ln(simd.add_f64s(ratio, self.splat(1.0))))
            }
        }
    }

    #[inline(always)]
    pub fn empty_sum(self) -> Sum<T> {
        [self.splat(if A == LOG_SUM { LOWEST } else { Self::ARITHMETIC.zero() }), self.splat(1.0)]
    }

    #[inline(always)]
    pub fn add(self, [so_far, units]: Sum<T>, term: T::f64s) -> Sum<T> {
        if A != LOG_SUM {
            return [self.plus(so_far, term), units];
        }
        let (simd, ratio) = (self.0, self.exp_of_minus(self.0.sub_f64s(term, so_far)));
        let rescaled = simd.mul_add_f64s(units, ratio, self.splat(1.0));
        [
            simd.max_f64s(so_far, term),
            simd.select_f64s(
                simd.greater_than_f64s(term, so_far),
                rescaled,
                simd.add_f64s(units, ratio),
            ),
        ]
    }

    #[inline(always)]
    pub fn total(self, [so_far, units]: Sum<T>) -> T::f64s {
        if A != LOG_SUM {
            return so_far;
        }
        self.only(
            self.0.greater_than_f64s(so_far, self.splat(LOWEST)),
            self.0.add_f64s(so_far, self.ln(units)),
        )
    }

    /// The sum of eight values, in an order that no instruction set changes.
    #[inline(always)]
    pub fn total_of(self, mut values: [f64; 8]) -> f64 {
        let pairwise = |it: [f64; 8], by: Arithmetic| {
            by.plus(
                by.plus(by.plus(it[0], it[4]), by.plus(it[2], it[6])),
                by.plus(by.plus(it[1], it[5]), by.plus(it[3], it[7])),
            )
        };
        if A != LOG_SUM {
            return pairwise(values, Self::ARITHMETIC);
        }
        let largest = pairwise(values, Arithmetic::MaxSum);
        for place in 0..8 / T::F64_LANES {
            let ratios = self.exp_of_minus(
                self.0.sub_f64s(self.load(&values, place), self.splat(largest.max(LOWEST))),
            );
            self.store(ratios, &mut values, place);
        }
        largest + pairwise(values, Arithmetic::SumProduct).ln()
    }

    /// `exp(-abs(x))`, as a power of two times a Taylor polynomial.
    #[inline(always)]
    fn exp_of_minus(self, x: T::f64s) -> T::f64s {
        const INVERSE_FACTORIALS: [f64; 12] = {
            let (mut all, mut degree) = ([1.0; 12], 1);
            while degree < all.len() {
                all[degree] = all[degree - 1] / degree as f64;
                degree += 1;
            }
            all
        };
        let simd = self.0;
        let x = simd.max_f64s(simd.neg_f64s(simd.abs_f64s(x)), self.splat(NEGLIGIBLE));
        let rounded = simd.mul_add_f64s(x, self.splat(LOG2_E), self.splat(ROUNDER));
        let power = simd.sub_f64s(rounded, self.splat(ROUNDER));
        let rest = simd.mul_add_f64s(
            power,
            self.splat(-LN_2[1]),
            simd.mul_add_f64s(power, self.splat(-LN_2[0]), x),
        );
        simd.mul_f64s(
            self.polynomial(&INVERSE_FACTORIALS, rest),
            self.map_bits(rounded, |bits| bits.wrapping_add(1023) << 52),
        )
    }

    /// The logarithm of floats that are at least about one, from their exponents and the series for `atanh`.
    #[inline(always)]
    fn ln(self, x: T::f64s) -> T::f64s {
        const SERIES: [f64; 9] = [
            2.0,
            2.0 / 3.0,
            2.0 / 5.0,
            2.0 / 7.0,
            2.0 / 9.0,
            2.0 / 11.0,
            2.0 / 13.0,
            2.0 / 15.0,
            2.0 / 17.0,
        ];
        let (simd, one) = (self.0, self.splat(1.0));
        let centred = simd.mul_f64s(x, self.splat(SQRT_2));
        let power = simd.sub_f64s(
            self.map_bits(centred, |bits| bits >> 52 | ROUNDER.to_bits()),
            self.splat(ROUNDER + 1023.0),
        );
        let rest = simd
            .mul_f64s(x, self.map_bits(centred, |bits| 2046_u64.wrapping_sub(bits >> 52) << 52));
        let ratio = simd.div_f64s(simd.sub_f64s(rest, one), simd.add_f64s(rest, one));
        let series = simd.mul_f64s(ratio, self.polynomial(&SERIES, simd.mul_f64s(ratio, ratio)));
        simd.mul_add_f64s(power, self.splat(std::f64::consts::LN_2), series)
    }

    #[inline(always)]
    fn polynomial<const N: usize>(self, coefficients: &[f64; N], x: T::f64s) -> T::f64s {
        let mut value = self.splat(coefficients[N - 1]);
        for degree in 1..N {
            value = self.0.mul_add_f64s(value, x, self.splat(coefficients[N - 1 - degree]));
        }
        value
    }

    #[inline(always)]
    fn map_bits(self, mut vector: T::f64s, image: impl Fn(u64) -> u64) -> T::f64s {
        for bits in cast_slice_mut::<_, u64>(slice::from_mut(&mut vector)) {
            *bits = image(*bits);
        }
        vector
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_of_logarithms_are_those_of_the_standard_library() {
        let (vectors, zero) = (Vectors::<_, LOG_SUM>(pulp::Scalar::new()), f64::NEG_INFINITY);
        for (a, b) in [
            (0.0_f64, 0.0_f64),
            (-3.5, 2.25),
            (700.0, 699.1),
            (-1e6, -1e6 - 30.0),
            (5.0, zero),
            (zero, -0.1),
            (1.0, -80.0),
        ] {
            let expected = a.max(b) + (-(a - b).abs()).exp().ln_1p();
            let summed = vectors.total(vectors.add(vectors.add(vectors.empty_sum(), a), b));
            for found in [
                vectors.plus(a, b),
                summed,
                vectors.total_of([a, zero, zero, b, zero, zero, zero, zero]),
            ] {
                assert!(
                    (found - expected).abs() <= 1e-14 * expected.abs().max(1.0),
                    "{a} and {b} give {found}"
                );
            }
        }
        assert_eq!(
            [
                vectors.plus(zero, zero),
                vectors.total(vectors.empty_sum()),
                vectors.total_of([zero; 8])
            ],
            [zero; 3]
        );
    }
}
