//! All that changes while a model is trained.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::expect::Tally;
use super::stepwise::Stepwise;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct State {
    /// How many runs have been scored and put aside.
    pub restarts: usize,
    /// How many iterations this run has had.
    pub iterations: usize,
    /// For each fact of the model.
    pub weights: Arc<Vec<f64>>,
    pub last_log_likelihood: Option<f64>,
    pub has_converged: bool,
    pub stepwise: Option<Stepwise>,
    /// The score and the weights of the best run so far.
    pub best: Option<(Tally, Arc<Vec<f64>>)>,
}

impl State {
    pub(super) fn fits(&self, facts: usize) -> bool {
        let mut lists = [&*self.weights]
            .into_iter()
            .chain(self.best.iter().map(|best| &*best.1))
            .chain(self.stepwise.iter().map(|s| &s.counts));
        lists.all(|list| list.len() == facts && list.iter().all(|&number| number >= 0.0))
            && self.stepwise.iter().all(|stepwise| stepwise.is_used.len() == facts)
    }
}
