//! Linear expressions with integer coefficients.

use std::collections::BTreeMap;
use std::ops::{Add, Mul, Neg, Sub};

use sorites_ir::TapeId;

/// What an expression can mention.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Dim {
    /// A position variable of a rule, or a position column of a relation.
    Var(usize),
    /// The length of a sentence.
    Length(TapeId),
    /// The counter of an enclosing loop over buckets.
    Bucket(usize),
}

impl Dim {
    pub fn is_var(self) -> bool {
        matches!(self, Dim::Var(_))
    }
}

/// A sum of multiples of dimensions, plus a constant.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Affine {
    /// In the order of the dimensions, and none of them zero.
    pub terms: Vec<(Dim, i64)>,
    pub constant: i64,
}

impl Affine {
    pub fn coefficient(&self, dim: Dim) -> i64 {
        self.terms.iter().find(|term| term.0 == dim).map_or(0, |term| term.1)
    }

    pub fn dims(&self) -> impl Iterator<Item = Dim> + '_ {
        self.terms.iter().map(|term| term.0)
    }

    pub fn vars(&self) -> impl Iterator<Item = Dim> + '_ {
        self.dims().filter(|dim| dim.is_var())
    }

    pub fn without(&self, dim: Dim) -> Affine {
        Affine { terms: self.terms.iter().copied().filter(|term| term.0 != dim).collect(), ..*self }
    }

    /// Replaces every dimension at once.
    pub fn map(&self, image: impl Fn(Dim) -> Affine) -> Affine {
        self.terms
            .iter()
            .fold(self.constant.into(), |sum, &(dim, coefficient)| sum + image(dim) * coefficient)
    }

    pub fn substitute(&self, dim: Dim, value: &Affine) -> Affine {
        self.without(dim) + value.clone() * self.coefficient(dim)
    }

    /// Replaces the dimensions that `values` has a value for.
    pub fn resolve(&self, values: &BTreeMap<Dim, Affine>) -> Affine {
        self.map(|dim| values.get(&dim).cloned().unwrap_or_else(|| dim.into()))
    }

    /// Reads the variables as columns, and gives them these arguments.
    pub fn apply(&self, arguments: &[Affine]) -> Affine {
        self.map(|dim| match dim {
            Dim::Var(column) => arguments[column].clone(),
            _ => dim.into(),
        })
    }

    /// How much it changes when each dimension moves by `motion`.
    pub fn slope(&self, motion: impl Fn(Dim) -> i64) -> i64 {
        self.terms.iter().map(|&(dim, coefficient)| coefficient * motion(dim)).sum()
    }

    /// The expression in the usual notation, with positive terms first.
    pub fn show(&self, name: impl Fn(Dim) -> String) -> String {
        let mut terms: Vec<_> = self
            .terms
            .iter()
            .map(|&(dim, coefficient)| match coefficient.abs() {
                1 => (coefficient < 0, name(dim)),
                size => (coefficient < 0, format!("{size} * {}", name(dim))),
            })
            .collect();
        if self.constant != 0 || terms.is_empty() {
            terms.push((self.constant < 0, self.constant.abs().to_string()));
        }
        terms.sort_by_key(|term| term.0);
        let signed = terms.iter().enumerate().map(|(place, (is_negative, term))| {
            match (place, is_negative) {
                (0, false) => term.clone(),
                (0, true) => format!("-{term}"),
                (_, false) => format!(" + {term}"),
                (_, true) => format!(" - {term}"),
            }
        });
        signed.collect()
    }
}

impl From<i64> for Affine {
    fn from(constant: i64) -> Self {
        Affine { terms: Vec::new(), constant }
    }
}

impl From<Dim> for Affine {
    fn from(dim: Dim) -> Self {
        Affine { terms: vec![(dim, 1)], constant: 0 }
    }
}

impl<T: Into<Affine>> Add<T> for Affine {
    type Output = Affine;

    fn add(mut self, other: T) -> Affine {
        let other = other.into();
        for (dim, coefficient) in other.terms {
            match self.terms.binary_search_by_key(&dim, |term| term.0) {
                Ok(place) => self.terms[place].1 += coefficient,
                Err(place) => self.terms.insert(place, (dim, coefficient)),
            }
        }
        self.terms.retain(|term| term.1 != 0);
        self.constant += other.constant;
        self
    }
}

impl<T: Into<Affine>> Sub<T> for Affine {
    type Output = Affine;

    fn sub(self, other: T) -> Affine {
        self + -other.into()
    }
}

impl Mul<i64> for Affine {
    type Output = Affine;

    fn mul(mut self, factor: i64) -> Affine {
        self.terms.iter_mut().for_each(|term| term.1 *= factor);
        self.terms.retain(|term| term.1 != 0);
        self.constant *= factor;
        self
    }
}

impl Neg for Affine {
    type Output = Affine;

    fn neg(self) -> Affine {
        self * -1
    }
}

/// Every list of `length` numbers from 0, 1 and -1, starting with all zeros.
pub(crate) fn small_vectors(length: usize) -> impl Iterator<Item = Vec<i64>> {
    (0..3_usize.pow(length as u32)).map(move |code| {
        (0..length).map(|place| [0, 1, -1][code / 3_usize.pow(place as u32) % 3]).collect()
    })
}
