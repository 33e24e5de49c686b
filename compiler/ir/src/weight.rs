//! What the numbers of a rule file mean.

use std::fmt;

/// How the rules of a file combine the derivations of an item.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Aggregator {
    /// `+=`, where numbers are weights.
    #[default]
    Sum,
    /// `max=`, where numbers are scores. A score is the natural logarithm of a weight.
    Max,
    /// `min=`, where numbers are costs. A cost is minus a score.
    Min,
}

impl Aggregator {
    /// The operator as a rule file spells it.
    pub fn symbol(self) -> &'static str {
        match self {
            Aggregator::Sum => "+=",
            Aggregator::Max => "max=",
            Aggregator::Min => "min=",
        }
    }

    /// What its numbers are called.
    pub fn noun(self) -> &'static str {
        match self {
            Aggregator::Sum => "weight",
            Aggregator::Max => "score",
            Aggregator::Min => "cost",
        }
    }

    /// The natural logarithm of the weight that a number stands for.
    pub fn log_weight(self, number: f64) -> f64 {
        match self {
            Aggregator::Sum => number.ln(),
            Aggregator::Max => number,
            // Subtracting, unlike negating, never gives minus zero.
            Aggregator::Min => 0.0 - number,
        }
    }
}

/// The constant weight of a rule. A score is kept as it was written, so that it loses no digit and
/// cannot underflow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Weight {
    /// The weight itself, which is finite and not negative.
    Plain(f64),
    /// Its natural logarithm, which is finite.
    Log(f64),
}

impl Weight {
    /// That of a rule which never applies.
    pub const ZERO: Weight = Weight::Plain(0.0);
    /// That of a rule with no constant.
    pub const ONE: Weight = Weight::Plain(1.0);

    /// Whether the rule never applies.
    pub fn is_zero(self) -> bool {
        self == Weight::ZERO
    }

    /// Whether multiplying by it changes nothing.
    pub fn is_one(self) -> bool {
        self == Weight::ONE
    }

    /// The weight, as far as a float can hold it.
    pub fn to_f64(self) -> f64 {
        match self {
            Weight::Plain(weight) => weight,
            Weight::Log(logarithm) => logarithm.exp(),
        }
    }

    /// The natural logarithm of the weight.
    pub fn ln(self) -> f64 {
        match self {
            Weight::Plain(weight) => weight.ln(),
            Weight::Log(logarithm) => logarithm,
        }
    }
}

impl fmt::Display for Weight {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Weight::Plain(weight) => write!(f, "{weight}"),
            Weight::Log(logarithm) => write!(f, "exp({logarithm})"),
        }
    }
}
