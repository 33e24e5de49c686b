//! The two semirings over plain floats, for which the kernels are vectorised.
//!
//! Any semiring with an [`Encoding`] is first tried in one of these. That keeps the number of
//! vector kernels, and so the build time, the same however many semirings there are.

use bytemuck::{Pod, Zeroable};

use super::{Inside, Laws, Score, Semiring, Viterbi, range_flags};

/// How the values of `S` correspond to floats.
pub struct Encoding<S> {
    pub(crate) float: Float,
    /// `None` for a value that no float stands for.
    pub(crate) encode: fn(&S) -> Option<f64>,
    /// `None` for a result that cannot be trusted.
    pub(crate) decode: fn(f64) -> Option<S>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Float {
    SumProduct,
    MaxSum,
}

/// A semiring whose values are floats. A chart in one is given up as soon as a sum diverges.
pub(crate) trait FloatSemiring: Semiring + Pod {
    const FLOAT: Float;

    /// Turns values of `S` into these, if these can stand in for them on this processor.
    fn encoder<S: Semiring>() -> Option<impl Fn(&S) -> Option<Self>> {
        let is_usable = Self::FLOAT == Float::MaxSum || *range_flags::ARE_RELIABLE;
        let encode =
            S::ENCODING.filter(|encoding| encoding.float == Self::FLOAT && is_usable)?.encode;
        Some(move |value: &S| encode(value).map(bytemuck::cast))
    }
}

/// Sums of products. Its results hold only while nothing underflows or overflows.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct SumProduct(pub f64);

/// The greatest of sums.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct MaxSum(pub f64);

impl FloatSemiring for SumProduct {
    const FLOAT: Float = Float::SumProduct;
}

impl FloatSemiring for MaxSum {
    const FLOAT: Float = Float::MaxSum;
}

impl Semiring for SumProduct {
    const LAWS: Laws = Inside::LAWS;
    const SCORE: Option<Score<Self>> =
        Some(Score { ln: |it| it.0.ln(), rank: |it| it.0, root: |it| SumProduct(it.0.sqrt()) });

    #[inline(always)]
    fn zero() -> Self {
        SumProduct(0.0)
    }

    #[inline(always)]
    fn one() -> Self {
        SumProduct(1.0)
    }

    #[inline(always)]
    fn from_weight(weight: f64) -> Self {
        SumProduct(weight)
    }

    #[inline(always)]
    fn plus(&self, other: &Self) -> Self {
        SumProduct(self.0 + other.0)
    }

    #[inline(always)]
    fn times(&self, other: &Self) -> Self {
        SumProduct(self.0 * other.0)
    }

    fn star(&self) -> Self {
        SumProduct(Inside::from_weight(self.0).star().to_f64())
    }

    fn has_diverged(&self) -> bool {
        !self.0.is_finite()
    }

    fn is_close(&self, other: &Self) -> bool {
        Inside::from_weight(self.0).is_close(&Inside::from_weight(other.0))
    }
}

impl Semiring for MaxSum {
    const LAWS: Laws = Viterbi::LAWS;
    const SCORE: Option<Score<Self>> =
        Some(Score { ln: |it| it.0, rank: |it| it.0, root: |it| MaxSum(it.0 / 2.0) });

    #[inline(always)]
    fn zero() -> Self {
        MaxSum(f64::NEG_INFINITY)
    }

    #[inline(always)]
    fn one() -> Self {
        MaxSum(0.0)
    }

    #[inline(always)]
    fn from_weight(weight: f64) -> Self {
        MaxSum(weight.ln())
    }

    #[inline(always)]
    fn plus(&self, other: &Self) -> Self {
        MaxSum(if other.0 > self.0 { other.0 } else { self.0 })
    }

    #[inline(always)]
    fn times(&self, other: &Self) -> Self {
        MaxSum(self.0 + other.0)
    }

    fn star(&self) -> Self {
        MaxSum(Viterbi(self.0).star().0)
    }

    fn has_diverged(&self) -> bool {
        self.0.is_nan() || self.0 == f64::INFINITY
    }

    fn is_close(&self, other: &Self) -> bool {
        Viterbi(self.0).is_close(&Viterbi(other.0))
    }
}
