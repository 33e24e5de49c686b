//! Arithmetic on whole rows of numbers.

use sorites_ir::Function;

use super::instance::apply;
use crate::engine::simd::vectorised;

/// A formula whose leaves are whatever its reader finds rows by.
#[derive(Clone)]
pub(crate) enum Expression<L> {
    Leaf(L),
    Apply(Function, Vec<Expression<L>>),
}

impl<L> Expression<L> {
    pub fn leaves(&self) -> Vec<&L> {
        match self {
            Expression::Leaf(leaf) => vec![leaf],
            Expression::Apply(_, operands) => {
                operands.iter().flat_map(Expression::leaves).collect()
            }
        }
    }

    /// The same with other leaves.
    pub fn map<M, E>(&self, image: &mut dyn FnMut(&L) -> Result<M, E>) -> Result<Expression<M>, E> {
        Ok(match self {
            Expression::Leaf(leaf) => Expression::Leaf(image(leaf)?),
            Expression::Apply(function, operands) => Expression::Apply(
                *function,
                operands.iter().map(|it| it.map(image)).collect::<Result<_, _>>()?,
            ),
        })
    }

    /// Fills `values`, given a way to `read` as many for a leaf. `spare` is scratch space.
    pub fn evaluate(
        &self,
        values: &mut [f64],
        spare: &mut Vec<Vec<f64>>,
        read: &mut dyn FnMut(&L, &mut [f64]),
    ) {
        let (function, operands) = match self {
            Expression::Leaf(leaf) => return read(leaf, values),
            Expression::Apply(function, operands) => (*function, operands),
        };
        operands[0].evaluate(values, spare, read);
        let mut others = spare.pop().unwrap_or_default();
        others.resize(others.len().max(values.len()), 0.0);
        if let Some(second) = operands.get(1) {
            second.evaluate(&mut others[..values.len()], spare, read);
        }
        vectorised(
            #[inline(always)]
            || apply_to_all(function, values, &others),
        );
        spare.push(others);
    }
}

#[inline(always)]
fn apply_to_all(function: Function, values: &mut [f64], others: &[f64]) {
    #[inline(always)]
    fn each(values: &mut [f64], others: &[f64], image: impl Fn(f64, f64) -> f64) {
        for (x, &y) in values.iter_mut().zip(others) {
            *x = image(*x, y);
        }
    }
    match function {
        Function::Add => each(values, others, |x, y| x + y),
        Function::Subtract => each(values, others, |x, y| x - y),
        Function::Multiply => each(values, others, |x, y| x * y),
        Function::Divide => each(values, others, |x, y| x / y),
        Function::Negate => each(values, others, |x, _| -x),
        Function::Abs => each(values, others, |x, _| x.abs()),
        Function::Sqrt => each(values, others, |x, _| x.sqrt()),
        Function::Exp | Function::Log => each(values, others, |x, _| apply(function, x, 0.0)),
        Function::Pow | Function::Min | Function::Max => {
            each(values, others, |x, y| apply(function, x, y))
        }
    }
}
