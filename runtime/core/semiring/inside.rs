//! The total weight of all derivations, in a float whose exponent cannot run out.

use super::definition::{Laws, Semiring, UNIT_CYCLE_TOLERANCE, WeightOrder};
use super::encoding::{Float, FloatEncoding};

/// The sum of the weights of all derivations. It neither underflows nor overflows.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Inside {
    /// The power of [`BASE`]. It comes first so that the derived order is the numeric one.
    exponent: i64,
    /// At least `1 / LIMIT` and below `LIMIT`, or else zero or infinity.
    mantissa: f64,
}

/// 2^128
const LIMIT: f64 = f64::from_bits((1023 + 128) << 52);
/// Scaling by a power of two is exact, so results agree to the bit with plain floats in their
/// range.
const BASE: f64 = LIMIT * LIMIT;

const ZERO: Inside = Inside { exponent: i64::MIN / 4, mantissa: 0.0 };
const INFINITY: Inside = Inside { exponent: i64::MAX / 4, mantissa: f64::INFINITY };

impl Inside {
    /// The natural logarithm of the weight, which is negative infinity where there is no parse.
    pub fn ln(self) -> f64 {
        match self.to_f64() {
            weight if weight.is_normal() => weight.ln(),
            _ => self.mantissa.ln() + self.exponent as f64 * BASE.ln(),
        }
    }

    /// The weight as a plain float, which may underflow or overflow.
    #[inline]
    pub(crate) fn to_f64(self) -> f64 {
        let step = if self.exponent < 0 { 1.0 / BASE } else { BASE };
        (0..self.exponent.abs().min(5)).fold(self.mantissa, |weight, _| weight * step)
    }

    /// One over a weight that is not zero.
    #[inline]
    pub(crate) fn reciprocal(self) -> Self {
        Inside::new(1.0 / self.mantissa, -self.exponent)
    }

    pub(crate) fn times_power_of_two(self, power: i64) -> Self {
        let rest = f64::from_bits((1023 + power.rem_euclid(256) as u64) << 52);
        Inside::new(self.mantissa * rest, self.exponent + power.div_euclid(256))
    }

    fn root(self) -> Self {
        let odd = if self.exponent & 1 == 1 { LIMIT } else { 1.0 };
        Inside::new(self.mantissa.sqrt() * odd, self.exponent >> 1)
    }

    #[inline]
    fn new(mantissa: f64, exponent: i64) -> Self {
        match (1.0 / LIMIT..LIMIT).contains(&mantissa) {
            true => Inside { exponent, mantissa },
            false => Inside::rescaled(mantissa, exponent),
        }
    }

    #[cold]
    fn rescaled(mantissa: f64, exponent: i64) -> Self {
        match mantissa {
            f64::INFINITY => INFINITY,
            LIMIT.. => Inside::new(mantissa / BASE, exponent + 1),
            _ if mantissa > 0.0 => Inside::new(mantissa * BASE, exponent - 1),
            _ => ZERO,
        }
    }
}

impl Semiring for Inside {
    const LAWS: Laws = Laws::NONE.commutative().positive();
    const SCORE: Option<WeightOrder<Self>> =
        Some(WeightOrder { ln: |it| it.ln(), rank: |it| it.ln(), root: |it| it.root() });
    const ENCODING: Option<FloatEncoding<Self>> = Some(FloatEncoding {
        float: Float::SumProduct,
        is_total: false,
        encode: |value| Some(value.to_f64()).filter(|float| float.is_normal() || value.is_zero()),
        decode: |float| float.is_finite().then(|| Inside::new(float, 0)),
        rescale: Some(Inside::times_power_of_two),
        logarithm: Some(|value| value.ln()),
    });

    #[inline]
    fn zero() -> Self {
        ZERO
    }

    #[inline]
    fn one() -> Self {
        Inside { exponent: 0, mantissa: 1.0 }
    }

    #[inline]
    fn from_weight(weight: f64) -> Self {
        Inside::new(weight, 0)
    }

    #[inline]
    fn plus(&self, other: &Self) -> Self {
        let (large, small) =
            if self.exponent < other.exponent { (other, self) } else { (self, other) };
        match large.exponent - small.exponent {
            _ if small.is_zero() => *large,
            0 => Inside::new(large.mantissa + small.mantissa, large.exponent),
            1 => Inside::new(large.mantissa + small.mantissa / BASE, large.exponent),
            _ => *large,
        }
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        // Most products in a chart are zero.
        match self.is_zero() | other.is_zero() {
            true => ZERO,
            false => Inside::new(self.mantissa * other.mantissa, self.exponent + other.exponent),
        }
    }

    fn star(&self) -> Self {
        let gap = 1.0 - self.to_f64();
        if gap > UNIT_CYCLE_TOLERANCE { Inside::new(1.0 / gap, 0) } else { INFINITY }
    }

    #[inline]
    fn is_zero(&self) -> bool {
        self.mantissa == 0.0
    }

    fn has_diverged(&self) -> bool {
        self.mantissa == f64::INFINITY
    }

    fn is_close(&self, other: &Self) -> bool {
        let scale = Inside::new(1.0 + 1e-14, 0);
        *self <= other.times(&scale) && *other <= self.times(&scale)
    }
}
