//! The inside and the Viterbi semiring, as logarithms and as costs.

use super::definition::{Laws, Semiring};
use super::encoding::{Float, FloatEncoding};
use super::inside::Inside;
use super::viterbi::Viterbi;

/// The natural logarithm of the total weight of all derivations.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Log(pub f64);

/// The least cost of a derivation, where the cost of a weight is minus its natural logarithm.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Tropical(pub f64);

impl Semiring for Log {
    const LAWS: Laws = Inside::LAWS;
    const ENCODING: Option<FloatEncoding<Self>> = Some(FloatEncoding {
        float: Float::SumProduct,
        is_total: false,
        encode: |value| Some(value.0.exp()).filter(|float| float.is_normal() || value.is_zero()),
        decode: |float| float.is_finite().then(|| Log(float.ln())),
        rescale: Some(|value, power| Log(value.0 + power as f64 * std::f64::consts::LN_2)),
        logarithm: Some(|value| value.0),
    });

    fn zero() -> Self {
        Log(f64::NEG_INFINITY)
    }

    fn one() -> Self {
        Log(0.0)
    }

    fn from_weight(weight: f64) -> Self {
        Log(weight.ln())
    }

    fn from_log_weight(log_weight: f64) -> Self {
        Log(log_weight)
    }

    fn plus(&self, other: &Self) -> Self {
        let (large, small) = (self.0.max(other.0), self.0.min(other.0));
        Log(if large.is_finite() { large + (small - large).exp().ln_1p() } else { large })
    }

    fn times(&self, other: &Self) -> Self {
        Log(Viterbi(self.0).times(&Viterbi(other.0)).0)
    }

    fn star(&self) -> Self {
        Log(Inside::from_weight(self.0.exp()).star().ln())
    }

    fn has_diverged(&self) -> bool {
        self.0 == f64::INFINITY
    }

    fn is_close(&self, other: &Self) -> bool {
        Viterbi(self.0).is_close(&Viterbi(other.0))
    }
}

impl Tropical {
    fn viterbi(self) -> Viterbi {
        Viterbi(-self.0)
    }

    fn of(viterbi: Viterbi) -> Tropical {
        // Subtracting, unlike negating, never gives minus zero.
        Tropical(0.0 - viterbi.0)
    }
}

impl Semiring for Tropical {
    const LAWS: Laws = Viterbi::LAWS;
    const ENCODING: Option<FloatEncoding<Self>> = Some(FloatEncoding {
        float: Float::MaxSum,
        is_total: false,
        encode: |value| (!value.has_diverged()).then_some(-value.0),
        decode: |float| Some(Tropical::of(Viterbi(float))),
        rescale: None,
        logarithm: None,
    });

    fn zero() -> Self {
        Tropical(f64::INFINITY)
    }

    fn one() -> Self {
        Tropical(0.0)
    }

    fn from_weight(weight: f64) -> Self {
        Tropical::of(Viterbi::from_weight(weight))
    }

    fn from_log_weight(log_weight: f64) -> Self {
        Tropical::of(Viterbi(log_weight))
    }

    fn plus(&self, other: &Self) -> Self {
        Tropical(self.0.min(other.0))
    }

    fn times(&self, other: &Self) -> Self {
        Tropical::of(self.viterbi().times(&other.viterbi()))
    }

    fn star(&self) -> Self {
        Tropical::of(self.viterbi().star())
    }

    fn has_diverged(&self) -> bool {
        self.viterbi().has_diverged()
    }

    fn is_close(&self, other: &Self) -> bool {
        self.viterbi().is_close(&other.viterbi())
    }
}
