//! chrF (Popović, 2015): an F-score over n-grams of characters, in which recall counts twice as much as precision.

use super::ngrams;

const ORDERS: usize = 6;
const BETA: f64 = 2.0;

/// For each order: the n-grams of the translation, those of the reference, and the matches.
#[derive(Clone, Copy, Default)]
pub(super) struct ChrfCounts([[usize; 3]; ORDERS]);

impl ChrfCounts {
    /// Against the first of the references that score best.
    pub fn new(translation: &str, references: &[&str]) -> ChrfCounts {
        let letters = |text: &str| Vec::from_iter(text.chars().filter(|it| !it.is_whitespace()));
        let own = letters(translation);
        let all = references.iter().map(|reference| {
            let reference = letters(reference);
            ChrfCounts(std::array::from_fn(|place| {
                let allowed = ngrams::count(&reference, place + 1);
                let matches = ngrams::matches(&own, place + 1, &allowed).map(|it| it.1).sum();
                let totals = [&own, &reference].map(|it| ngrams::total(it, place + 1));
                [if totals[1] == 0 { 0 } else { totals[0] }, totals[1], matches]
            }))
        });
        all.min_by(|a, b| b.chrf().total_cmp(&a.chrf())).unwrap_or_default()
    }

    pub fn add(&mut self, other: &ChrfCounts) {
        let pairs = self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened());
        pairs.for_each(|(own, other)| *own += other);
    }

    /// From 0 to 100. Orders for which either side is too short are left out.
    pub fn chrf(&self) -> f64 {
        let orders = Vec::from_iter(self.0.iter().filter(|it| it[0] > 0 && it[1] > 0));
        let [precision, recall] = [0, 1].map(|side| {
            let shares = orders.iter().map(|it| it[2] as f64 / it[side] as f64);
            shares.sum::<f64>() / orders.len().max(1) as f64
        });
        match precision > 0.0 {
            true => {
                100.0 * (1.0 + BETA * BETA) * precision * recall
                    / (BETA * BETA * precision + recall)
            }
            false => 0.0,
        }
    }
}
