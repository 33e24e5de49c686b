//! Finds bounds for outer loops from the constraints of inner ones, by Fourier–Motzkin elimination.
//!
//! A derived bound only keeps a loop from running where the loops within it would be empty. Each of the step's own
//! constraints is still applied, so a bound that is too loose changes no result.

use sorites_ir::{Comparison, Linear, Var};

use super::nest::{Binder, Nest, Numbers};

/// Expressions that are at least zero, each with the set of original ones that it is derived from.
#[derive(Default)]
pub(super) struct Constraints {
    all: Vec<(Linear, u128)>,
    originals: u32,
    eliminated: u32,
}

impl Constraints {
    pub fn add(&mut self, constraint: &Linear) {
        self.insert(constraint.clone(), 1_u128.unbounded_shl(self.originals));
        self.originals += 1;
    }

    /// Keeps only the tightest of those that have the same terms.
    fn insert(&mut self, mut constraint: Linear, origins: u128) {
        let divisor =
            constraint.terms.iter().fold(0, |divisor, term| gcd(divisor, term.0.abs())).max(1);
        constraint.terms.iter_mut().for_each(|term| term.0 /= divisor);
        constraint.constant = constraint.constant.div_euclid(divisor);
        let is_like = |other: &Linear| {
            other.terms.len() == constraint.terms.len()
                && other.terms.iter().all(|it| constraint.terms.contains(it))
        };
        match self.all.iter_mut().find(|it| is_like(&it.0)) {
            Some(known) => {
                *known = (
                    Linear { constant: known.0.constant.min(constraint.constant), ..constraint },
                    known.1 & origins,
                )
            }
            None if constraint.terms.is_empty() && constraint.constant >= 0 => {}
            None => self.all.push((constraint, origins)),
        }
    }

    /// Takes out the constraints on a variable, and keeps what they imply of the others.
    pub fn eliminate(&mut self, var: Var) -> Vec<Linear> {
        let own = Vec::from_iter(self.all.extract_if(.., |it| it.0.coefficient(var) != 0));
        self.eliminated += 1;
        for (lower, below) in own.iter().filter(|it| it.0.coefficient(var) > 0) {
            for (upper, above) in own.iter().filter(|it| it.0.coefficient(var) < 0) {
                // By Chernikov's rule, one that takes more originals than this follows from the others.
                if (below | above).count_ones() <= self.eliminated + 1 {
                    let sum = Linear::default()
                        .plus(-upper.coefficient(var), lower)
                        .plus(lower.coefficient(var), upper);
                    self.insert(sum, below | above);
                }
            }
        }
        own.into_iter().map(|it| it.0).collect()
    }
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Nest {
    /// The same with bounds on both sides of every loop, if they can be found.
    pub(super) fn bounded(mut self) -> Option<Nest> {
        let mut inner = Constraints::default();
        // A test on a token narrows no loop, but one on an entry may be all that limits a position.
        let tokens = Vec::from_iter(self.binders.iter().filter_map(|it| match it {
            Binder::Lookup(var, Numbers::Tokens(..), _) => Some(*var),
            _ => None,
        }));
        for binder in self.binders.iter_mut().rev() {
            match binder {
                Binder::Test(sum, Comparison::AtLeast)
                    if !sum.vars().any(|it| tokens.contains(&it)) =>
                {
                    inner.add(sum)
                }
                Binder::Lookup(var, ..) => _ = inner.eliminate(*var),
                Binder::Loop(var, bounds) => {
                    bounds.iter().for_each(|it| inner.add(it));
                    *bounds = inner.eliminate(*var);
                    let has_side =
                        |sign: i64| bounds.iter().any(|it| it.coefficient(*var).signum() == sign);
                    (has_side(1) && has_side(-1)).then_some(())?;
                }
                _ => {}
            }
        }
        self.guards.iter().for_each(|it| inner.add(it));
        let shared = inner
            .all
            .into_iter()
            .map(|it| it.0)
            .filter(|it| !it.vars().any(|var| self.given.contains(&var)));
        Some(Nest { guards: shared.collect(), ..self })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_inner_range_limits_the_outer_variable() {
        let [outer, inner] = [0, 1].map(|it| Linear::from(Var(it)));
        let mut constraints = Constraints::default();
        // 3 <= inner, and 2 * inner <= outer.
        constraints.add(&inner.plus(-3, &1.into()));
        constraints.add(&outer.plus(-2, &inner));
        assert_eq!(constraints.eliminate(Var(1)).len(), 2);
        assert_eq!(constraints.eliminate(Var(0)), [outer.plus(-6, &1.into())]);
    }
}
