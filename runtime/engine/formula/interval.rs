//! Interval arithmetic: bounds on a function's value from bounds on its operands.

use sorites_ir::Function;

use super::instance::apply;

/// The finite numbers from one to another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Interval {
    pub least: f64,
    pub most: f64,
}

impl Interval {
    pub const ZERO: Interval = Interval { least: 0.0, most: 0.0 };

    /// The least that holds some numbers, if there are any and all are finite.
    pub fn around(numbers: &[f64]) -> Option<Interval> {
        let point = Interval { least: *numbers.first()?, most: numbers[0] };
        numbers.iter().try_fold(point, |Interval { least, most }, &it| {
            it.is_finite().then_some(Interval { least: least.min(it), most: most.max(it) })
        })
    }

    /// One that holds every value of a function, unless some may not be finite.
    pub fn apply(function: Function, x: Interval, y: Interval) -> Option<Interval> {
        // A negative number has only some powers.
        (function != Function::Pow || x.least >= 0.0 || y.least == y.most).then_some(())?;
        // On either side of zero, each function only rises or only falls with each operand.
        let corners = |it: Interval| [it.least, 0.0_f64.clamp(it.least, it.most), it.most];
        Interval::around(
            corners(x).map(|x| corners(y).map(|y| apply(function, x, y))).as_flattened(),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounds_take_in_what_happens_at_zero() {
        let [across, two] = [[-3.0, 2.0], [2.0, 2.0]].map(|it| Interval::around(&it).unwrap());
        assert_eq!(Interval::apply(Function::Pow, across, two), Interval::around(&[0.0, 9.0]));
        assert_eq!(
            Interval::apply(Function::Multiply, across, across),
            Interval::around(&[-6.0, 9.0])
        );
        assert_eq!(Interval::apply(Function::Divide, two, across), None);
        assert_eq!(Interval::apply(Function::Sqrt, across, Interval::ZERO), None);
    }
}
