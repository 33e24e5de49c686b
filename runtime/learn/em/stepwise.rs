//! The running counts of stepwise EM.

use serde::{Deserialize, Serialize};

use super::expect::Totals;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Stepwise {
    updates: usize,
    pub counts: Vec<f64>,
    /// Whether each fact has been used in any batch.
    pub is_used: Vec<bool>,
}

impl Stepwise {
    /// The first counts are the first weights, so that no one batch rules a fact out.
    pub fn new(weights: &[f64]) -> Stepwise {
        Stepwise { updates: 0, counts: weights.to_vec(), is_used: vec![false; weights.len()] }
    }

    /// The counts of a batch are scaled up to the corpus, so that a prior weighs what it does in
    /// plain EM.
    pub fn move_towards(
        &mut self,
        Totals { tally, counts }: &Totals,
        corpus_size: usize,
        decay: f64,
    ) {
        let step = (self.updates as f64 + 2.0).powf(-decay);
        let scale = corpus_size as f64 / (tally.examples + tally.skipped) as f64;
        for ((running, is_used), &count) in
            self.counts.iter_mut().zip(&mut self.is_used).zip(counts)
        {
            *running = (1.0 - step) * *running + step * scale * count;
            *is_used |= count > 0.0;
        }
        self.updates += 1;
    }
}
