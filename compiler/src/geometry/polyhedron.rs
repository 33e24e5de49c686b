//! Conjunctions of linear constraints, decided by Fourier–Motzkin elimination.
//!
//! Elimination can keep a rational point that no integer point lies over. So "empty", "implies" and
//! "at least" are certain when claimed, and a set that is not shown to be empty may still be.

use std::collections::{BTreeMap, BTreeSet};

use super::affine::{Affine, Dim};

/// The integer points at which some expressions are all at least zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Polyhedron {
    /// The tightest constant for each list of terms. No terms means a contradiction.
    constraints: BTreeMap<Vec<(Dim, i64)>, i64>,
}

/// Stands for the expression whose minimum is sought.
const OBJECTIVE: Dim = Dim::Bucket(usize::MAX);

impl Polyhedron {
    /// Requires `expression >= 0`.
    pub fn require(&mut self, Affine { mut terms, constant }: Affine) {
        let divisor = terms.iter().fold(0, |divisor, term| gcd(divisor, term.1.abs())).max(1);
        if !terms.is_empty() || constant < 0 {
            terms.iter_mut().for_each(|term| term.1 /= divisor);
            let constant = constant.div_euclid(divisor);
            self.constraints
                .entry(terms)
                .and_modify(|known| *known = constant.min(*known))
                .or_insert(constant);
        }
    }

    /// With `expression >= 0` as well.
    pub fn with(mut self, expression: Affine) -> Self {
        self.require(expression);
        self
    }

    /// With `expression = 0` as well.
    pub fn with_zero(self, expression: Affine) -> Self {
        self.with(-expression.clone()).with(expression)
    }

