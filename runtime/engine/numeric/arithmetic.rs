//! The ways in which one float can stand for a value, for an engine that is not generic over semirings.

use std::borrow::Cow;

use super::float::{FloatSemiring, MaxSum, Scaled, SumProduct};
use crate::core::input::Scores;
use crate::core::semiring::{Log, Semiring};

/// What the floats of a chart mean, and so how they are added and multiplied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Arithmetic {
    /// See [`MaxSum`].
    MaxSum,
    /// See [`SumProduct`].
    SumProduct,
    /// Sums of products, as their logarithms. They never leave their range, but a sum costs an exponential.
    LogSum,
}

impl Arithmetic {
    pub fn zero(self) -> f64 {
        if self == Arithmetic::SumProduct { 0.0 } else { f64::NEG_INFINITY }
    }

    pub fn one(self) -> f64 {
        if self == Arithmetic::SumProduct { 1.0 } else { 0.0 }
    }

    #[inline(always)]
    pub fn times(self, a: f64, b: f64) -> f64 {
        if self == Arithmetic::SumProduct { a * b } else { a + b }
    }

    #[inline(always)]
    pub fn plus(self, a: f64, b: f64) -> f64 {
        match self {
            Arithmetic::MaxSum => MaxSum(a).plus(&MaxSum(b)).0,
            Arithmetic::SumProduct => a + b,
            Arithmetic::LogSum if a.min(b) == f64::NEG_INFINITY => a.max(b),
            Arithmetic::LogSum => Log(a).plus(&Log(b)).0,
        }
    }

    /// What one float stands for, over what another does.
    pub fn ratio(self, part: f64, whole: f64) -> f64 {
        if self == Arithmetic::SumProduct { part / whole } else { (part - whole).exp() }
    }

    /// Whether a float stands for a sum with no limit, or for nothing at all.
    pub fn has_diverged(float: f64) -> bool {
        MaxSum(float).has_diverged()
    }

    /// `None` for a value that no float stands for.
    pub fn encode<S: Semiring>(self, value: &S) -> Option<f64> {
        match self {
            Arithmetic::MaxSum => MaxSum::encoder()?(value).map(|it| it.0),
            Arithmetic::SumProduct => SumProduct::encoder()?(value).map(|it| it.0),
            Arithmetic::LogSum => {
                Some((S::ENCODING?.logarithm?)(value)).filter(|&it| !Arithmetic::has_diverged(it))
            }
        }
    }

    /// Whether the float for a weight is that weight or its logarithm. It is not where all weights count as one.
    pub fn keeps_weights<S: Semiring>(self) -> bool {
        let expected = if self == Arithmetic::SumProduct { 0.5 } else { -std::f64::consts::LN_2 };
        self.encode(&S::from_weight(0.5)).is_some_and(|it| (it - expected).abs() < 1e-12)
    }

    /// As [`Arithmetic::encode`], for the arcs or the spans of an input.
    pub fn encode_scores<S: Semiring>(self, scores: &Scores) -> Option<Cow<'_, [f64]>> {
        fn plain<F: FloatSemiring>(floats: Cow<[F]>) -> Cow<[f64]> {
            match floats {
                Cow::Borrowed(floats) => Cow::Borrowed(bytemuck::cast_slice(floats)),
                Cow::Owned(floats) => Cow::Owned(bytemuck::cast_slice(&floats).to_vec()),
            }
        }
        match self {
            Arithmetic::MaxSum => scores.floats::<S, MaxSum>().map(plain),
            Arithmetic::SumProduct => scores.floats::<S, SumProduct>().map(plain),
            Arithmetic::LogSum => Some(Cow::Borrowed(&scores.log_weights)),
        }
    }

    /// See [`Scaled::decode`].
    pub fn decode<S: Semiring>(self, value: Scaled) -> Option<S> {
        match self {
            Arithmetic::LogSum if value.float == f64::NEG_INFINITY => Some(S::zero()),
            Arithmetic::LogSum => value.float.is_finite().then(|| S::from_log_weight(value.float)),
            _ => value.decode(),
        }
    }
}
