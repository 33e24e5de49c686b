//! What a semiring is, and the laws that one may declare.

use sorites_ir::Weight;

use super::encoding::FloatEncoding;
use crate::core::error::Error;

/// The values that items take, with their sum and product.
///
/// `plus` is associative and commutative, with identity `zero`. `times` is associative, has
/// identity `one`, distributes over `plus`, and gives `zero` where either operand is `zero`. Any
/// further laws are declared in [`Semiring::LAWS`], and a computation refuses a semiring that lacks
/// one it relies on.
///
/// ```
/// # use sorites_runtime::{Laws, Semiring};
/// /// The weight of the weakest fact in the best derivation.
/// #[derive(Clone, PartialEq)]
/// struct Bottleneck(f64);
///
/// impl Semiring for Bottleneck {
///     const LAWS: Laws = Laws::NONE.commutative().idempotent().positive();
///     fn zero() -> Self { Bottleneck(0.0) }
///     fn one() -> Self { Bottleneck(f64::INFINITY) }
///     fn from_weight(weight: f64) -> Self { Bottleneck(weight) }
///     fn plus(&self, other: &Self) -> Self { Bottleneck(self.0.max(other.0)) }
///     fn times(&self, other: &Self) -> Self { Bottleneck(self.0.min(other.0)) }
///     fn star(&self) -> Self { Self::one() }
/// }
/// ```
pub trait Semiring: Clone + PartialEq + Send + Sync + 'static {
    /// The laws that hold beyond those of every semiring.
    const LAWS: Laws;

    /// How the vector kernels can stand in for this semiring, if they can.
    #[doc(hidden)]
    const ENCODING: Option<FloatEncoding<Self>> = None;

    /// How a beam ranks values. With none, a beam is that of another semiring.
    #[doc(hidden)]
    const SCORE: Option<WeightOrder<Self>> = None;

    /// The value of an item with no derivation.
    fn zero() -> Self;

    /// The value of an empty body.
    fn one() -> Self;

    /// The value of a fact or a constant of this weight, which is positive and finite.
    fn from_weight(weight: f64) -> Self;

    /// The same from the natural logarithm of the weight, which is finite. A weight beyond the
    /// range of a float is the square of its root.
    #[doc(hidden)]
    fn from_log_weight(log_weight: f64) -> Self {
        if log_weight.abs() <= SAFE_LOGARITHM {
            return Self::from_weight(log_weight.exp());
        }
        let root = Self::from_log_weight(log_weight / 2.0);
        root.times(&root)
    }

    /// The value of either of two derivations.
    fn plus(&self, other: &Self) -> Self;

    /// The value of two parts of one derivation.
    fn times(&self, other: &Self) -> Self;

    /// `1 + x + x² + …`, the value of going round a cycle any number of times. Where that has no
    /// limit, return a value for which [`Semiring::has_diverged`] holds, as it must for every sum
    /// and every product that has it as a part, other than a product with zero.
    fn star(&self) -> Self;

    /// Whether this is `zero`.
    fn is_zero(&self) -> bool {
        *self == Self::zero()
    }

    /// Whether this stands for a sum with no limit, which is reported as an error.
    fn has_diverged(&self) -> bool {
        false
    }

    /// Whether two values differ by no more than rounding. Newton's method stops there.
    fn is_close(&self, other: &Self) -> bool {
        self == other
    }
}

/// What a search needs of a semiring whose values are weights.
pub struct WeightOrder<S> {
    pub(crate) ln: fn(&S) -> f64,
    /// Grows with the weight, and is as cheap as can be.
    pub(crate) rank: fn(&S) -> f64,
    pub(crate) root: fn(&S) -> S,
}

/// The laws that a [`Semiring`] may have beyond those that all have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Laws {
    /// `a * b = b * a`. The bucket and agenda engines reorder products, and so does summing over a cycle.
    pub commutative: bool,
    /// `a + a = a`.
    pub idempotent: bool,
    /// No weight, sum or product is zero unless it is made of zeros. The bucket and agenda engines take an item
    /// to be derivable exactly when its value is not zero.
    pub positive: bool,
}

impl Laws {
    /// No further laws.
    pub const NONE: Laws = Laws { commutative: false, idempotent: false, positive: false };

    /// Declares [`Laws::commutative`](#structfield.commutative).
    pub const fn commutative(self) -> Laws {
        Laws { commutative: true, ..self }
    }

    /// Declares [`Laws::idempotent`](#structfield.idempotent).
    pub const fn idempotent(self) -> Laws {
        Laws { idempotent: true, ..self }
    }

    /// Declares [`Laws::positive`](#structfield.positive).
    pub const fn positive(self) -> Laws {
        Laws { positive: true, ..self }
    }
}

/// Refuses a semiring that the bucket and agenda engines would get wrong.
pub(crate) fn check_laws<S: Semiring>() -> Result<(), Error> {
    let laws = [(S::LAWS.commutative, "commutative"), (S::LAWS.positive, "positive")];
    let missing = laws.into_iter().find(|law| !law.0);
    missing
        .map_or(Ok(()), |(_, law)| Err(Error::MissingLaw { law, needed_by: "a generated parser" }))
}

/// `exp` of this is well within the range of a float.
pub(crate) const SAFE_LOGARITHM: f64 = 500.0;

/// A cycle whose weight is within this of one is taken to weigh exactly one, as 0.1 + 0.2 + 0.7
/// was meant to.
pub(super) const UNIT_CYCLE_TOLERANCE: f64 = 1e-13;

/// The value of a rule's constant weight. Most rules have none.
pub(crate) fn constant<S: Semiring>(weight: Weight) -> S {
    match weight {
        _ if weight.is_one() => S::one(),
        Weight::Plain(weight) => S::from_weight(weight),
        Weight::Log(log_weight) => S::from_log_weight(log_weight),
    }
}
