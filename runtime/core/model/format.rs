//! Which format a model came in, so that it can be written in the same one.

use serde::{Deserialize, Serialize};

/// A packed model has the place of its variant, so new ones go last.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Format {
    #[default]
    Facts,
    Nltk,
    Johnson,
    Earleyx,
    /// With its header line.
    Bubs(String),
    Berkeley,
    Transduction,
    /// With any comment that says its type.
    Tiburon(Option<String>),
    OpenFst,
}

impl Format {
    /// The nearest weight that the format can spell exactly.
    pub fn representable(&self, weight: f64) -> f64 {
        if matches!(self, Format::Bubs(_) | Format::OpenFst) { weight.ln().exp() } else { weight }
    }
}
