//! `exp` and `log` in line, for scalars and vectors alike. Each is right to about fifteen digits.

use std::f64::consts::{LN_2, LOG2_E, SQRT_2};

use crate::engine::jit::FloatOp::{
    Add, And, Divide, Equal, Less, Max, Min, Multiply, Subtract, Xor,
};
use crate::engine::jit::{Builder, Float, UnaryOp};
use crate::engine::numeric::exponentials::{EXP_SERIES, LN_2_PARTS, ROUNDER};

/// A term that is lighter than the largest of its sum by this logarithm is lost in rounding.
pub(super) const NEGLIGIBLE: f64 = -60.0;
/// Beyond this, either way, `exp` is out of range.
const EXP_LIMIT: f64 = 800.0;
/// [`ROUNDER`], with the bias of an exponent added.
const BIASED: f64 = ROUNDER + 1023.0;

/// `exp(-abs(x))`, or a float that is negligible beside one.
pub(super) fn exp_of_minus(builder: &mut Builder, x: Float) -> Float {
    let size = abs(builder, x);
    let x = negated(builder, size);
    let x = builder.float_by(Max, x, NEGLIGIBLE);
    let (fraction, power) = exp_in_parts(builder, x);
    times_power_of_two(builder, fraction, power)
}

/// For any float but NaN. It raises the processor's flags only where the result is out of range.
pub(super) fn exp(builder: &mut Builder, x: Float) -> Float {
    let lowest = builder.literal(f64::NEG_INFINITY);
    let is_above_zero = builder.float(Less, lowest, x);
    let x = builder.float(And, x, is_above_zero);
    let x = builder.float_by(Max, x, -EXP_LIMIT);
    let x = builder.float_by(Min, x, EXP_LIMIT);
    let (fraction, power) = exp_in_parts(builder, x);
    // The whole power may be out of range where the result is not.
    let half = builder.float_by(Multiply, power, 0.5);
    let half = rounded(builder, half);
    let halves = [half, builder.float(Subtract, power, half)];
    let result =
        halves.into_iter().fold(fraction, |it, power| times_power_of_two(builder, it, power));
    builder.float(And, result, is_above_zero)
}

/// `exp(x)` as a Taylor polynomial, and the power of two to multiply that by.
fn exp_in_parts(builder: &mut Builder, x: Float) -> (Float, Float) {
    let power = builder.float_by(Multiply, x, LOG2_E);
    let power = rounded(builder, power);
    let rest = LN_2_PARTS.into_iter().fold(x, |rest, part| {
        let taken = builder.float_by(Multiply, power, part);
        builder.float(Subtract, rest, taken)
    });
    (polynomial(builder, &EXP_SERIES, rest), power)
}

/// The logarithm of a float that is far from both ends of the range.
pub(super) fn ln(builder: &mut Builder, x: Float) -> Float {
    let (series, power) = ln_in_parts(builder, x);
    let whole = builder.float_by(Multiply, power, LN_2);
    builder.float(Add, whole, series)
}

/// For any float but NaN.
pub(super) fn log(builder: &mut Builder, x: Float) -> Float {
    let [zero, one, up, down] = [0.0, 1.0, 64.0, -64.0].map(|it| builder.literal(it));
    let (is_positive, is_finite) =
        (builder.float(Less, zero, x), builder.float_by(Less, x, f64::INFINITY));
    let is_ordinary = builder.float(And, is_positive, is_finite);
    let ordinary = builder.select(is_ordinary, x, one);
    let is_small = builder.float(Less, ordinary, one);
    let shift = builder.select(is_small, up, down);
    let shifted = times_power_of_two(builder, ordinary, shift);
    let (series, power) = ln_in_parts(builder, shifted);
    let power = builder.float(Subtract, power, shift);
    let whole = builder.float_by(Multiply, power, LN_2);
    let result = builder.float(Add, whole, series);

    let [lowest, nan] = [f64::NEG_INFINITY, f64::NAN].map(|it| builder.literal(it));
    let (is_zero, special) = (builder.float(Equal, x, zero), builder.select(is_positive, x, nan));
    let special = builder.select(is_zero, lowest, special);
    builder.select(is_ordinary, result, special)
}

