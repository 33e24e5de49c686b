//! Counting derivations.

use std::fmt;

use num_bigint::BigUint;

use super::definition::{Laws, Semiring};
use super::encoding::{Float, FloatEncoding};

/// The number of derivations: exact at any size, and infinite where one can go round a cycle.
///
/// It displays in decimal, or as `inf`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Count(Number);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Number {
    Small(u64),
    /// Always above `u64::MAX`.
    Large(Box<BigUint>),
    Infinite,
}

/// Floats count exactly below this. Every sum and product that goes into a count is at most that
/// count, so a result below it was never rounded.
const EXACT_IN_A_FLOAT: u64 = 1 << 53;

impl Count {
    /// The count, if it fits.
    pub fn to_u64(&self) -> Option<u64> {
        match self.0 {
            Number::Small(count) => Some(count),
            _ => None,
        }
    }

    /// Whether there is no end to the derivations.
    pub fn is_infinite(&self) -> bool {
        self.0 == Number::Infinite
    }

    #[inline]
    fn combine(
        &self,
        other: &Self,
        small: fn(u64, u64) -> Option<u64>,
        large: fn(&BigUint, &BigUint) -> BigUint,
    ) -> Self {
        let large = |a: &BigUint, b: &BigUint| Number::Large(Box::new(large(a, b)));
        Count(match (&self.0, &other.0) {
            (Number::Infinite, _) | (_, Number::Infinite) => Number::Infinite,
            (&Number::Small(a), &Number::Small(b)) => {
                small(a, b).map_or_else(|| large(&a.into(), &b.into()), Number::Small)
            }
            (Number::Large(a), &Number::Small(b)) | (&Number::Small(b), Number::Large(a)) => {
                large(a, &b.into())
            }
            (Number::Large(a), Number::Large(b)) => large(a, b),
        })
    }
}

impl From<u64> for Count {
    fn from(count: u64) -> Self {
        Count(Number::Small(count))
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.0 {
            Number::Small(count) => count.fmt(f),
            Number::Large(count) => count.fmt(f),
            Number::Infinite => f.pad("inf"),
        }
    }
}

impl Semiring for Count {
    const LAWS: Laws = Laws::NONE.commutative().positive();
    const ENCODING: Option<FloatEncoding<Self>> = Some(FloatEncoding {
        float: Float::SumProduct,
        is_total: false,
        encode: |count| count.to_u64().filter(|&n| n < EXACT_IN_A_FLOAT).map(|n| n as f64),
        decode: |float| (float < EXACT_IN_A_FLOAT as f64).then(|| Count::from(float as u64)),
        rescale: None,
        logarithm: None,
    });

    #[inline]
    fn zero() -> Self {
        Count::from(0)
    }

    #[inline]
    fn one() -> Self {
        Count::from(1)
    }

    fn from_weight(_: f64) -> Self {
        Count::one()
    }

    #[inline]
    fn plus(&self, other: &Self) -> Self {
        self.combine(other, u64::checked_add, |a, b| a + b)
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Count::zero();
        }
        self.combine(other, u64::checked_mul, |a, b| a * b)
    }

    fn star(&self) -> Self {
        if self.is_zero() { Count::one() } else { Count(Number::Infinite) }
    }

    #[inline]
    fn is_zero(&self) -> bool {
        matches!(self.0, Number::Small(0))
    }
}
