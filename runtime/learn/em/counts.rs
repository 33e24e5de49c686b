//! Expected counts as a value, so that parts of a corpus can be counted apart.

use std::collections::BTreeSet;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::expect::{Tally, Totals};
use crate::core::error::Error;
use crate::formats::stored::{self, Stored};

/// How often the derivations of a corpus are expected to use each fact of a model.
///
/// [`Trainer::counts`](crate::Trainer::counts) makes them, and
/// [`Trainer::update`](crate::Trainer::update) turns them into new weights.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Counts {
    /// The fingerprint of the facts and the weights that they were counted under.
    model: String,
    /// The name and the fingerprint of each corpus that is in them. Version 1 has none.
    #[serde(default)]
    shards: BTreeSet<String>,
    pub(super) tally: Tally,
    counts: Vec<f64>,
}

/// The same without the zeros, which a shard has for most facts.
#[derive(Serialize, Deserialize)]
struct Sparse {
    rest: Counts,
    length: usize,
    /// How many zeros come before each other count.
    counts: Vec<(usize, f64)>,
}

impl Stored for Sparse {
    const FORMAT: &str = "sorites packed counts";
    const VERSION: u32 = 1;
}

impl Stored for Counts {
    const FORMAT: &str = "sorites counts";
    const VERSION: u32 = 2;
}

impl Counts {
    pub(super) fn new(
        model: &str,
        shard: Option<String>,
        Totals { tally, counts }: Totals,
    ) -> Counts {
        Counts { model: model.into(), shards: shard.into_iter().collect(), tally, counts }
    }

    /// The counts, if they were made under the model with this fingerprint.
    pub(super) fn under(&self, model: &str, facts: usize) -> Result<&[f64], Error> {
        let fits = self.model == model && self.counts.len() == facts;
        if fits { Ok(&self.counts) } else { Err(Error::ForeignCounts) }
    }

    /// The count of each fact, in the order of [`Model::facts`](crate::Model::facts).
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

    /// Adds counts that were made under the same model. If they are for a shard that is in these
    /// already, by its file name and its examples, nothing changes and the result is false.
    pub fn add(&mut self, other: &Counts) -> Result<bool, Error> {
        other.under(&self.model, self.counts.len())?;
        if !other.shards.is_disjoint(&self.shards) {
            return if other.shards.is_subset(&self.shards) {
                Ok(false)
            } else {
                Err(Error::OverlappingCounts)
            };
        }
        self.shards.extend(other.shards.iter().cloned());
        self.counts.iter_mut().zip(&other.counts).for_each(|(own, other)| *own += other);
        self.tally.add(other.tally);
        Ok(true)
    }

    /// What [`Counts::unpack`] reads.
    #[doc(hidden)]
    pub fn pack(&self) -> Vec<u8> {
        let (Counts { model, shards, tally, counts }, mut next) = (self, 0);
        let listed = counts.iter().enumerate().filter(|it| *it.1 != 0.0);
        stored::pack(&Sparse {
            rest: Counts {
                model: model.clone(),
                shards: shards.clone(),
                tally: *tally,
                counts: vec![],
            },
            length: counts.len(),
            counts: listed
                .map(|(at, &count)| (at - std::mem::replace(&mut next, at + 1), count))
                .collect(),
        })
    }

    /// The counts that [`Counts::pack`] was given.
    #[doc(hidden)]
    pub fn unpack(bytes: &[u8]) -> Result<Counts, Error> {
        stored::unpack(bytes, |Sparse { mut rest, length, counts }| {
            rest.counts.try_reserve_exact(length).ok()?;
            for (zeros, count) in counts {
                let at = rest
                    .counts
                    .len()
                    .checked_add(zeros)
                    .filter(|&at| at < length && count >= 0.0)?;
                rest.counts.resize(at, 0.0);
                rest.counts.push(count);
            }
            rest.counts.resize(length, 0.0);
            Some(rest)
        })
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
