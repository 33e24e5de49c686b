//! The expectation semiring, and entropy as a case of it.

use super::definition::{Laws, Semiring};
use super::inside::Inside;

/// The total weight of all derivations, and the expected sum of a feature over the facts of one.
///
/// Give the facts their features with [`Parser::evaluator`](crate::Parser::evaluator).
// It keeps the mean and not the weighted sum, which would need a sign and a wide exponent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Expectation {
    weight: Inside,
    mean: f64,
}

/// The total weight of all derivations, and the entropy of the distribution over them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entropy(Expectation);

impl Expectation {
    /// A fact with this weight and this value of the feature.
    pub fn new(weight: f64, feature: f64) -> Expectation {
        Expectation::of(Inside::from_weight(weight), feature)
    }

    /// The natural logarithm of the total weight.
    pub fn ln(self) -> f64 {
        self.weight.ln()
    }

    /// The expected sum of the feature, which is 0 where there is no parse.
    pub fn mean(self) -> f64 {
        self.mean
    }

    fn of(weight: Inside, mean: f64) -> Expectation {
        Expectation {
            weight,
            mean: if weight.is_zero() || weight.has_diverged() { 0.0 } else { mean },
        }
    }
}

impl Semiring for Expectation {
    const LAWS: Laws = Inside::LAWS;

    fn zero() -> Self {
        Expectation::of(Inside::zero(), 0.0)
    }

    fn one() -> Self {
        Expectation::of(Inside::one(), 0.0)
    }

    fn from_weight(weight: f64) -> Self {
        Expectation::new(weight, 0.0)
    }

    #[inline]
    fn plus(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { *other } else { *self };
        }
        let (weight, [small, large]) = (
            self.weight.plus(&other.weight),
            if self.weight < other.weight { [self, other] } else { [other, self] },
        );
        let share = small.weight.times(&weight.reciprocal()).to_f64();
        Expectation::of(weight, large.mean + share * (small.mean - large.mean))
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        Expectation::of(self.weight.times(&other.weight), self.mean + other.mean)
    }

    fn star(&self) -> Self {
        let weight = self.weight.star();
        Expectation::of(weight, self.mean * self.weight.times(&weight).to_f64())
    }

    #[inline]
    fn is_zero(&self) -> bool {
        self.weight.is_zero()
    }

    fn has_diverged(&self) -> bool {
        self.weight.has_diverged()
    }

    fn is_close(&self, other: &Self) -> bool {
        self.weight.is_close(&other.weight)
            && (self.mean - other.mean).abs() <= 1e-12 * (1.0 + self.mean.abs())
    }
}

impl Entropy {
    /// The same with the log weight for its feature.
    pub(crate) fn expectation(self) -> Expectation {
        self.0
    }

    /// The natural logarithm of the total weight.
    pub fn ln(self) -> f64 {
        self.0.ln()
    }

    /// The entropy in nats, which is 0 where there is no parse.
    pub fn nats(self) -> f64 {
        (self.0.ln() - self.0.mean).max(0.0)
    }
}

impl Semiring for Entropy {
    const LAWS: Laws = Expectation::LAWS;

    fn zero() -> Self {
        Entropy(Expectation::zero())
    }

    fn one() -> Self {
        Entropy(Expectation::one())
    }

    fn from_weight(weight: f64) -> Self {
        Entropy(Expectation::new(weight, weight.ln()))
    }

    #[inline]
    fn plus(&self, other: &Self) -> Self {
        Entropy(self.0.plus(&other.0))
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        Entropy(self.0.times(&other.0))
    }

    fn star(&self) -> Self {
        Entropy(self.0.star())
    }

    #[inline]
    fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    fn has_diverged(&self) -> bool {
        self.0.has_diverged()
    }

    fn is_close(&self, other: &Self) -> bool {
        self.0.is_close(&other.0)
    }
}
