//! The parts of a model, and the folder that holds them.

mod cues;
mod features;
mod folder;
mod phrase_table;

pub(crate) use cues::{Cues, EDGES};
pub(crate) use features::{Feature, Features};
pub(crate) use folder::{Folder, Parts};
pub(crate) use phrase_table::{PhraseTable, SEPARATOR, STORED};
