//! Solves polynomial equations over a commutative semiring by Newton's method.
//!
//! The method needs no subtraction. After a step, the amount by which `f(x)` exceeds `x` is exactly
//! the part of `f` of degree two and more in that step.

use super::{Elimination, Update};
use crate::semiring::Semiring;

/// Each step gains at least a bit once it is under way, and most gain far more.
const MAX_STEPS: usize = 500;

/// `x[head] += coefficient * x[unknowns[0]] * …`
pub(super) struct Monomial<S> {
    pub head: usize,
    pub coefficient: S,
    pub unknowns: Vec<usize>,
}

/// The equations `x = given + f(x)`.
pub(super) struct System<S> {
    pub monomials: Vec<Monomial<S>>,
}

impl<S> Default for System<S> {
    fn default() -> Self {
        System { monomials: Vec::new() }
    }
}

impl<S: Semiring> System<S> {
    /// A linear system takes one step.
    pub fn least_solution(&self, given: Vec<S>) -> Vec<S> {
        let mut values = vec![S::zero(); given.len()];
        let mut excess = given;
        for Monomial { head, coefficient, .. } in
            self.monomials.iter().filter(|m| m.unknowns.is_empty())
        {
            excess[*head] = excess[*head].plus(coefficient);
        }
        for _ in 0..MAX_STEPS {
            let mut step = excess;
            Elimination::new(values.len(), self.jacobian(&values)).apply(&mut step);
            excess = self.remainder(&values, &step);
            values.iter_mut().zip(&step).for_each(|(value, step)| *value = value.plus(step));
            let is_settled = |(value, excess): (&S, &S)| {
                value.has_diverged() || value.is_close(&value.plus(excess))
            };
            if values.iter().zip(&excess).all(is_settled) {
                break;
            }
        }
        values
    }

    pub fn jacobian(&self, values: &[S]) -> impl Iterator<Item = Update<S>> {
        self.monomials.iter().flat_map(move |Monomial { head, coefficient, unknowns }| {
            unknowns.iter().enumerate().map(move |(place, &from)| {
                let others = unknowns.iter().enumerate().filter(|other| other.0 != place);
                let weight = others
                    .fold(coefficient.clone(), |so_far, (_, &other)| so_far.times(&values[other]));
                Update { to: *head, from, weight }
            })
        })
    }

    /// The terms of `f(values + step)` that are of degree two and more in `step`.
    fn remainder(&self, values: &[S], step: &[S]) -> Vec<S> {
        let mut remainder = vec![S::zero(); values.len()];
        for Monomial { head, coefficient, unknowns } in
            self.monomials.iter().filter(|m| m.unknowns.len() > 1)
        {
            let (mut constant, mut linear, mut higher) =
                (coefficient.clone(), S::zero(), S::zero());
            for &unknown in unknowns {
                let (value, step) = (&values[unknown], &step[unknown]);
                higher = higher.times(&value.plus(step)).plus(&linear.times(step));
                linear = linear.times(value).plus(&constant.times(step));
                constant = constant.times(value);
            }
            remainder[*head] = remainder[*head].plus(&higher);
        }
        remainder
    }
}
