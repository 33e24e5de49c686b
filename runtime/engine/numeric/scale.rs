//! The sizes at which floats are rescaled.
//!
//! A group of values can share one exponent, which is kept apart from them. Whenever the largest of
//! the group drifts too far from one, all are multiplied by a power of two, and the exponent makes
//! up for that. This changes no digit, so the results are those of floats with no limit on their range.

use std::any::TypeId;

use super::float::SumProduct;
use crate::core::semiring::Semiring;

/// Rescaling starts once a value is this many powers of two from one. That leaves room for a product
/// of two such values, and spares sentences of ordinary length its cost.
pub(super) const START: i64 = 400;

/// From then on, the largest value of a group stays within this many powers of two from one.
pub(crate) const DRIFT: i64 = 48;

/// Places whose values are further apart than this many powers of two get different exponents.
pub(crate) const BAND: i64 = 300;

/// The least power of two by which a term of a sum is multiplied.
///
/// A term that is far lighter than the rest of its sum would underflow. Letting it vanish could lose
/// an item, so it is made just heavy enough to stay in range. If every sum that it has a part in
/// then [outweighs](outweighs_clamped) it, no digit has changed.
pub(crate) const CLAMP: i64 = -600;

/// Whether a sum of this size is the same with and without its clamped terms, given the total weight
/// that those are multiplied by. It allows for two premises that have drifted, for 2³⁰ terms, and for
/// the 53 bits of a float.
pub(crate) fn outweighs_clamped(size: f64, weight: f64) -> bool {
    exponent(size) > CLAMP + exponent(weight.max(1.0)) + 2 * DRIFT + 30 + 60
}

/// The power of two to multiply a whole group by, if its largest value has drifted. That is kept far above one, which
/// leaves the most room for the light values below it.
pub(crate) fn correction(largest: f64) -> Option<i64> {
    Some(START - exponent(largest)).filter(|power| power.abs() > START / 2)
}

/// Whether values of `S` are ever rescaled. It is known at compile time, so the kernels of other
/// semirings have no code for it.
#[inline(always)]
pub(crate) fn applies_to<S: Semiring>() -> bool {
    TypeId::of::<S>() == TypeId::of::<SumProduct>()
}

/// The size of a value in such a semiring.
#[inline(always)]
pub(crate) fn size<S: Semiring>(value: &S) -> f64 {
    S::SCORE.map_or(0.0, |order| (order.rank)(value))
}

/// The least and the largest of those sizes that are above zero.
#[inline]
pub(crate) fn extremes(sizes: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    // Such floats are ordered as their bits are, and taking one off sends zero to the far end.
    let (low, high) = sizes
        .map(f64::to_bits)
        .fold((u64::MAX, 0), |(low, high), bits| (low.min(bits.wrapping_sub(1)), high.max(bits)));
    (high > 0).then(|| (f64::from_bits(low + 1), f64::from_bits(high)))
}

/// The exponent of a float above zero.
#[inline]
pub(crate) fn exponent(float: f64) -> i64 {
    (float.to_bits() >> 52) as i64 - 1023
}

/// Two to some power. It is a real product, so one that is out of range raises the processor's flag.
#[inline]
pub(crate) fn power_of_two<S: Semiring>(power: i64) -> S {
    let [a, b] = halves(power);
    S::from_weight(a * b)
}

/// A value times two to some power. If that takes a value out of range, the processor's flag says so.
#[inline(always)]
pub(crate) fn shifted<S: Semiring>(value: &S, power: i64) -> S {
    match power {
        -1000..=1000 => value.times(&S::from_weight(f64::from_bits(((1023 + power) as u64) << 52))),
        _ if value.is_zero() => S::zero(),
        _ => value.times(&power_of_two(power)),
    }
}

/// Two floats that are in range, and whose product is that.
#[inline]
pub(crate) fn halves(power: i64) -> [f64; 2] {
    [power / 2, power - power / 2]
        .map(|it| f64::from_bits(((1023 + it.clamp(-1000, 1000)) as u64) << 52))
}

#[cfg(test)]
mod tests {
    use std::hint::black_box;

    use super::*;
    use crate::engine::numeric::range_flags::{self, Raised};

    #[test]
    fn a_power_that_is_out_of_range_raises_a_flag() {
        for (power, expected) in [
            (-1022, Raised::Nothing),
            (1023, Raised::Nothing),
            (-1100, Raised::Underflow),
            (5000, Raised::Worse),
        ] {
            range_flags::clear();
            let float = black_box(power_of_two::<SumProduct>(black_box(power))).0;
            assert!(
                range_flags::raised() == expected
                    && (exponent(float) == power) == (expected == Raised::Nothing)
            );
        }
    }
}
