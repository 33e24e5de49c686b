//! Translates between the passes' dimensions and the numbered variables of a plan.

use sorites_ir::{Linear, Range, TapeId, Var};

use super::affine::{Affine, Dim};
use super::bounds::Bounds;

/// A plan numbers the lengths of the sentences first, then the counters of any loops over buckets,
/// and then the variables of one clause.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Variables {
    pub sentences: usize,
    pub buckets: usize,
}

impl Variables {
    pub fn var(self, dim: Dim) -> Var {
        Var(match dim {
            Dim::Length(tape) => tape.0,
            Dim::Bucket(depth) => self.sentences + depth,
            Dim::Var(var) => self.sentences + self.buckets + var,
        })
    }

    pub fn dim(self, Var(number): Var) -> Dim {
        match number.checked_sub(self.sentences) {
            None => Dim::Length(TapeId(number)),
            Some(depth) if depth < self.buckets => Dim::Bucket(depth),
            Some(later) => Dim::Var(later - self.buckets),
        }
    }

    pub fn linear(self, Affine { terms, constant }: &Affine) -> Linear {
        let terms = terms.iter().map(|&(dim, coefficient)| (coefficient, self.var(dim)));
        Linear { terms: terms.collect(), constant: *constant }
    }

    pub fn all(self, expressions: &[Affine]) -> Vec<Linear> {
        expressions.iter().map(|expression| self.linear(expression)).collect()
    }

    pub fn affine(self, Linear { terms, constant }: &Linear) -> Affine {
        terms
            .iter()
            .fold((*constant).into(), |sum, &(by, var)| sum + Affine::from(self.dim(var)) * by)
    }

    pub fn range(self, Bounds { counter, lower, upper }: &Bounds) -> Range {
        let side =
            |side: &[(Affine, i64)]| side.iter().map(|(it, by)| (self.linear(it), *by)).collect();
        Range { counter: self.var(*counter), lower: side(lower), upper: side(upper) }
    }
}