/// The power of two that is nearest to a float comes second. First is the logarithm of the rest, by the series for `atanh`.
fn ln_in_parts(builder: &mut Builder, x: Float) -> (Float, Float) {
    let centred = builder.float_by(Multiply, x, SQRT_2);
    let bits = builder.unary(UnaryOp::FromExponent, centred);
    let power = builder.float_by(Xor, bits, ROUNDER);
    let power = builder.float_by(Subtract, power, BIASED);
    let inverse = negated(builder, power);
    let rest = times_power_of_two(builder, x, inverse);
    let [below, above] = [Subtract, Add].map(|op| builder.float_by(op, rest, 1.0));
    let ratio = builder.float(Divide, below, above);
    let square = builder.float(Multiply, ratio, ratio);
    let coefficients: [f64; 10] = std::array::from_fn(|degree| 2.0 / (2 * degree + 1) as f64);
    let series = polynomial(builder, &coefficients, square);
    (builder.float(Multiply, ratio, series), power)
}

pub(super) fn abs(builder: &mut Builder, x: Float) -> Float {
    builder.float_by(And, x, f64::from_bits(u64::MAX >> 1))
}

pub(super) fn negated(builder: &mut Builder, x: Float) -> Float {
    builder.float_by(Xor, x, -0.0)
}

fn rounded(builder: &mut Builder, x: Float) -> Float {
    let x = builder.float_by(Add, x, ROUNDER);
    builder.float_by(Subtract, x, ROUNDER)
}

fn times_power_of_two(builder: &mut Builder, x: Float, power: Float) -> Float {
    let bits = builder.float_by(Add, power, BIASED);
    let factor = builder.unary(UnaryOp::IntoExponent, bits);
    builder.float(Multiply, x, factor)
}

/// By Horner's rule, with the even and the odd terms apart so that their steps can overlap.
fn polynomial(builder: &mut Builder, coefficients: &[f64], x: Float) -> Float {
    let square = builder.float(Multiply, x, x);
    let [even, odd] = [0, 1].map(|first| {
        let mut own = coefficients[first..].iter().step_by(2).rev();
        let highest = builder.literal(own.next().copied().unwrap_or(0.0));
        own.fold(highest, |value, &coefficient| {
            let value = builder.float(Multiply, value, square);
            builder.float_by(Add, value, coefficient)
        })
    });
    let odd = builder.float(Multiply, odd, x);
    builder.float(Add, even, odd)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::jit::{Access, Array, Frame, REACH, Target, Width};

    fn assert_like(
        function: fn(&mut Builder, Float) -> Float,
        expected: fn(f64) -> f64,
        inputs: &[f64],
    ) {
        let mut builder = Builder::new(Target::best());
        let place = builder.place(Array::Cells, &0.into());
        let x = builder.load(place, Width::Vector, Access::Changing);
        let result = function(&mut builder, x);
        builder.store(place, result);
        let routine = builder.finish();
        for &input in inputs {
            let (mut cells, frame) = ([input; REACH], &mut Frame::default());
            routine.start(&routine.new_arguments(), frame, &mut cells, &mut [0; REACH]).resume();
            let (found, expected) = (cells[1], expected(input));
            let is_same = found == expected || found.is_nan() && expected.is_nan();
            assert!(
                is_same || (found / expected - 1.0).abs() < 1e-15,
                "{input} gives {found}, not {expected}"
            );
        }
    }

    #[test]
    fn they_are_those_of_the_standard_library() {
        let sweep = Vec::from_iter((-500..500).map(|it| f64::from(it) * 1.409));
        assert_like(exp, f64::exp, &sweep);
        assert_like(
            exp,
            f64::exp,
            &[f64::NEG_INFINITY, -1e9, -745.0, 1e-300, 709.7, 710.0, f64::INFINITY],
        );
        assert_like(log, f64::ln, &Vec::from_iter(sweep.iter().map(|it| it.exp())));
        assert_like(
            log,
            f64::ln,
            &[-1.0, 0.0, 5e-324, 1.0 - 1e-12, 1.0, 1.41, 1.42, f64::MAX, f64::INFINITY],
        );
        assert_like(exp_of_minus, |x| (-x.abs()).exp(), &[0.0, 0.3, -17.0, 59.0]);
    }
}
