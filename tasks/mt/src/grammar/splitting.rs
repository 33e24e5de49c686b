//! Cuts long rules into shorter ones, wherever that shortens the description of the grammar and the corpus together.
//!
//! Each use of a rule that is cut becomes a use of each of its parts, and of the rules that join them. The corpus then takes
//! `-Σ c lg(c / total)` bits for counts `c`, so the change in its length is known with no biparsing.

use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::corpus::Biterminal;
use super::length::Code;
use super::rules::Grammar;

/// A stretch of each side of a rule.
pub(super) type Bispan = [Range<usize>; 2];

pub(super) fn part<'c>(rule: Biterminal<'c>, bispan: &Bispan) -> Biterminal<'c> {
    [0, 1].map(|side| &rule[side][bispan[side].clone()])
}

/// A rule, and the bispan that is to be cut out of it.
#[derive(Clone)]
pub(super) struct Cut<'c> {
    pub rule: Biterminal<'c>,
    pub bispan: Bispan,
    /// Whether what comes before it in the source comes after it in the target.
    pub is_inverted: bool,
}

impl<'c> Cut<'c> {
    /// What lies before the bispan in the source, and what lies after it, each with its share of the target.
    fn surroundings(&self) -> [Biterminal<'c>; 2] {
        let [sources, mut targets] = [0, 1].map(|side| {
            let (words, span) = (self.rule[side], &self.bispan[side]);
            [&words[..span.start], &words[span.end..]]
        });
        targets.rotate_left(usize::from(self.is_inverted));
        [0, 1].map(|it| [sources[it], targets[it]])
    }

    /// Two or three, unless the bispan is the whole rule.
    pub fn parts(&self) -> impl Iterator<Item = Biterminal<'c>> + use<'c> {
        let rest =
            self.surroundings().into_iter().filter(|it| it.iter().any(|side| !side.is_empty()));
        rest.chain([part(self.rule, &self.bispan)])
    }

    /// Whether it makes several parts, each with words in both languages.
    pub fn is_proper(&self) -> bool {
        self.parts().count() > 1 && self.parts().flatten().all(|side| !side.is_empty())
    }
}

/// Cuts that are made together or not at all, of which no two are in one rule.
pub(super) type Hypothesis<'c> = Vec<Cut<'c>>;

/// What a hypothesis adds to each count.
#[derive(Default)]
struct Change<'c> {
    biterminals: FxHashMap<Biterminal<'c>, f64>,
    orientations: [f64; 2],
}

/// A rule whose count is below this has gone.
const ROUNDING: f64 = 1e-9;

fn times_logarithm(count: f64) -> f64 {
    if count > ROUNDING { count * count.log2() } else { 0.0 }
}

impl<'c> Change<'c> {
    /// The cuts of rules that have gone already are left out.
    fn new(hypothesis: &[Cut<'c>], grammar: &Grammar<'c>) -> Change<'c> {
        let mut change = Change::default();
        for cut in hypothesis {
            let Some(&count) = grammar.biterminals.get(&cut.rule) else { continue };
            *change.biterminals.entry(cut.rule).or_default() -= count;
            cut.parts().for_each(|part| *change.biterminals.entry(part).or_default() += count);
            change.orientations[usize::from(cut.is_inverted)] +=
                count * (cut.parts().count() - 1) as f64;
        }
        change
    }

    fn uses(&self) -> f64 {
        self.biterminals.values().chain(&self.orientations).sum()
    }

    /// How many bits it adds, where the grammar's counts add up to `total`.
    fn bits(&self, grammar: &Grammar, total: f64, code: &Code) -> f64 {
        let of_rule = |before: f64, added: f64, bits: f64| {
            let after = before + added;
            bits * (f64::from(after > ROUNDING) - f64::from(before > ROUNDING))
                + times_logarithm(before)
                - times_logarithm(after)
        };
        let biterminals = self.biterminals.iter().map(|(rule, &added)| {
            of_rule(
                grammar.biterminals.get(rule).copied().unwrap_or(0.0),
                added,
                code.of_biterminal(*rule),
            )
        });
        let orientations = [0, 1].map(|it| {
            of_rule(grammar.orientations[it], self.orientations[it], code.of_orientation(it == 1))
        });
        biterminals.chain(orientations).sum::<f64>() + times_logarithm(total + self.uses())
            - times_logarithm(total)
    }

    fn apply(self, grammar: &mut Grammar<'c>) {
        grammar.orientations = [0, 1].map(|it| grammar.orientations[it] + self.orientations[it]);
        for (rule, added) in self.biterminals {
            grammar.add(rule, added);
            if grammar.biterminals[&rule] <= ROUNDING {
                grammar.biterminals.remove(&rule);
            }
        }
    }
}

/// Takes the hypotheses that add fewer bits than `limit`, from the best, if they still do when their turn comes. It says how many it took.
pub(super) fn split<'c>(
    grammar: &mut Grammar<'c>,
    hypotheses: &[Hypothesis<'c>],
    code: &Code,
    limit: f64,
) -> usize {
    let (mut total, mut taken) = (grammar.total(), 0);
    let scored =
        hypotheses.par_iter().map(|it| (Change::new(it, grammar).bits(grammar, total, code), it));
    let mut promising: Vec<_> = scored.filter(|it| it.0 < limit).collect();
    promising.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (_, hypothesis) in promising {
        let change = Change::new(hypothesis, grammar);
        if !change.biterminals.is_empty() && change.bits(grammar, total, code) < limit {
            (total, taken) = (total + change.uses(), taken + 1);
            change.apply(grammar);
        }
    }
    taken
}

#[cfg(test)]
mod tests {
    use super::super::corpus::Corpus;
    use super::*;

    #[test]
    fn the_estimate_is_the_difference_of_the_two_lengths() {
        let corpus = Corpus::of(&["a b c/x y z", "a b c/x y z", "d b e/w y v", "b/y", "b f/u y"]);
        let (mut grammar, rules) =
            (Grammar::of_pairs(&corpus), Vec::from_iter(corpus.biterminals()));
        let cut =
            |place: usize, bispan, is_inverted| Cut { rule: rules[place], bispan, is_inverted };
        let cuts =
            [cut(0, [1..2, 1..2], false), cut(2, [1..2, 1..2], true), cut(4, [0..1, 1..2], true)];
        let code = Code::uniform(&grammar);
        let length = |grammar: &Grammar| {
            let counts =
                grammar.biterminals.values().chain(&grammar.orientations).filter(|&&it| it > 0.0);
            code.of_grammar(grammar)
                - counts.map(|it| it * (it / grammar.total()).log2()).sum::<f64>()
        };
        let (before, change) = (length(&grammar), Change::new(&cuts, &grammar));
        let estimate = change.bits(&grammar, grammar.total(), &code);
        change.apply(&mut grammar);
        assert!((length(&grammar) - before - estimate).abs() < 1e-9);
        let shown = Vec::from_iter(
            grammar.sorted().into_iter().map(|it| (corpus.show(it), grammar.biterminals[&it])),
        );
        let expected =
            [("a/x", 2.0), ("b/y", 5.0), ("c/z", 2.0), ("d/v", 1.0), ("e/w", 1.0), ("f/u", 1.0)];
        assert_eq!(
            (shown, grammar.orientations),
            (expected.map(|it| (it.0.to_string(), it.1)).to_vec(), [4.0, 3.0])
        );
    }
}
