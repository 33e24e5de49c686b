//! The arrays of one call.

use std::collections::BTreeMap;

use sorites_runtime::arrays::{Floats, Sums};

/// A result for each element of the arrays of log weights in a [`Batch`], under their names and laid out as they are.
pub type Arrays<T> = BTreeMap<String, Vec<T>>;

/// A number for each example, and one for each element.
pub type Scored<T> = (Vec<f64>, Arrays<T>);

/// `f32` or `f64`. The engines compute in `f64` either way.
pub trait Float: Copy + Default + Send + Sync + Into<f64> + sealed::Sealed {}

impl Float for f32 {}
impl Float for f64 {}

mod sealed {
    use sorites_runtime::arrays::{Floats, Sums};

    pub trait Sealed: Sized {
        fn floats(all: &[Self]) -> Floats<'_>;
        fn sums(all: &mut [Self]) -> Sums<'_>;
    }
}

impl sealed::Sealed for f32 {
    fn floats(all: &[f32]) -> Floats<'_> {
        Floats::Single(all)
    }

    fn sums(all: &mut [f32]) -> Sums<'_> {
        Sums::Single(all)
    }
}

impl sealed::Sealed for f64 {
    fn floats(all: &[f64]) -> Floats<'_> {
        Floats::Double(all)
    }

    fn sums(all: &mut [f64]) -> Sums<'_> {
        Sums::Double(all)
    }
}

/// An array with the name of its relation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Given<'a, T> {
    pub name: &'a str,
    pub shape: &'a [usize],
    pub elements: &'a [T],
}

/// Arrays under the names of relations. In each, the last index changes fastest.
///
/// | relation | its array |
/// | --- | --- |
/// | from `input facts`, `arcs` or `spans` | log weights, with an axis for the examples and then one for each argument |
/// | a parameter | log weights that the examples share, with an axis for each argument |
/// | the words of `input tokens` | integers, by example and position |
/// | the end of a sentence, or `input length` | the length of each example |
///
/// Minus infinity rules a fact out. What lies beyond an example's length is never read.
#[derive(Clone, Debug, Default)]
pub struct Batch<'a, T> {
    pub(crate) scores: Vec<Given<'a, T>>,
    pub(crate) integers: Vec<Given<'a, i64>>,
    pub(crate) weights: Option<&'a [f64]>,
    pub(crate) is_sequential: bool,
    pub(crate) shares_nothing: bool,
}

impl<'a, T: Float> Batch<'a, T> {
    /// One with no arrays yet.
    pub fn new() -> Self {
        Batch::default()
    }

    /// Adds an array of log weights.
    pub fn scores(mut self, name: &'a str, shape: &'a [usize], elements: &'a [T]) -> Self {
        self.scores.push(Given { name, shape, elements });
        self
    }

    /// Adds an array of words or of lengths.
    pub fn integers(mut self, name: &'a str, shape: &'a [usize], elements: &'a [i64]) -> Self {
        self.integers.push(Given { name, shape, elements });
        self
    }

    /// Multiplies the derivatives of each example by a number of its own, as a backward pass does.
    pub fn weighted(self, weights: &'a [f64]) -> Self {
        Batch { weights: Some(weights), ..self }
    }

    /// Keeps the work on the calling thread, which is quicker where there is little of it.
    pub fn sequential(self) -> Self {
        Batch { is_sequential: true, ..self }
    }

    /// Says that the parameters too have an axis for the examples.
    #[doc(hidden)]
    pub fn sharing_nothing(self) -> Self {
        Batch { shares_nothing: true, ..self }
    }
}
