//! From log weights to weights, for a row of floats at once.

use std::f64::consts::LOG2_E;

use crate::core::input::lattice::is_of_zero;
use crate::engine::simd::vectorised;

/// The natural logarithm of two, as a part whose multiples are exact and the rest.
pub(crate) const LN_2_PARTS: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
/// Adding this rounds a small float to an integer, and leaves that in its lowest bits.
pub(crate) const ROUNDER: f64 = (3_u64 << 51) as f64;
/// The Taylor series of `exp`, as far as it matters within half of the logarithm of two.
pub(crate) const EXP_SERIES: [f64; 13] = {
    let (mut coefficients, mut degree) = ([1.0; 13], 1);
    while degree < coefficients.len() {
        coefficients[degree] = coefficients[degree - 1] / degree as f64;
        degree += 1;
    }
    coefficients
};

/// With log weights beyond this, a product of three is out of range.
const LIMIT: f64 = 250.0;
/// A hundred log weights below this add up to one that is in range.
const ORDINARY: f64 = 7.0;

/// What to take off the log weights of an array, given one that is typical of them. Those of ordinary size are left as they are.
pub(crate) fn offset(typical: f64) -> f64 {
    if typical.abs() < ORDINARY { 0.0 } else { typical.round() }
}

/// Takes an offset off each log weight, and replaces that by its weight. It says whether all are fit to be multiplied as floats. One that is too
/// light for that becomes zero. It raises none of the processor's flags.
pub(crate) fn exponentiate(values: &mut [f64], offset: f64) -> bool {
    let mut are_fit = true;
    vectorised(
        #[inline(always)]
        || {
            are_fit = values
                .iter()
                .fold(true, |all, &it| all & (is_of_zero(it) | ((it - offset).abs() <= LIMIT)));
            for value in values.iter_mut() {
                let weight = exp((*value - offset).clamp(-LIMIT, LIMIT));
                *value = if *value - offset < -LIMIT { 0.0 } else { weight };
            }
        },
    );
    are_fit
}

/// Unlike that of the standard library, this runs in vectors.
#[inline(always)]
fn exp(x: f64) -> f64 {
    let rounded = x * LOG2_E + ROUNDER;
    let rest = x - (rounded - ROUNDER) * LN_2_PARTS[0] - (rounded - ROUNDER) * LN_2_PARTS[1];
    // The even and the odd terms do not wait for each other.
    let (square, mut even, mut odd) = (rest * rest, EXP_SERIES[12], EXP_SERIES[11]);
    for degree in [10, 8, 6, 4, 2] {
        (even, odd) = (even * square + EXP_SERIES[degree], odd * square + EXP_SERIES[degree - 1]);
    }
    (even * square + odd * rest + 1.0) * f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_standard_library() {
        let logarithms = Vec::from_iter((-670..670).map(|it| f64::from(it) * 0.373));
        let mut weights = logarithms.clone();
        assert!(exponentiate(&mut weights, 0.0));
        assert!(logarithms.iter().zip(weights).all(|(x, it)| (it / x.exp() - 1.0).abs() < 1e-15));
    }

    #[test]
    fn a_mask_is_zero_and_an_extreme_weight_is_unfit() {
        let mut masks = [f64::NEG_INFINITY, -1e30];
        assert!(exponentiate(&mut masks, 0.0) && masks == [0.0; 2]);
        assert!(!exponentiate(&mut [-1000.0], 0.0) && !exponentiate(&mut [1000.0], 0.0));
        assert!(exponentiate(&mut [999.0, 1003.0], offset(1003.0)));
    }
}
