//! Solves polynomial equations over a commutative semiring by Newton's method.
//!
//! The method needs no subtraction. After a step, the amount by which `f(x)` exceeds `x` is exactly
//! the part of `f` of degree two and more in that step.

use super::linear::{Elimination, Update};
use crate::core::semiring::Semiring;

/// Each step gains at least a bit once it is under way, and most gain far more.
const MAX_STEPS: usize = 500;
/// From this many unknowns, a factorisation can cost more than many rounds of plain iteration.
const LARGE: usize = 64;
const MAX_ROUNDS: usize = 2000;
/// Iteration is given up for Newton's method, which can tell divergence, at this log weight.
const RUNAWAY: f64 = 1e4;

/// See [`System::is_critical`]. Newton's method leaves about 10¹³ at a double root, and this much is
/// reached where a cycle returns all but a few millionths of what goes round it.
const CRITICAL: f64 = 1e11;
const NUDGE: f64 = 1e-14;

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
        if values.len() >= LARGE && self.iterate(&mut values, &mut excess) {
            return values;
        }
        for _ in 0..MAX_STEPS {
            let mut step = excess;
            Elimination::new(values.len(), self.jacobian(&values).collect()).apply(&mut step);
            excess = self.growth(&values, &step, 2);
            if advance(&mut values, &step, &excess) {
                break;
            }
        }
        values
    }

    /// Adds the excess to the values again and again, and says whether that has settled them.
    fn iterate(&self, values: &mut [S], excess: &mut Vec<S>) -> bool {
        let entries: usize = self.monomials.iter().map(|it| it.unknowns.len()).sum();
        // A chain or a ring is slow to iterate round, and quick to factor.
        let Some(score) = S::SCORE.filter(|_| 2 * entries > 3 * values.len()) else { return false };
        let (runaway, mut rounds) =
            (|value: &S| (score.ln)(value) > RUNAWAY || value.has_diverged(), 0);
        while rounds < MAX_ROUNDS && (rounds % 4 > 0 || !excess.iter().any(runaway)) {
            let growth = self.growth(values, excess, 1);
            let step = std::mem::replace(excess, growth);
            if advance(values, &step, excess) {
                return !values.iter().any(S::has_diverged);
            }
            rounds += 1;
        }
        false
    }

    /// Whether a solution is a double root, as that of `x = 1/2 + x²/2` is. Its derivatives are then
    /// infinite, and the finite ones that the Jacobian gives only show where Newton's method stopped.
    ///
    /// The test nudges the equations, and compares the second-order change in the solution with the
    /// first-order one.
    pub fn is_critical(&self, solution: &[S]) -> bool {
        let is_linear = self.monomials.iter().all(|it| it.unknowns.len() < 2);
        let Some(score) = S::SCORE.filter(|_| !is_linear && !S::LAWS.idempotent) else {
            return false;
        };
        let inverse = Elimination::new(solution.len(), self.jacobian(solution).collect());
        let nudge = S::from_weight(NUDGE);
        let mut first = Vec::from_iter(solution.iter().map(|it| it.times(&nudge)));
        inverse.apply(&mut first);
        let mut second = self.growth(solution, &first, 2);
        inverse.apply(&mut second);
        first
            .iter()
            .zip(&second)
            .any(|(first, second)| (score.ln)(second) - (score.ln)(first) > (CRITICAL * NUDGE).ln())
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

    /// The terms of `f(values + step)` that are of at least this degree in `step`, which is 1 or 2.
    fn growth(&self, values: &[S], step: &[S], degree: usize) -> Vec<S> {
        let mut growth = vec![S::zero(); values.len()];
        for Monomial { head, coefficient, unknowns } in
            self.monomials.iter().filter(|m| m.unknowns.len() >= degree)
        {
            let (mut constant, mut linear, mut higher) =
                (coefficient.clone(), S::zero(), S::zero());
            for &unknown in unknowns {
                let (value, step) = (&values[unknown], &step[unknown]);
                higher = higher.times(&value.plus(step)).plus(&linear.times(step));
                linear = linear.times(value).plus(&constant.times(step));
                constant = constant.times(value);
            }
            let own = if degree == 1 { higher.plus(&linear) } else { higher };
            growth[*head] = growth[*head].plus(&own);
        }
        growth
    }
}

/// Takes a step, and says whether the excess that it leaves is too small to matter.
fn advance<S: Semiring>(values: &mut [S], step: &[S], excess: &[S]) -> bool {
    values.iter_mut().zip(step).for_each(|(value, step)| *value = value.plus(step));
    let is_settled =
        |(value, excess): (&S, &S)| value.has_diverged() || value.is_close(&value.plus(excess));
    values.iter().zip(excess).all(is_settled)
}
