//! The choices that a training run has.

use serde::{Deserialize, Serialize};

use crate::core::error::Error;

/// How to train. Start from [`Settings::default`], which is ten iterations of plain EM.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Settings {
    /// The most passes over the corpus in one run.
    pub iterations: usize,
    /// A run ends once the log likelihood changes by less than this part of itself.
    pub tolerance: f64,
    /// A symmetric Dirichlet prior, as a count that is added to that of every fact.
    pub prior: f64,
    /// Whether to update by variational Bayes, under which a prior below one favours sparse
    /// weights.
    pub variational: bool,
    /// A fact that names two or more words gets the weight zero once its count is below this.
    pub prune: f64,
    /// An `init` rule gives no fact to two or more words that are rare together: to those that make up less than this
    /// part of the total for each one of them.
    pub prune_init: f64,
    /// A count that each group keeps for the outcomes that it has no fact for. It makes all the weights of a
    /// seldom used group small, such as the translations of a rare word.
    pub reserve: f64,
    /// Whether to count only the best derivation of each example.
    pub viterbi: bool,
    /// For stepwise EM, the number of examples between updates.
    pub batch: Option<usize>,
    /// Update `k` of stepwise EM, from 0, moves the counts by `(k + 2)` to the power of minus this.
    pub step_decay: f64,
    /// The name of the `normalize` lines that come before the others, as in `as conditional`.
    pub normalize: Option<String>,
    /// Which groups are normalised before the first iteration.
    pub initial: Initial,
    /// Whether the first run starts from random weights too.
    pub random_start: bool,
    /// How many more runs to make from random weights. The best run wins.
    pub restarts: usize,
    /// The seed of the random weights.
    pub seed: u64,
    /// What to read unknown words as. See [`Parser::with_unknown`](crate::Parser::with_unknown).
    pub unknown: Option<String>,
}

/// Which groups are normalised before the first iteration.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Initial {
    /// Those in which the model gives no weight at all.
    #[default]
    Auto,
    /// All of them.
    Normalized,
    /// None. A fact with no weight has the weight one.
    Given,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            iterations: 10,
            tolerance: 0.0,
            prior: 0.0,
            variational: false,
            prune: 0.0,
            prune_init: 0.0,
            reserve: 0.0,
            viterbi: false,
            batch: None,
            step_decay: 0.7,
            normalize: None,
            initial: Initial::Auto,
            random_start: false,
            restarts: 0,
            seed: 0,
            unknown: None,
        }
    }
}

impl Settings {
    pub(super) fn check(&self) -> Result<(), Error> {
        let demands = [
            ((0.0..=1e100).contains(&self.prior), "the prior must be finite and not negative"),
            (!self.variational || self.prior > 0.0, "variational Bayes needs a prior above zero"),
            (
                (0.0..f64::INFINITY).contains(&self.tolerance),
                "the tolerance must be finite and not negative",
            ),
            (
                (0.0..f64::INFINITY).contains(&self.prune),
                "the count to prune at must be finite and not negative",
            ),
            (
                (0.0..=1.0).contains(&self.prune_init),
                "the part to prune `init` rules at must be from 0 to 1",
            ),
            ((0.0..=1e100).contains(&self.reserve), "the reserve must be finite and not negative"),
            (self.batch != Some(0), "a batch must hold at least one example"),
            ((0.5..=1.0).contains(&self.step_decay), "the step decay must be from 0.5 to 1"),
        ];
        demands
            .into_iter()
            .find(|demand| !demand.0)
            .map_or(Ok(()), |demand| Err(Error::Setting(demand.1)))
    }
}
