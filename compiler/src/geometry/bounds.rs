//! The range of one variable of a set, in terms of the others.

use super::affine::{Affine, Dim};
use super::polyhedron::Polyhedron;

/// The range of one counter.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub counter: Dim,
    /// It is at least each of these numerators over its denominator.
    pub lower: Vec<(Affine, i64)>,
    pub upper: Vec<(Affine, i64)>,
}

impl Bounds {
    pub fn new(counter: Dim, domain: &Polyhedron) -> Bounds {
        let mut bounds = Bounds { counter, lower: Vec::new(), upper: Vec::new() };
        for constraint in domain.constraints() {
            match constraint.coefficient(counter) {
                0 => {}
                by @ 1.. => bounds.lower.push((-constraint.without(counter), by)),
                by => bounds.upper.push((constraint.without(counter), -by)),
            }
        }
        bounds
    }
}
