//! Behaviour across the crates. It is one program, so that it is linked once.

mod engines;
