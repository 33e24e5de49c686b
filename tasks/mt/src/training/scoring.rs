//! Gives each phrase pair of a grammar its features, and writes the lines of the phrase table.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::lexicon::Lexicon;
use crate::grammar::{Corpus, Grammar, Phrase};
use crate::model::{Feature, Features, SEPARATOR, STORED};

/// How many translations of one phrase are kept.
const MOST_TRANSLATIONS: usize = 30;

/// What is taken off a count of one or more, for the pairs that were not seen (Foster, Kuhn and Johnson, 2006).
const DISCOUNT: f64 = 0.8;

/// For each phrase of one side: the sum of the counts of its pairs, and the sum of their discounts.
struct Totals<'c>(FxHashMap<Phrase<'c>, [f64; 2]>);

fn discount(count: f64) -> f64 {
    DISCOUNT * count.min(1.0)
}

impl<'c> Totals<'c> {
    fn new(grammar: &Grammar<'c>, side: usize) -> Totals<'c> {
        let mut totals = FxHashMap::<Phrase, [f64; 2]>::default();
        for (pair, &count) in &grammar.biterminals {
            let own = totals.entry(pair[side]).or_default();
            *own = [own[0] + count, own[1] + discount(count)];
        }
        Totals(totals)
    }
}

pub(super) fn phrase_table(grammar: Grammar, corpus: &Corpus, lexicon: &Lexicon) -> String {
    let (totals, total) = ([0, 1].map(|side| Totals::new(&grammar, side)), grammar.total());
    let spare: f64 = grammar.biterminals.values().copied().map(discount).sum();
    let features = |pair: [Phrase; 2], count: f64| {
        let [source, target] = [0, 1].map(|side| totals[side].0[pair[side]]);
        // A phrase's discounts are shared out among those of the other side, in proportion to their own.
        let smoothed = count - discount(count) + source[1] * target[1] / spare;
        let mut features = Features::default();
        features[Feature::Forward] = (smoothed / source[0]).ln();
        features[Feature::Backward] = (smoothed / target[0]).ln();
        features[Feature::LexicalForward] = lexicon.log_weight(1, pair);
        features[Feature::LexicalBackward] = lexicon.log_weight(0, pair);
        features[Feature::Joint] = (count / total).ln();
        features[Feature::Rarity] = 1.0 / count.max(1.0);
        features
    };
    let mut pairs = Vec::from_iter(grammar.biterminals);
    pairs.par_sort_unstable_by_key(|it| it.0);
    let weights = Features::initial_weights();
    let lines = pairs.par_chunk_by(|a, b| a.0[0] == b.0[0]).flat_map_iter(|group| {
        let mut scored =
            Vec::from_iter(group.iter().map(|&(pair, count)| (pair, features(pair, count))));
        scored.sort_by(|a, b| weights.dot(&b.1).total_cmp(&weights.dot(&a.1)));
        scored.into_iter().take(MOST_TRANSLATIONS).map(|(pair, features)| {
            let [source, target] = [0, 1].map(|side| corpus.words(side, pair[side]).join(" "));
            let numbers = STORED.map(|it| format!("{:.2}", features[it])).join(" ");
            [source, target, numbers].join(SEPARATOR) + "\n"
        })
    });
    let mut lines: Vec<_> = lines.collect();
    lines.par_sort_unstable();
    lines.concat()
}
