//! What a kernel is given, and what it must offer.

use super::block::Block;
use super::lanes::Lanes;
use super::select::{Selector, Work};
use super::spread::Backward;
use crate::engine::bucket::chart::{Chart, Directory};
use crate::engine::bucket::code::Run;
use crate::engine::bucket::weights::Weighted;

/// One table applied over some runs.
pub(crate) struct Job<'a, S, A> {
    pub action: A,
    pub table: &'a Weighted<S>,
    pub selector: &'a mut Selector,
    pub runs: &'a [Run],
    /// The factors of the terms, for the runs that have any.
    pub scales: &'a [S],
}

/// A way to fill a chart in the semiring `S`.
pub(crate) trait Kernel<S> {
    /// Whether the values are floats that stand in for another semiring.
    const IS_IN_FLOATS: bool;

    fn forward(job: Job<S, &mut Chart<S>>);

    /// See [`chain::add_rows`].
    fn add_rows(weights: &[S], rows: &[(usize, S)], sums: &mut [S]);
}

/// A way to find reverse values in the semiring `S`.
pub(crate) trait ReverseKernel<S> {
    fn reverse(job: Job<S, Backward<S>>);
}

/// What is done with each block.
pub(super) trait Action<S> {
    fn directory(&self) -> &Directory;

    /// Does `work` for `N` vectors of lanes. A `MOVING` of one or two promises that just so many premises move with
    /// them, and that the order of a product does not matter. Zero promises nothing.
    fn apply<L: Lanes<S>, const N: usize, const MOVING: usize>(
        &mut self,
        block: &Block<S, L>,
        work: &[Work],
    );
}
