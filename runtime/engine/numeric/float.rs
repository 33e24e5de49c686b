//! The two semirings over plain floats, for which the kernels are vectorised.
//!
//! Any semiring with an encoding is first tried in one of these. That keeps the number of vector
//! kernels, and so the build time, the same however many semirings there are.

use std::borrow::Cow;

use bytemuck::{Pod, Zeroable};

use super::range_flags;
use crate::core::input::Scores;
use crate::core::semiring::{Float, Inside, Laws, Semiring, Viterbi, WeightOrder};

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
    const SCORE: Option<WeightOrder<Self>> = Some(WeightOrder {
        ln: |it| it.0.ln(),
        rank: |it| it.0,
        root: |it| SumProduct(it.0.sqrt()),
    });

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
    const SCORE: Option<WeightOrder<Self>> =
        Some(WeightOrder { ln: |it| it.0, rank: |it| it.0, root: |it| MaxSum(it.0 / 2.0) });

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

    fn from_log_weight(log_weight: f64) -> Self {
        MaxSum(log_weight)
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

impl Scores {
    /// The same as floats that stand in for `S`, if every one can be.
    pub fn floats<S: Semiring, F: FloatSemiring>(&self) -> Option<Cow<'_, [F]>> {
        let encode = F::encoder::<S>()?;
        let own =
            if F::FLOAT == Float::MaxSum { Some(&self.log_weights) } else { self.weights.as_ref() };
        match own.filter(|_| encode(&S::from_weight(0.5)) == Some(F::from_weight(0.5))) {
            Some(floats) => Some(Cow::Borrowed(bytemuck::cast_slice(floats))),
            None => self.values().map(|value| encode(&value)).collect(),
        }
    }
}

/// A value as a chart of floats holds it: `float` times two to the power `exponent`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scaled {
    pub float: f64,
    pub exponent: i64,
}

impl Scaled {
    #[inline(always)]
    pub fn plain(float: f64) -> Scaled {
        Scaled { float, exponent: 0 }
    }

    /// The value in `S`, unless the float cannot be trusted to stand for one.
    #[inline(always)]
    pub fn decode<S: Semiring>(self) -> Option<S> {
        let encoding = S::ENCODING?;
        let value = (encoding.decode)(self.float)?;
        Some(if self.exponent == 0 { value } else { encoding.rescale?(value, self.exponent) })
    }

    /// The same for an item of a chart that is trusted. A float that cannot be decoded has no part
    /// in the goal's value, which could be, so it may as well be zero.
    #[inline(always)]
    pub fn value<S: Semiring>(self) -> S {
        self.decode().unwrap_or_else(S::zero)
    }
}
