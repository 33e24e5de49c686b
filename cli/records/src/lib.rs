//! Parses one example and spells its result, as `sorites parse` prints it. It opens no file and needs
//! no terminal, so the playground runs the same code in a browser.
//!
//! This crate is a part of `sorites` and has no stable interface of its own.

mod annotate;
mod decode;
mod record;

pub use annotate::Annotator;
pub use decode::{Decoder, Kind};
pub use record::{Record, json};
