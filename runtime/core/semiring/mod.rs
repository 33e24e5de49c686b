//! Semirings: what `+=` and `*` mean.

mod boolean;
mod count;
mod definition;
mod encoding;
mod expectation;
mod inside;
mod logarithmic;
mod viterbi;

pub use boolean::Boolean;
pub use count::Count;
pub use definition::{Laws, Semiring};
pub(crate) use definition::{SAFE_LOGARITHM, WeightOrder, check_laws, constant};
pub(crate) use encoding::{Float, FloatEncoding};
pub use expectation::{Entropy, Expectation};
pub use inside::Inside;
pub use logarithmic::{Log, Tropical};
pub use viterbi::Viterbi;
