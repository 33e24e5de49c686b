//! The inner loops: sums of products over blocks of lanes, forwards and in reverse.
//!
//! A block is a few vectors, which stay in registers for the whole of a sum. Everything here is
//! inlined into functions that [`simd`] compiles once for each instruction set.

mod block;
mod chain;
mod dense;
mod forward;
mod job;
mod lanes;
mod points;
mod reverse;
mod select;
mod simd;
mod spread;
mod tiling;

use super::chart::Chart;
use crate::core::semiring::Semiring;
pub(crate) use job::{Job, Kernel, ReverseKernel};
pub(crate) use lanes::Scalar;
pub(crate) use select::Selector;
pub(crate) use simd::Vectorised;
pub(crate) use spread::Backward;

pub(super) fn forward<S: Semiring, K: Kernel<S>>(job: Job<S, &mut Chart<S>>) {
    match job.is_single() {
        true if job.table.table.groups.len() <= points::MAX_GROUPS => points::forward(job),
        true => chain::forward::<S, K>(job),
        false => K::forward(job),
    }
}

pub(super) fn reverse<S: Semiring, K: ReverseKernel<S>>(job: Job<S, Backward<S>>) {
    match job.is_single() {
        true if job.table.table.groups.len() <= points::MAX_GROUPS => points::reverse(job),
        true => chain::reverse(job),
        false => K::reverse(job),
    }
}
