//! What every other layer speaks of: terms, semirings, facts, examples and errors.

pub(crate) mod arrays;
pub(crate) mod budget;
pub(crate) mod derivation;
pub(crate) mod error;
pub(crate) mod image;
pub(crate) mod input;
pub(crate) mod interrupt;
pub(crate) mod items;
pub(crate) mod keys;
pub(crate) mod language_model;
pub(crate) mod lists;
mod memory;
pub(crate) mod model;
pub(crate) mod packed_map;
pub(crate) mod pages;
pub(crate) mod pool;
pub(crate) mod random;
pub(crate) mod semiring;
pub(crate) mod slots;
pub(crate) mod sorting;
pub(crate) mod stream;
pub(crate) mod term;
pub(crate) mod tree;
pub(crate) mod word_class;
pub(crate) mod words;
