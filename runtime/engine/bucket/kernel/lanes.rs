//! Vectors of values, with the semiring's operations applied lane by lane.

use crate::core::semiring::Semiring;

/// A way to work on several neighbouring values of `S` at once.
pub(crate) trait Lanes<S>: Copy {
    type Vector: Clone;

    /// How many values a vector holds. It divides [`CHUNK`](crate::engine::bucket::cells::CHUNK).
    const WIDTH: usize;

    fn splat(self, value: &S) -> Self::Vector;

    /// Ones in the first `count` lanes, of which there is at least one, and zeros in the rest.
    fn ones(self, count: usize) -> Self::Vector;

    /// The vector of exactly `WIDTH` cells.
    fn load(self, cells: &[S]) -> Self::Vector;

    fn store(self, vector: Self::Vector, cells: &mut [S]);

    fn plus(self, a: &Self::Vector, b: &Self::Vector) -> Self::Vector;

    fn times(self, a: &Self::Vector, b: &Self::Vector) -> Self::Vector;

    fn is_zero(self, vector: &Self::Vector) -> bool;

    /// Adds the first lanes to at most `WIDTH` cells.
    fn add_to(self, vector: &Self::Vector, cells: &mut [S]);

    /// The sum of the lanes.
    fn total(self, vector: &Self::Vector) -> S;

    /// One where `test` is not zero, and `otherwise` where it is.
    fn one_where(self, test: &Self::Vector, otherwise: Self::Vector) -> Self::Vector;
}

/// One lane at a time, which suits any semiring.
#[derive(Clone, Copy)]
pub(crate) struct Scalar;

impl<S: Semiring> Lanes<S> for Scalar {
    type Vector = S;

    const WIDTH: usize = 1;

    #[inline(always)]
    fn splat(self, value: &S) -> S {
        value.clone()
    }

    #[inline(always)]
    fn ones(self, _: usize) -> S {
        S::one()
    }

    #[inline(always)]
    fn load(self, cells: &[S]) -> S {
        cells[0].clone()
    }

    #[inline(always)]
    fn store(self, value: S, cells: &mut [S]) {
        cells[0] = value;
    }

    #[inline(always)]
    fn plus(self, a: &S, b: &S) -> S {
        a.plus(b)
    }

    #[inline(always)]
    fn times(self, a: &S, b: &S) -> S {
        a.times(b)
    }

    #[inline(always)]
    fn is_zero(self, value: &S) -> bool {
        value.is_zero()
    }

    #[inline(always)]
    fn add_to(self, value: &S, cells: &mut [S]) {
        cells[0] = cells[0].plus(value);
    }

    #[inline(always)]
    fn total(self, value: &S) -> S {
        value.clone()
    }

    #[inline(always)]
    fn one_where(self, test: &S, otherwise: S) -> S {
        if test.is_zero() { otherwise } else { S::one() }
    }
}
