//! The numeric policy: when plain floats stand in for a semiring, how they are kept in range, and
//! when a result is trusted. Every engine follows it, and none decides any of this for itself.
//!
//! Floats are several times as fast as `Inside`, which has an exponent of its own, and only they fit
//! in vectors. But a product of many probabilities underflows to zero, and an engine takes an item
//! whose value is zero to be underivable. So floats are tried first, under watch, and a chart in
//! which they may have changed the result is filled again in the semiring itself.
//!
//! | module | job |
//! | --- | --- |
//! | `float` | the two semirings over floats, and the conversions to and from them |
//! | `arithmetic` | the same two and sums of logarithms, for an engine that chooses among them at run time |
//! | `exponentials` | turns rows of log weights into floats, if they are fit for that |
//! | `range_flags` | asks the processor whether any float has left its range |
//! | `scale` | the sizes at which values are rescaled |
//! | `watch` | decides whether the floats of one pass can be trusted |
//! | `policy` | the order in which the ways to fill a chart are tried |

mod arithmetic;
pub(crate) mod exponentials;
mod float;
mod policy;
mod range_flags;
pub(crate) mod scale;
mod watch;

pub(crate) use arithmetic::Arithmetic;
pub(crate) use float::{FloatSemiring, MaxSum, Scaled, SumProduct};
pub(crate) use policy::{
    Backward, Fill, FillInFloats, Values, WithGoal, backward, fill, fill_in_floats, with_chart,
};
pub(crate) use watch::{Circumstances, LARGEST_ORDINARY, ModelWeights, Wanted, Watch};
