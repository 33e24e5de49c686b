//! Ground terms, each stored once so that equal terms are equal integers.

mod digest;
mod id;
mod index;
mod interner;
mod sets;

pub(crate) use digest::{Digest, Digested};
pub(crate) use id::Shape;
pub use id::Term;
pub use interner::{Symbols, Terms};
