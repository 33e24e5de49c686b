//! How likely each word is to translate another, from the links. That is more trustworthy than the count of a rare phrase pair.

use rustc_hash::FxHashMap;

use crate::grammar::{Corpus, Links, Phrase, Word};

/// The probability of a translation that was never seen.
const UNSEEN: f64 = 1e-6;

/// For each side, the probability of a word given one of the other side, or given that it has no link.
pub(super) struct Lexicon([FxHashMap<(Word, Option<Word>), f64>; 2]);

impl Lexicon {
    pub fn new(corpus: &Corpus, links: &[Links]) -> Lexicon {
        Lexicon([0, 1].map(|side| {
            let mut counts = FxHashMap::<(Word, Option<Word>), f64>::default();
            for (pair, links) in corpus.pairs.iter().zip(links) {
                let mut is_linked = vec![false; pair[side].len()];
                for places in links.iter().map(|&(i, j)| [i, j]) {
                    is_linked[places[side]] = true;
                    *counts
                        .entry((pair[side][places[side]], Some(pair[1 - side][places[1 - side]])))
                        .or_default() += 1.0;
                }
                let unlinked = pair[side].iter().zip(is_linked).filter(|it| !it.1);
                unlinked.for_each(|(&word, _)| *counts.entry((word, None)).or_default() += 1.0);
            }
            let mut totals = FxHashMap::<Option<Word>, f64>::default();
            counts.iter().for_each(|(key, count)| *totals.entry(key.1).or_default() += count);
            counts.iter_mut().for_each(|(key, count)| *count /= totals[&key.1]);
            counts
        }))
    }

    /// The logarithm of the probability of one side of a pair, where each word comes from whichever explains it best.
    pub fn log_weight(&self, side: usize, pair: [Phrase; 2]) -> f64 {
        let best = |&word: &Word| {
            let causes = pair[1 - side].iter().copied().map(Some).chain([None]);
            causes
                .filter_map(|cause| self.0[side].get(&(word, cause)))
                .fold(UNSEEN, |a, &b| a.max(b))
        };
        pair[side].iter().map(|word| best(word).ln()).sum()
    }
}
