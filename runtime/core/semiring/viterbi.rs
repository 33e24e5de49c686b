//! The weight of the best derivation.

use super::definition::{Laws, Semiring, UNIT_CYCLE_TOLERANCE, WeightOrder};
use super::encoding::{Float, FloatEncoding};

/// The weight of the best derivation. [`Parser::best`](crate::Parser::best) gives the derivation.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Viterbi(pub(crate) f64);

impl Viterbi {
    /// The natural logarithm of the weight, which is negative infinity where there is no parse.
    pub fn ln(self) -> f64 {
        self.0
    }
}

impl Semiring for Viterbi {
    const LAWS: Laws = Laws::NONE.commutative().idempotent().positive();
    const SCORE: Option<WeightOrder<Self>> =
        Some(WeightOrder { ln: |it| it.0, rank: |it| it.0, root: |it| Viterbi(it.0 / 2.0) });
    const ENCODING: Option<FloatEncoding<Self>> = Some(FloatEncoding {
        float: Float::MaxSum,
        is_total: false,
        encode: |value| (!value.has_diverged()).then_some(value.0),
        decode: |float| Some(Viterbi(float)),
        rescale: None,
        logarithm: None,
    });

    fn zero() -> Self {
        Viterbi(f64::NEG_INFINITY)
    }

    fn one() -> Self {
        Viterbi(0.0)
    }

    fn from_weight(weight: f64) -> Self {
        Viterbi(weight.ln())
    }

    fn from_log_weight(log_weight: f64) -> Self {
        Viterbi(log_weight)
    }

    fn plus(&self, other: &Self) -> Self {
        Viterbi(self.0.max(other.0))
    }

    fn times(&self, other: &Self) -> Self {
        // `max` passes over the NaN of zero times infinity.
        Viterbi((self.0 + other.0).max(f64::NEG_INFINITY))
    }

    fn star(&self) -> Self {
        if self.0 > UNIT_CYCLE_TOLERANCE { Viterbi(f64::INFINITY) } else { Viterbi::one() }
    }

    fn has_diverged(&self) -> bool {
        self.0 == f64::INFINITY
    }

    fn is_close(&self, other: &Self) -> bool {
        self == other || (self.0 - other.0).abs() <= UNIT_CYCLE_TOLERANCE
    }
}
