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
    /// With its header line, which is empty if it has none.
    Bubs(String),
    Puck,
    Transduction,
    /// With any comment that says its type.
    Tiburon(Option<String>),
    OpenFst,
    Berkeley,
}

/// Ends the name of a symbol that a reader adds, to stand below the unary productions of another.
pub(crate) const BELOW_UNARY: char = '~';

impl Format {
    /// The nearest weight that the format can spell exactly.
    pub fn representable(&self, weight: f64) -> f64 {
        let is_stand_in = [f64::MIN_POSITIVE, f64::MAX].contains(&weight);
        match self {
            Format::Bubs(_) | Format::OpenFst if !is_stand_in => weight.ln().exp(),
            _ => weight,
        }
    }
}
