//! A bracketing inversion transduction grammar whose biterminals are phrases.

use rustc_hash::FxHashMap;

use super::corpus::{Biterminal, Corpus};

/// Each rule has the number of times that the corpus uses it. Its probability is its share of all those.
#[derive(Clone, Default)]
pub(crate) struct Grammar<'c> {
    /// `A -> e/f`
    pub biterminals: FxHashMap<Biterminal<'c>, f64>,
    /// `A -> [A A]` and `A -> <A A>`
    pub orientations: [f64; 2],
}

impl<'c> Grammar<'c> {
    /// The grammar that has a rule for each whole sentence pair.
    pub(super) fn of_pairs(corpus: &'c Corpus) -> Grammar<'c> {
        let mut grammar = Grammar::default();
        corpus.biterminals().for_each(|pair| grammar.add(pair, 1.0));
        grammar
    }

    pub(super) fn add(&mut self, biterminal: Biterminal<'c>, count: f64) {
        *self.biterminals.entry(biterminal).or_default() += count;
    }

    pub fn total(&self) -> f64 {
        self.biterminals.values().chain(&self.orientations).sum()
    }

    /// The biterminals, in an order that depends on nothing else.
    pub fn sorted(&self) -> Vec<Biterminal<'c>> {
        let mut rules = Vec::from_iter(self.biterminals.keys().copied());
        rules.sort_unstable();
        rules
    }

    /// Each rule gets the mean of its probabilities, and the counts add up to the mean of their totals.
    pub fn mixture(mut grammars: Vec<Grammar<'c>>) -> Grammar<'c> {
        if grammars.len() == 1 {
            return grammars.remove(0);
        }
        let (parts, mut mixture) = (grammars.len() as f64, Grammar::default());
        let total = grammars.iter().map(Grammar::total).sum::<f64>() / parts;
        for grammar in grammars {
            let scale = total / parts / grammar.total().max(f64::MIN_POSITIVE);
            grammar.biterminals.iter().for_each(|(&rule, count)| mixture.add(rule, count * scale));
            mixture.orientations =
                [0, 1].map(|it| mixture.orientations[it] + grammar.orientations[it] * scale);
        }
        mixture
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mixture_averages_probabilities_and_not_counts() {
        let corpus = Corpus::of(&["a/x", "b/y"]);
        let [first, second] = [0, 1].map(|it| corpus.biterminals().nth(it).unwrap());
        let (mut small, mut large) = (Grammar::default(), Grammar::default());
        small.add(first, 2.0);
        large.add(first, 3.0);
        large.add(second, 3.0);
        let mixture = Grammar::mixture(vec![small, large]);
        assert_eq!(
            [first, second].map(|it| mixture.biterminals[&it] / mixture.total()),
            [0.75, 0.25]
        );
    }
}
