//! Computed weights.
//!
//! A formula is worked out even where its rule does not apply, so it must not fail. A part that has no value is NaN, which
//! every function passes on without raising a flag.

use sorites_ir::tensor::Computed;
use sorites_ir::{Aggregator, Function, Linear};

use super::addresses::Address;
use super::context::{Lowering, start_of};
use super::functions::{abs, exp, log, negated};
use super::strips::Lanes;
use crate::engine::formula::{Expression, Leaf};
use crate::engine::jit::{Access, Array, Builder, Float, FloatOp, UnaryOp, Width};
use crate::engine::numeric::Arithmetic;
use crate::engine::tensor::code::{Request, header};

impl Lowering<'_> {
    /// It is zero wherever the result is no weight. Either the rule does not apply there, or the input has been refused.
    pub fn formula(&mut self, computed: &Computed, lanes: Option<&Lanes>) -> Float {
        let (expression, meaning) =
            &self.task.formulas.expect("the plan has some").expressions[computed.builtin];
        let encoding: &[Function] = match (meaning, self.task.arithmetic == Arithmetic::SumProduct)
        {
            (Aggregator::Sum, true) | (Aggregator::Max, false) => &[],
            (Aggregator::Sum, false) => &[Function::Log],
            (Aggregator::Max, true) => &[Function::Exp],
            (Aggregator::Min, false) => &[Function::Negate],
            (Aggregator::Min, true) => &[Function::Negate, Function::Exp],
        };
        let value = self.evaluate(expression, computed, lanes);
        let mut weight = encoding.iter().fold(value, |it, &function| self.apply(function, &[it]));
        if self.is_watched() {
            weight = known(&mut self.builder, weight).1;
        }
        let is_finite = self.builder.float_by(FloatOp::Less, weight, f64::INFINITY);
        self.only(Some(is_finite), weight)
    }

    fn evaluate(
        &mut self,
        expression: &Expression,
        computed: &Computed,
        lanes: Option<&Lanes>,
    ) -> Float {
        match expression {
            Expression::Leaf(leaf) => {
                let value = self.leaf(*leaf, computed, lanes);
                let is_exposed = self.is_watched() && self.builder.width(value) == Width::Vector;
                let (mask, nan) = (
                    lanes.and_then(|it| it.mask).filter(|_| is_exposed),
                    self.builder.literal(f64::NAN),
                );
                mask.map_or(value, |mask| self.builder.select(mask, value, nan))
            }
            Expression::Apply(function, operands) => {
                let operands =
                    Vec::from_iter(operands.iter().map(|it| self.evaluate(it, computed, lanes)));
                self.apply(*function, &operands)
            }
        }
    }

    fn leaf(
        &mut self,
        leaf: Leaf,
        Computed { arguments, .. }: &Computed,
        lanes: Option<&Lanes>,
    ) -> Float {
        match leaf {
            Leaf::Position(argument) => self.integers(&0.into(), &arguments[argument].1, lanes),
            Leaf::Part(part, argument) => {
                let start = start_of(part, &mut self.interface.token_values, &mut self.builder);
                let offset = argument.map_or(Linear::default(), |it| arguments[it].1.clone());
                self.read(
                    &Address { array: Array::Cells, access: Access::Constant, start, offset },
                    lanes,
                )
            }
        }
    }

    fn apply(&mut self, function: Function, operands: &[Float]) -> Float {
        let (builder, x, y) = (&mut self.builder, operands[0], operands[operands.len() - 1]);
        match function {
            Function::Add => builder.float(FloatOp::Add, x, y),
            Function::Subtract => builder.float(FloatOp::Subtract, x, y),
            Function::Multiply => builder.float(FloatOp::Multiply, x, y),
            Function::Divide => builder.float(FloatOp::Divide, x, y),
            Function::Negate => negated(builder, x),
            Function::Abs => abs(builder, x),
            Function::Sqrt => builder.unary(UnaryOp::Sqrt, x),
            Function::Exp => passing_nan(builder, [x], |builder, [x]| exp(builder, x)),
            Function::Log => passing_nan(builder, [x], |builder, [x]| log(builder, x)),
            Function::Min => {
                passing_nan(builder, [x, y], |builder, [x, y]| builder.float(FloatOp::Min, x, y))
            }
            Function::Max => {
                passing_nan(builder, [x, y], |builder, [x, y]| builder.float(FloatOp::Max, x, y))
            }
            Function::Pow => self.power(x, y),
        }
    }

    /// Only a square is worked out in line.
    fn power(&mut self, base: Float, exponent: Float) -> Float {
        let builder = &mut self.builder;
        let (is_two, nan) =
            (builder.float_by(FloatOp::Equal, exponent, 2.0), builder.literal(f64::NAN));
        let root = builder.select(is_two, base, nan);
        let square = builder.float(FloatOp::Multiply, root, root);
        let (result, width, outside) =
            (builder.float_variable(square), builder.width(square), builder.depth());
        if builder.width(exponent) == Width::Scalar {
            builder.open_if_differs(exponent, 2.0);
        }
        let place = builder.place(Array::Cells, &(header::POWERS as i64).into());
        for (operand, offset) in [(base, 0), (exponent, 8)] {
            let operand = builder.widened(operand, width);
            builder.store(place.after(offset), operand);
        }
        let count = if width == Width::Vector { builder.lanes() } else { 1 };
        self.request(Request::Pow, &[(count as i64).into()]);
        let power = self.builder.load(place, width, Access::Changing);
        self.builder.assign_float(result, power);
        self.builder.close_to(outside);
        self.builder.present_float(result)
    }
}

/// A mask of where a float is not NaN, and the float with zero elsewhere.
fn known(builder: &mut Builder, x: Float) -> (Float, Float) {
    let is_known = builder.float(FloatOp::Equal, x, x);
    (is_known, builder.float(FloatOp::And, x, is_known))
}

/// The result of a function that cannot take NaN, or NaN where an operand is that.
fn passing_nan<const N: usize>(
    builder: &mut Builder,
    operands: [Float; N],
    function: impl FnOnce(&mut Builder, [Float; N]) -> Float,
) -> Float {
    let own = operands.map(|it| known(builder, it));
    let result = function(builder, own.map(|it| it.1));
    own.iter().zip(operands).fold(result, |result, (own, nan)| builder.select(own.0, result, nan))
}
