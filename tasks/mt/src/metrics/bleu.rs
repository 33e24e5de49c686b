//! BLEU (Papineni and others, 2002), with the smoothing of mteval and sacreBLEU.

use serde::{Deserialize, Serialize};

use super::ngrams::{self, Counts};

const ORDERS: usize = 4;

/// What BLEU is worked out from. Those of sentences add up, and they may be expected values.
///
/// First come the matches for each order, then the n-grams of each order, and last the length of the reference.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct BleuCounts(pub [f64; 2 * ORDERS + 1]);

const LENGTH: usize = ORDERS;
const REFERENCE_LENGTH: usize = 2 * ORDERS;

/// The references for one sentence.
pub(crate) struct References<'a> {
    lengths: Vec<usize>,
    ngrams: [Counts<'a, &'a str>; ORDERS],
}

impl<'a> References<'a> {
    pub fn new(sentences: &'a [Vec<&'a str>]) -> References<'a> {
        References {
            lengths: sentences.iter().map(Vec::len).collect(),
            ngrams: std::array::from_fn(|place| ngrams::count_most(sentences, place + 1)),
        }
    }

    pub fn compare(&self, words: &[&str]) -> BleuCounts {
        let mut counts = BleuCounts::default();
        for (place, allowed) in self.ngrams.iter().enumerate() {
            counts.0[place] =
                ngrams::matches(words, place + 1, allowed).map(|it| it.1 as f64).sum();
            counts.0[ORDERS + place] = ngrams::total(words, place + 1) as f64;
        }
        let nearest = self.lengths.iter().min_by_key(|&&it| (it.abs_diff(words.len()), it));
        counts.0[REFERENCE_LENGTH] = nearest.map_or(0.0, |&it| it as f64);
        counts
    }
}

impl BleuCounts {
    pub fn add(&mut self, times: f64, other: &BleuCounts) {
        self.0.iter_mut().zip(other.0).for_each(|(own, other)| *own += times * other);
    }

    pub fn dot(&self, other: &BleuCounts) -> f64 {
        self.0.iter().zip(other.0).map(|(a, b)| a * b).sum()
    }

    /// The length of the translations over that of the references.
    pub fn length_ratio(&self) -> f64 {
        self.0[LENGTH] / self.0[REFERENCE_LENGTH].max(1.0)
    }

    /// From 0 to 100. The first order with no match counts as having half of one, the next a quarter, and so on.
    pub fn bleu(&self) -> f64 {
        let (matches, totals) = self.0[..2 * ORDERS].split_at(ORDERS);
        if matches[0] == 0.0 || totals.contains(&0.0) {
            return 0.0;
        }
        let mut stand_in = 1.0;
        let logarithms = matches.iter().zip(totals).map(|(&matches, total)| {
            stand_in /= if matches == 0.0 { 2.0 } else { 1.0 };
            (if matches == 0.0 { stand_in } else { matches } / total).ln()
        });
        let brevity = (1.0 - 1.0 / self.length_ratio()).min(0.0);
        100.0 * (logarithms.sum::<f64>() / ORDERS as f64 + brevity).exp()
    }

    /// The derivative of the logarithm of BLEU by each count. The corner of the brevity penalty is rounded off, over
    /// about `softness` in the ratio of the lengths.
    pub fn slopes(&self, softness: f64) -> BleuCounts {
        let mut slopes = self.0.map(|count| 1.0 / (ORDERS as f64 * (count + 0.1)));
        slopes[ORDERS..].iter_mut().for_each(|it| *it = -*it);
        let (length, reference) = (self.0[LENGTH].max(1.0), self.0[REFERENCE_LENGTH]);
        let is_short = 1.0 / (1.0 + ((1.0 - reference / length) / softness).exp());
        slopes[LENGTH] += is_short * reference / (length * length);
        slopes[REFERENCE_LENGTH] = -is_short / length;
        BleuCounts(slopes)
    }
}
