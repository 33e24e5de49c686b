//! The options that name a model, and that change it as it is read.

use std::path::PathBuf;

use sorites_runtime::{Algorithm, Model};

use crate::failure::Failure;
use crate::reading::Reading;

/// Which model to read, and how.
#[derive(clap::Args)]
pub struct ModelOptions {
    /// A .facts file, a packed model, a transduction grammar, or a file in the format of NLTK, Johnson, earleyx, BUBS, Berkeley, Puck, Tiburon or OpenFst; several add up
    #[arg(long, value_name = "FILE")]
    pub model: Vec<PathBuf>,
    /// The model's weights are counts, so normalise them first
    #[arg(long, requires = "model")]
    counts: bool,
    #[command(flatten)]
    start: Start,
    /// Read each word that the model lacks as this token, or as a class of it such as UNK-LC-ing
    #[arg(long, value_name = "TOKEN", allow_hyphen_values = true)]
    pub unknown: Option<String>,
    /// Let each word of a grammar be read as its class of unknown words too, at this weight, such as 0.1
    #[arg(long, value_name = "X", requires = "unknown")]
    rare_words: Option<f64>,
    /// The model that was compiled into this program, which serves unless another is named.
    #[arg(skip)]
    pub(crate) built_in: Option<Model>,
}

impl ModelOptions {
    /// Whether there is no model to read.
    pub fn is_empty(&self) -> bool {
        self.model.is_empty() && self.built_in.is_none()
    }

    /// The model, which is empty if there is none.
    pub fn read(&self, algorithm: &Algorithm, reading: &Reading) -> Result<Model, Failure> {
        let built_in = self.built_in.clone().filter(|_| self.model.is_empty());
        let mut model = built_in.map_or_else(|| reading.model(&self.model), Ok)?;
        self.start.apply(&mut model)?;
        let model = if self.counts { model.normalized(algorithm) } else { model };
        Ok(match self.unknown.as_ref().zip(self.rare_words) {
            Some((unknown, weight)) => model.with_rare_words(unknown, weight)?,
            None => model,
        })
    }
}

/// Any start symbol that is to replace the model's.
#[derive(clap::Args)]
pub struct Start {
    /// Use this start symbol, in place of the model's
    #[arg(long, value_name = "SYMBOL", allow_hyphen_values = true)]
    start: Option<String>,
}

impl Start {
    /// Gives it to a model.
    pub fn apply(&self, model: &mut Model) -> Result<(), Failure> {
        Ok(self.start.iter().try_for_each(|start| model.set_start(start))?)
    }
}
