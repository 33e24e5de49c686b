//! Sums and products in each [`Arithmetic`]. Every instruction set gives the same values.

use sorites_ir::tensor::Action;

use super::context::Lowering;
use super::functions::{NEGLIGIBLE, abs, exp_of_minus, ln};
use crate::engine::jit::{Float, FloatOp, Variable, Width};
use crate::engine::numeric::Arithmetic;

/// Below every logarithm of a weight, but finite, so that a difference of two zeros is a number.
const LOWEST: f64 = -1e300;

/// It is `None` while it has no factor.
pub(super) type Product = Option<Float>;

/// A sum so far.
#[derive(Clone, Copy)]
pub(super) enum Sum {
    Plain(Variable),
    /// The largest term, and the sum of all in units of that. A new term then takes no logarithm.
    Logarithmic {
        largest: Variable,
        units: Variable,
    },
}

impl Lowering<'_> {
    pub fn zero(&mut self) -> Float {
        self.builder.literal(self.task.arithmetic.zero())
    }

    pub fn weight(&mut self, product: Product) -> Float {
        product.unwrap_or_else(|| self.builder.literal(self.task.arithmetic.one()))
    }

    /// That of the rule which a step belongs to.
    pub fn constant(&mut self, action: &Action) -> Product {
        let Action::Add(Some(rule)) = *action else { return None };
        let constant = self.task.constants[rule];
        (constant != self.task.arithmetic.one()).then(|| self.builder.literal(constant))
    }

    /// Opens a scope that runs unless a scalar is zero.
    pub fn unless_zero(&mut self, weight: Float) {
        self.builder.open_if_differs(weight, self.task.arithmetic.zero());
    }

    /// Zero in the lanes that a mask leaves out.
    pub fn only(&mut self, mask: Option<Float>, weight: Float) -> Float {
        match (mask, self.zero()) {
            (None, _) => weight,
            (Some(mask), _) if self.is_watched() => self.builder.float(FloatOp::And, weight, mask),
            (Some(mask), zero) => self.builder.select(mask, weight, zero),
        }
    }

    /// Whether a float that leaves its range spoils the chart, even in a lane that is not used.
    pub fn is_watched(&self) -> bool {
        self.task.arithmetic == Arithmetic::SumProduct
    }

    pub fn times(&mut self, a: Product, b: Product) -> Product {
        let op = if self.task.arithmetic == Arithmetic::SumProduct {
            FloatOp::Multiply
        } else {
            FloatOp::Add
        };
        a.zip(b).map(|(a, b)| self.builder.float(op, a, b)).or(a).or(b)
    }

    /// The instruction that adds two weights, if one does.
    fn addition(&self) -> Option<FloatOp> {
        match self.task.arithmetic {
            Arithmetic::MaxSum => Some(FloatOp::Max),
            Arithmetic::SumProduct => Some(FloatOp::Add),
            Arithmetic::LogSum => None,
        }
    }

    pub fn plus(&mut self, term: Float, so_far: Float) -> Float {
        let (addition, builder) = (self.addition(), &mut self.builder);
        if let Some(op) = addition {
            return builder.float(op, term, so_far);
        }
        let finite = builder.float_by(FloatOp::Max, term, LOWEST);
        let difference = builder.float(FloatOp::Subtract, so_far, finite);
        let largest = builder.float(FloatOp::Max, term, so_far);
        let (sum, outside) = (builder.float_variable(largest), builder.depth());
        self.unless_negligible(difference);
        let builder = &mut self.builder;
        let ratio = exp_of_minus(builder, difference);
        let units = builder.float_by(FloatOp::Add, ratio, 1.0);
        let gain = ln(builder, units);
        builder.accumulate(sum, FloatOp::Add, gain);
        builder.close_to(outside);
        builder.present_float(sum)
    }

    /// Opens a scope that runs unless, in every lane, two logarithms differ by so much that the lighter is lost in their sum. That is
    /// the rule where scores are large, and it takes no exponential.
    fn unless_negligible(&mut self, difference: Float) {
        let size = abs(&mut self.builder, difference);
        let mut least = self.builder.float_by(FloatOp::Min, size, -NEGLIGIBLE);
        if self.builder.width(least) == Width::Vector {
            least = self.reduce(vec![least], FloatOp::Min);
            least = self.builder.first_lane(least);
        }
        self.builder.open_if_differs(least, -NEGLIGIBLE);
    }

    pub fn empty_sum(&mut self, width: Width) -> Sum {
        let (addition, zero) = (self.addition(), self.task.arithmetic.zero());
        let mut variable = |initial: f64| {
            let initial = self.builder.literal(initial);
            let initial = self.builder.widened(initial, width);
            self.builder.float_variable(initial)
        };
        match addition {
            Some(_) => Sum::Plain(variable(zero)),
            None => Sum::Logarithmic { largest: variable(LOWEST), units: variable(1.0) },
        }
    }

    pub fn add(&mut self, sum: Sum, term: Float) {
        let (addition, builder) = (self.addition(), &mut self.builder);
        match sum {
            Sum::Plain(sum) => builder.accumulate(sum, addition.expect("it is plain"), term),
            Sum::Logarithmic { largest, units } => {
                let [top, so_far] = [largest, units].map(|it| builder.present_float(it));
                let difference = builder.float(FloatOp::Subtract, term, top);
                let (is_larger, one) =
                    (builder.float(FloatOp::Less, top, term), builder.literal(1.0));
                let of_larger = builder.select(is_larger, one, so_far);
                builder.assign_float(units, of_larger);
                builder.accumulate(largest, FloatOp::Max, term);
                let outside = builder.depth();
                self.unless_negligible(difference);
                let builder = &mut self.builder;
                let (ratio, of_smaller) =
                    (exp_of_minus(builder, difference), builder.select(is_larger, so_far, one));
                let scaled = builder.float(FloatOp::Multiply, of_smaller, ratio);
                builder.accumulate(units, FloatOp::Add, scaled);
                builder.close_to(outside);
            }
        }
    }

    pub fn total(&mut self, sum: Sum) -> Float {
        match sum {
            Sum::Plain(sum) => self.builder.present_float(sum),
            Sum::Logarithmic { largest, units } => {
                let [largest, units] = [largest, units].map(|it| self.builder.present_float(it));
                self.logarithm(largest, units)
            }
        }
    }

    fn logarithm(&mut self, largest: Float, units: Float) -> Float {
        let (lowest, gain) = (self.builder.literal(LOWEST), ln(&mut self.builder, units));
        let has_term = self.builder.float(FloatOp::Less, lowest, largest);
        let total = self.builder.float(FloatOp::Add, largest, gain);
        self.only(Some(has_term), total)
    }

    /// The total of all the lanes of some sums, as a scalar.
    pub fn total_of_lanes(&mut self, sums: &[Sum]) -> Float {
        let (mut totals, mut units) = (Vec::new(), Vec::new());
        for &sum in sums {
            let (Sum::Plain(total) | Sum::Logarithmic { largest: total, .. }) = sum;
            totals.push(self.builder.present_float(total));
            if let Sum::Logarithmic { units: own, .. } = sum {
                units.push(self.builder.present_float(own));
            }
        }
        let total = self.reduce(totals.clone(), self.addition().unwrap_or(FloatOp::Max));
        for (own, &largest) in units.iter_mut().zip(&totals) {
            let difference = self.builder.float(FloatOp::Subtract, largest, total);
            let ratio = exp_of_minus(&mut self.builder, difference);
            *own = self.builder.float(FloatOp::Multiply, *own, ratio);
        }
        let total = self.builder.first_lane(total);
        if units.is_empty() {
            return total;
        }
        let units = self.reduce(units, FloatOp::Add);
        let units = self.builder.first_lane(units);
        self.logarithm(total, units)
    }

    /// Joins the two halves of the lanes, and so on, so that the order does not depend on the size of a vector.
    fn reduce(&mut self, mut vectors: Vec<Float>, op: FloatOp) -> Float {
        while vectors.len() > 1 {
            let upper = vectors.split_off(vectors.len() / 2);
            vectors.iter_mut().zip(upper).for_each(|(a, b)| *a = self.builder.float(op, *a, b));
        }
        (0..self.builder.lanes().ilog2()).rev().fold(vectors[0], |vector, bit| {
            let other = self.builder.permute(vector, 1 << bit);
            self.builder.float(op, vector, other)
        })
    }
}
