//! Expected counts as a value, so that parts of a corpus can be counted apart.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::expect::{Tally, Totals};
use super::stored::{self, Fingerprint, Stored};
use crate::error::Error;
use crate::model::Model;

/// How often the derivations of a corpus are expected to use each fact of a model.
///
/// [`Trainer::counts`](crate::Trainer::counts) makes them, and
/// [`Trainer::update`](crate::Trainer::update) turns them into new weights.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Counts {
    /// The fingerprint of the facts and the weights that they were counted under.
    model: String,
    tally: Tally,
    counts: Vec<f64>,
}

impl Stored for Counts {
    const FORMAT: &str = "sorites counts";
    const VERSION: u32 = 1;
}

fn fingerprint(model: &Model) -> String {
    Fingerprint::of(model, |fact| fact.weight())
}

impl Counts {
    pub(super) fn new(model: &Model, Totals { tally, counts }: Totals) -> Counts {
        Counts { model: fingerprint(model), tally, counts }
    }

    /// The counts, if they were made under this model.
    pub(super) fn under(&self, model: &Model) -> Result<&[f64], Error> {
        let fits = self.model == fingerprint(model) && self.counts.len() == model.weights.len();
        if fits { Ok(&self.counts) } else { Err(Error::ForeignCounts) }
    }

    /// The count of each fact, in the order of [`Model::facts`].
    pub fn values(&self) -> &[f64] {
        &self.counts
    }

    /// The sum of the natural logarithms of the examples' weights under the model.
    pub fn log_likelihood(&self) -> f64 {
        self.tally.log_likelihood
    }

    /// How many examples were counted.
    pub fn examples(&self) -> usize {
        self.tally.examples
    }

    /// How many more were left out, for want of a parse.
    pub fn skipped(&self) -> usize {
        self.tally.skipped
    }

    /// Adds counts that were made under the same model.
    pub fn add(&mut self, other: &Counts) -> Result<(), Error> {
        if self.model != other.model || self.counts.len() != other.counts.len() {
            return Err(Error::ForeignCounts);
        }
        self.counts.iter_mut().zip(&other.counts).for_each(|(own, other)| *own += other);
        self.tally.add(other.tally);
        Ok(())
    }

    /// Saves the counts, and replaces any old file atomically.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        stored::write(path.as_ref(), self)
    }

    /// Reads what [`Counts::write`] saved.
    pub fn read(path: impl AsRef<Path>) -> Result<Counts, Error> {
        let counts: Counts = stored::read(path.as_ref())?;
        if counts.counts.iter().any(|&count| count < 0.0) {
            return Err(Error::Stored {
                path: path.as_ref().into(),
                cause: "it holds a negative count".into(),
            });
        }
        Ok(counts)
    }
}
