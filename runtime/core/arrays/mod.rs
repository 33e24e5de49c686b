//! An example whose weights come as arrays of their logarithms.

mod example;
mod floats;
mod region;

pub use example::ArrayExample;
pub use floats::{Floats, Sums};
pub(crate) use region::{Region, Row};
