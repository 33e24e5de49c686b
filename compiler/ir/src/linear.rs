//! Linear expressions over positions, and the ranges that they bound.

use crate::ids::Var;

/// A sum of multiples of distinct variables, plus a constant.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    /// The coefficients, none of them zero.
    pub terms: Vec<(i64, Var)>,
    /// The constant.
    pub constant: i64,
}

impl Linear {
    /// Its value, given those of its variables.
    #[inline]
    pub fn evaluate(&self, value: impl Fn(Var) -> i64) -> i64 {
        self.terms
            .iter()
            .fold(self.constant, |sum, &(coefficient, var)| sum + coefficient * value(var))
    }

    /// The same, with the value of each variable at its index.
    #[inline]
    pub fn at(&self, values: &[i64]) -> i64 {
        self.evaluate(|var| values[var.0])
    }

    /// How much its value grows when `var` grows by one.
    #[inline]
    pub fn coefficient(&self, var: Var) -> i64 {
        self.terms.iter().find(|term| term.1 == var).map_or(0, |term| term.0)
    }

    /// The same sum with `arguments` in place of the variables from `first` on.
    pub fn apply(&self, first: Var, arguments: &[Linear]) -> Linear {
        let mut sum = Linear { terms: Vec::new(), constant: self.constant };
        for &(coefficient, var) in &self.terms {
            let Some(argument) = var.0.checked_sub(first.0).map(|place| &arguments[place]) else {
                sum.add(coefficient, var);
                continue;
            };
            sum.constant += coefficient * argument.constant;
            argument.terms.iter().for_each(|&(own, var)| sum.add(coefficient * own, var));
        }
        sum
    }

    /// It with `times` times `other` added.
    pub fn plus(&self, times: i64, other: &Linear) -> Linear {
        let mut sum =
            Linear { terms: self.terms.clone(), constant: self.constant + times * other.constant };
        other.terms.iter().for_each(|&(coefficient, var)| sum.add(times * coefficient, var));
        sum
    }

    /// It with `value` in place of `var`.
    pub fn substitute(&self, var: Var, value: &Linear) -> Linear {
        let coefficient = self.coefficient(var);
        let mut sum = self.plus(coefficient, value);
        sum.add(-coefficient, var);
        sum
    }

    /// The value of `var` at which it is zero, if the coefficient of `var` is one or minus one.
    pub fn solved_for(&self, var: Var) -> Option<Linear> {
        let coefficient = self.coefficient(var);
        (coefficient.abs() == 1).then(|| Linear::from(var).plus(-coefficient, self))
    }

    /// Whether `other` is this plus a constant that is not negative, and so is at least zero wherever this is.
    pub fn implies(&self, other: &Linear) -> bool {
        let excess = other.plus(-1, self);
        excess.terms.is_empty() && excess.constant >= 0
    }

    /// Its variables.
    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.terms.iter().map(|term| term.1)
    }

    /// Adds `coefficient` times `var`.
    pub fn add(&mut self, coefficient: i64, var: Var) {
        match self.terms.iter_mut().find(|term| term.1 == var) {
            Some(term) => term.0 += coefficient,
            None => self.terms.push((coefficient, var)),
        }
        self.terms.retain(|term| term.0 != 0);
    }
}

impl From<Var> for Linear {
    fn from(var: Var) -> Self {
        Linear { terms: vec![(1, var)], constant: 0 }
    }
}

impl From<i64> for Linear {
    fn from(constant: i64) -> Self {
        Linear { terms: Vec::new(), constant }
    }
}

/// A numerator, and a denominator above zero.
pub type Quotient = (Linear, i64);

/// The integers that are at least each of some quotients, and at most each of some others.
///
/// Every position is bounded by its sentence, so a side has no quotient only where there is no
/// such integer.
#[derive(Clone, Debug, PartialEq)]
pub struct Range {
    /// The variable that takes those values.
    pub counter: Var,
    /// The lower bounds.
    pub lower: Vec<Quotient>,
    /// The upper bounds.
    pub upper: Vec<Quotient>,
}

impl Range {
    /// The first integer, given the value of each variable.
    #[inline]
    pub fn first(&self, values: &[i64]) -> i64 {
        let rounded_up = |(sum, by): &Quotient| floor(sum.at(values) + by - 1, *by);
        self.lower.iter().map(rounded_up).max().unwrap_or(i64::MAX)
    }

    /// The last integer.
    #[inline]
    pub fn last(&self, values: &[i64]) -> i64 {
        let rounded_down = |(sum, by): &Quotient| floor(sum.at(values), *by);
        self.upper.iter().map(rounded_down).min().unwrap_or(i64::MIN)
    }

    /// Whether a bound changes with `var`.
    pub fn depends_on(&self, var: Var) -> bool {
        self.lower.iter().chain(&self.upper).any(|(sum, _)| sum.coefficient(var) != 0)
    }
}

/// Nearly every denominator is one, and a division takes longer than the rest of a bound.
#[inline]
fn floor(numerator: i64, denominator: i64) -> i64 {
    if denominator <= 1 { numerator } else { numerator.div_euclid(denominator) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_is_rounded_inwards() {
        let x = Linear { terms: vec![(1, Var(0))], constant: 0 };
        let third = Range { counter: Var(1), lower: vec![(x.clone(), 3)], upper: vec![(x, 3)] };
        assert_eq!(
            [-4, -3, 4].map(|x| (third.first(&[x]), third.last(&[x]))),
            [(-1, -2), (-1, -1), (2, 1)]
        );
    }

    #[test]
    fn only_the_later_variables_are_replaced() {
        let sum = Linear { terms: vec![(1, Var(0)), (2, Var(1))], constant: 1 };
        let argument = Linear { terms: vec![(3, Var(0))], constant: 5 };
        assert_eq!(
            sum.apply(Var(1), &[argument]),
            Linear { terms: vec![(7, Var(0))], constant: 11 }
        );
    }
}
