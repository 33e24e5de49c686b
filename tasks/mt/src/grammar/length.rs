//! The description length of a grammar (Saers, Addanki and Wu, 2013).
//!
//! A rule is written as a mark for its orientation, its left side, and the symbols of its right side. So `S -> A` is `[] S A`, and
//! `A -> the heron/héron` is `[] A the heron héron`.

use rustc_hash::FxHashMap;

use super::corpus::{Biterminal, Word};
use super::rules::Grammar;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Symbol {
    /// Whether it opens an inverted rule.
    Mark(bool),
    Start,
    Nonterminal,
    /// With its language.
    Word(usize, Word),
}

fn of_biterminal(rule: Biterminal<'_>) -> impl Iterator<Item = Symbol> {
    let words = [0, 1]
        .into_iter()
        .flat_map(move |side| rule[side].iter().map(move |&it| Symbol::Word(side, it)));
    [Symbol::Mark(false), Symbol::Nonterminal].into_iter().chain(words)
}

fn of_orientation(is_inverted: bool) -> [Symbol; 4] {
    [Symbol::Mark(is_inverted), Symbol::Nonterminal, Symbol::Nonterminal, Symbol::Nonterminal]
}

fn written(grammar: &Grammar) -> impl Iterator<Item = Symbol> {
    let orientations =
        [false, true].into_iter().filter(|&it| grammar.orientations[usize::from(it)] > 0.0);
    [Symbol::Mark(false), Symbol::Start, Symbol::Nonterminal]
        .into_iter()
        .chain(orientations.flat_map(of_orientation))
        .chain(grammar.biterminals.keys().flat_map(|&it| of_biterminal(it)))
}

/// How many bits each symbol takes.
pub(super) struct Code {
    /// Empty if all take the same.
    bits: FxHashMap<Symbol, f64>,
    others: f64,
}

impl Code {
    /// All the symbols of a grammar take the same.
    pub fn uniform(grammar: &Grammar) -> Code {
        Code {
            bits: FxHashMap::default(),
            others: (Code::by_frequency(grammar).bits.len() as f64).log2(),
        }
    }

    /// Each takes minus the logarithm of its share of the grammar.
    pub fn by_frequency(grammar: &Grammar) -> Code {
        let mut bits = FxHashMap::<Symbol, f64>::default();
        written(grammar).for_each(|symbol| *bits.entry(symbol).or_default() += 1.0);
        let total: f64 = bits.values().sum();
        bits.values_mut().for_each(|it| *it = (total / *it).log2());
        Code { bits, others: total.log2() }
    }

    fn of(&self, symbols: impl IntoIterator<Item = Symbol>) -> f64 {
        symbols.into_iter().map(|it| self.bits.get(&it).unwrap_or(&self.others)).sum()
    }

    pub fn of_biterminal(&self, rule: Biterminal) -> f64 {
        self.of(of_biterminal(rule))
    }

    pub fn of_orientation(&self, is_inverted: bool) -> f64 {
        self.of(of_orientation(is_inverted))
    }

    pub fn of_grammar(&self, grammar: &Grammar) -> f64 {
        self.of(written(grammar))
    }
}

#[cfg(test)]
mod tests {
    use super::super::corpus::Corpus;
    use super::*;

    /// The paper has 23 symbols and 69 bits, from 8 kinds of symbol.
    #[test]
    fn the_toy_grammar_of_the_paper_has_its_length() {
        let corpus = Corpus::of(&["have/有", "yes/有", "yes/是"]);
        let grammar = Grammar { orientations: [1.0; 2], ..Grammar::of_pairs(&corpus) };
        assert_eq!(written(&grammar).count(), 23);
        assert_eq!(Code::uniform(&grammar).of_grammar(&grammar), 69.0);
    }
}