    pub fn constraints(&self) -> impl Iterator<Item = Affine> + '_ {
        self.constraints.iter().map(|(terms, &constant)| Affine { terms: terms.clone(), constant })
    }

    pub fn dims(&self) -> BTreeSet<Dim> {
        self.constraints.keys().flatten().map(|term| term.0).collect()
    }

    pub fn vars(&self) -> Vec<Dim> {
        self.dims().into_iter().filter(|dim| dim.is_var()).collect()
    }

    /// The constraints that hold with equality because their opposite is required too.
    pub fn equations(&self) -> impl Iterator<Item = Affine> + '_ {
        self.constraints().filter(|constraint| {
            let opposite = -constraint.clone();
            !opposite.terms.is_empty()
                && self.constraints.get(&opposite.terms) == Some(&opposite.constant)
        })
    }

    pub fn map(&self, rewrite: impl Fn(&Affine) -> Affine) -> Polyhedron {
        self.constraints().map(|constraint| rewrite(&constraint)).collect()
    }

    /// The shadow of the set along `dim`.
    pub fn eliminate(mut self, dim: Dim) -> Polyhedron {
        let (mut lower, mut upper) = (Vec::new(), Vec::new());
        self.constraints.retain(|terms, &mut constant| {
            let Some(&(_, by)) = terms.iter().find(|term| term.0 == dim) else { return true };
            let side = if by > 0 { &mut lower } else { &mut upper };
            side.push((Affine { terms: terms.clone(), constant }, by.abs()));
            false
        });
        for (low, by_low) in &lower {
            for (high, by_high) in &upper {
                self.require(low.clone() * *by_high + high.clone() * *by_low);
            }
        }
        self
    }

    /// The shadow of the set on the dimensions that `keep` accepts.
    pub fn project(&self, keep: impl Fn(Dim) -> bool) -> Polyhedron {
        let mut shadow = self.clone();
        while let Some(dim) = shadow.cheapest_to_eliminate(&keep) {
            if shadow.is_contradictory() {
                return Polyhedron::default().with((-1).into());
            }
            shadow = shadow.eliminate(dim);
        }
        shadow
    }

    /// Of the dimensions that are not to be kept, the first that adds the fewest constraints.
    fn cheapest_to_eliminate(&self, keep: &dyn Fn(Dim) -> bool) -> Option<Dim> {
        // Each dimension, with how many bounds it has from below and from above.
        let mut bounds: Vec<(Dim, [i64; 2])> = Vec::new();
        for terms in self.constraints.keys() {
            for &(dim, by) in terms {
                let place = bounds.iter().position(|it| it.0 == dim).unwrap_or(bounds.len());
                if place == bounds.len() {
                    bounds.push((dim, [0; 2]));
                }
                bounds[place].1[usize::from(by < 0)] += 1;
            }
        }
        let growths = bounds
            .into_iter()
            .filter(|it| !keep(it.0))
            .map(|(dim, [lower, upper])| (lower * upper - lower - upper, dim));
        growths.min().map(|it| it.1)
    }

    fn is_contradictory(&self) -> bool {
        self.constraints.contains_key(&Vec::new())
    }

    pub fn is_empty(&self) -> bool {
        self.project(|_| false).is_contradictory()
    }

    /// Whether `expression >= 0` throughout.
    pub fn implies(&self, expression: &Affine) -> bool {
        self.clone().with(-expression.clone() - 1).is_empty()
    }

    /// A number that `expression` never goes below, if there is one.
    pub fn minimum(&self, expression: &Affine) -> Option<i64> {
        if expression.terms.is_empty() {
            return Some(expression.constant);
        }
        let shadow = self
            .clone()
            .with(Affine::from(OBJECTIVE) - expression.clone())
            .project(|dim| dim == OBJECTIVE);
        shadow.constraints.get(&vec![(OBJECTIVE, 1)]).map(|constant| -constant)
    }

    /// The same set without the constraints that follow from the others, given that no length is
    /// negative.
    pub fn simplified(&self) -> Polyhedron {
        let lengths = self.dims().into_iter().filter(|dim| matches!(dim, Dim::Length(_)));
        let given: Polyhedron = lengths.map(Affine::from).collect();
        let mut kept = self.clone();
        let mut constraints: Vec<_> = self.constraints().collect();
        constraints.sort_by_key(|constraint| std::cmp::Reverse(constraint.terms.len()));
        for constraint in constraints {
            kept.constraints.remove(&constraint.terms);
            if !kept
                .constraints()
                .chain(given.constraints())
                .collect::<Polyhedron>()
                .implies(&constraint)
            {
                kept.require(constraint);
            }
        }
        kept
    }

    /// Removes variables by solving equations for them, and returns each with its value in terms of
    /// what remains. Of the variables in an equation, the one of greatest `rank` goes.
    pub fn solve_equations<R: Ord>(&mut self, rank: impl Fn(Dim) -> R) -> BTreeMap<Dim, Affine> {
        let mut solved: BTreeMap<Dim, Affine> = BTreeMap::new();
        loop {
            let solvable = self.equations().find_map(|equation| {
                let dim = equation
                    .vars()
                    .filter(|&dim| equation.coefficient(dim).abs() == 1)
                    .max_by_key(|&dim| rank(dim))?;
                Some((dim, equation.without(dim) * -equation.coefficient(dim)))
            });
            let Some((dim, value)) = solvable else { return solved };
            *self = self.map(|constraint| constraint.substitute(dim, &value));
            solved.values_mut().for_each(|known| *known = known.substitute(dim, &value));
            solved.insert(dim, value);
        }
    }
}

impl Extend<Affine> for Polyhedron {
    fn extend<I: IntoIterator<Item = Affine>>(&mut self, constraints: I) {
        constraints.into_iter().for_each(|constraint| self.require(constraint));
    }
}

impl FromIterator<Affine> for Polyhedron {
    fn from_iter<I: IntoIterator<Item = Affine>>(constraints: I) -> Self {
        let mut polyhedron = Polyhedron::default();
        polyhedron.extend(constraints);
        polyhedron
    }
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `0 <= x < y <= 5`
    fn triangle() -> (Polyhedron, [Affine; 2]) {
        let [x, y] = [0, 1].map(|var| Affine::from(Dim::Var(var)));
        ([x.clone(), y.clone() - x.clone() - 1, -y.clone() + 5].into_iter().collect(), [x, y])
    }

    #[test]
    fn bounds_follow_through_other_variables() {
        let (triangle, [x, y]) = triangle();
        assert_eq!((triangle.minimum(&y), triangle.minimum(&-x.clone())), (Some(1), Some(-4)));
        assert!(triangle.implies(&(-x.clone() + 4)) && !triangle.implies(&(-x + 3)));
    }

    #[test]
    fn a_set_with_only_fractions_in_it_is_empty() {
        let (triangle, [x, _]) = triangle();
        assert!(!triangle.is_empty());
        assert!(triangle.with_zero(x * 2 - 3).is_empty());
    }
}
