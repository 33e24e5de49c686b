//! Recognition.

use super::definition::{Laws, Semiring};
use super::encoding::{Float, FloatEncoding};

/// Whether there is a derivation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Boolean(pub bool);

impl Semiring for Boolean {
    const LAWS: Laws = Laws::NONE.commutative().idempotent().positive();
    const ENCODING: Option<FloatEncoding<Self>> = Some(FloatEncoding {
        float: Float::MaxSum,
        is_total: true,
        encode: |value| Some(if value.0 { 0.0 } else { f64::NEG_INFINITY }),
        decode: |float| Some(Boolean(float == 0.0)),
        rescale: None,
        logarithm: None,
    });

    fn zero() -> Self {
        Boolean(false)
    }

    fn one() -> Self {
        Boolean(true)
    }

    fn from_weight(_: f64) -> Self {
        Boolean(true)
    }

    fn plus(&self, other: &Self) -> Self {
        Boolean(self.0 || other.0)
    }

    fn times(&self, other: &Self) -> Self {
        Boolean(self.0 && other.0)
    }

    fn star(&self) -> Self {
        Boolean(true)
    }
}
