//! Every reader and writer: from text to facts and examples, and back. It knows no engine.

mod arpa;
pub(crate) mod facts;
pub(crate) mod files;
pub(crate) mod input;
pub(crate) mod labels;
pub(crate) mod model;
pub(crate) mod packed;
pub(crate) mod penn;
pub(crate) mod spelling;
pub(crate) mod stored;
pub(crate) mod text;
pub(crate) mod tree_text;
