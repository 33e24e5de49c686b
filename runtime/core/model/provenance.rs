//! What the files of a model said, beyond its facts and their weights as floats.

use serde::{Deserialize, Serialize};

use super::numbers::Numbers;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Provenance {
    /// The lines of several files are numbered right through. This has the name of each file but the
    /// first, and how many lines come before it.
    pub later_files: Vec<(String, usize)>,
    /// The numbers of the facts whose weights come from scores or lie beyond the range of a float, in
    /// ascending order, with the logarithms of those weights. The model has the [`nearest_weight`] for each.
    pub log_weights: Vec<(usize, f64)>,
    /// The text of an automaton. How many labels an arc has may be for the rules to settle.
    pub automaton: Option<String>,
    /// The first line that gives a fact a prior of its own, which training does not use.
    pub first_prior: Option<usize>,
    /// A packed model has this as a part of its own.
    #[serde(skip)]
    pub numbers: Numbers,
}

/// The float that comes nearest to a weight, with all its digits.
pub(crate) fn nearest_weight(log_weight: f64) -> f64 {
    log_weight.exp().clamp(f64::MIN_POSITIVE, f64::MAX)
}

impl Provenance {
    /// The logarithm of a fact's weight, if `weight` only stands in for it. That ends when training
    /// gives the fact another.
    #[inline]
    pub fn log_weight(&self, fact: usize, weight: f64) -> Option<f64> {
        let place = self.log_weights.binary_search_by_key(&fact, |it| it.0).ok()?;
        Some(self.log_weights[place].1).filter(|&it| nearest_weight(it) == weight)
    }

    /// The same for all the facts that have one, by their numbers.
    pub fn logarithms(&self, weights: &[f64]) -> impl Iterator<Item = (usize, f64)> {
        self.log_weights.iter().copied().filter(|&(fact, it)| nearest_weight(it) == weights[fact])
    }

    /// The file that a line is in, and its number there.
    pub fn locate<'a>(&'a self, first_file: &'a str, line: usize) -> (&'a str, usize) {
        let later = self.later_files.iter().rfind(|file| file.1 < line);
        later.map_or((first_file, line), |(name, before)| (name, line - before))
    }
}
