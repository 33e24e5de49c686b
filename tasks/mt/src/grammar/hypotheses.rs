//! The three ways to find cuts that may shorten a description, from the papers of Saers, Addanki and Wu.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use sorites_runtime::Error;

use super::biparsing::WordGrammar;
use super::corpus::{Biterminal, Corpus, Phrase};
use super::rules::Grammar;
use super::splitting::{Bispan, Cut, Hypothesis, part};

/// How many cuts of one rule a grammar of words proposes.
const MOST_CUTS: usize = 24;

/// The most links that are expected to leave their part, when a bispan is cut out of the middle of a rule.
const MOST_CROSSING: f64 = 0.5;

/// The cuts that give each biaffix: a prefix or a suffix of the source, with one of the target. Only those are listed that
/// several rules share, or that are rules themselves.
pub(super) fn biaffixes<'c>(grammar: &Grammar<'c>) -> Vec<Hypothesis<'c>> {
    let rules = grammar.sorted();
    let [sources, targets] = [0, 1].map(|side| shared_affixes(&rules, side));
    // The numbers of the two affixes, the place of the rule, and the places of the affixes among the rule's own.
    let mut uses = Vec::<[u32; 5]>::new();
    for (rule, (sources, targets)) in (0..).zip(sources.iter().zip(&targets)) {
        for (source, first) in sources.iter().zip(0..) {
            uses.extend(
                targets
                    .iter()
                    .zip(0..)
                    .map(|(target, second)| [source.0, target.0, rule, first, second]),
            );
        }
    }
    uses.par_sort_unstable();
    let cut = |&[_, _, rule, first, second]: &[u32; 5]| {
        let [rule, first, second] = [rule, first, second].map(|it| it as usize);
        let bispan = [sources[rule][first].1.clone(), targets[rule][second].1.clone()];
        Cut {
            rule: rules[rule],
            is_inverted: (bispan[0].start == 0) != (bispan[1].start == 0),
            bispan,
        }
    };
    let groups = uses.chunk_by(|a, b| a[..2] == b[..2]);
    groups.filter_map(|group| shared(group.iter().map(cut).collect(), grammar)).collect()
}

/// For each rule, the affixes of one side that some other rule has too, each with its number and its place.
fn shared_affixes(rules: &[Biterminal], side: usize) -> Vec<Vec<(u32, std::ops::Range<usize>)>> {
    let spans = |words: Phrase| {
        let length = words.len();
        (1..length).flat_map(move |cut| [0..cut, cut..length])
    };
    // The number of each, and how often it occurs.
    let mut affixes = FxHashMap::<Phrase, (u32, u32)>::default();
    for words in rules.iter().map(|rule| rule[side]) {
        for affix in spans(words).map(|span| &words[span]).chain([words]) {
            let next = affixes.len() as u32;
            affixes.entry(affix).or_insert((next, 0)).1 += 1;
        }
    }
    let own = |words: Phrase| {
        let found = spans(words).map(|span| (affixes[&words[span.clone()]], span));
        found.filter(|it| it.0.1 > 1).map(|it| (it.0.0, it.1)).collect()
    };
    rules.iter().map(|rule| own(rule[side])).collect()
}

/// The first cut in each rule, of some that give the same biterminal, unless no other rule could use that.
fn shared<'c>(mut cuts: Hypothesis<'c>, grammar: &Grammar) -> Option<Hypothesis<'c>> {
    cuts.dedup_by_key(|it| it.rule);
    (cuts.len() > 1 || grammar.biterminals.contains_key(&part(cuts[0].rule, &cuts[0].bispan)))
        .then_some(cuts)
}

/// Proposes the cuts that a grammar of words finds likely. It biparses each rule once.
pub(super) struct Guide<'c, 'w> {
    corpus: &'c Corpus,
    words: &'w WordGrammar,
    cuts: FxHashMap<Biterminal<'c>, Vec<Cut<'c>>>,
}

impl<'c, 'w> Guide<'c, 'w> {
    pub fn new(corpus: &'c Corpus, words: &'w WordGrammar) -> Self {
        Guide { corpus, words, cuts: FxHashMap::default() }
    }

    /// The cuts into at most so many parts that give each biterminal.
    pub fn hypotheses(
        &mut self,
        grammar: &Grammar<'c>,
        parts: usize,
    ) -> Result<Vec<Hypothesis<'c>>, Error> {
        let mut groups = BTreeMap::<Biterminal, Hypothesis>::new();
        for cut in self.cuts(grammar)?.filter(|it| it.parts().count() <= parts) {
            groups.entry(part(cut.rule, &cut.bispan)).or_default().push(cut.clone());
        }
        Ok(groups.into_values().filter_map(|cuts| shared(cuts, grammar)).collect())
    }

    fn cuts(&mut self, grammar: &Grammar<'c>) -> Result<impl Iterator<Item = &Cut<'c>>, Error> {
        let rules = grammar.sorted();
        self.cuts.retain(|rule, _| grammar.biterminals.contains_key(rule));
        let new = rules
            .par_iter()
            .filter(|&it| it.iter().all(|side| side.len() > 1) && !self.cuts.contains_key(it));
        let found =
            new.map(|&rule| Ok((rule, likely_cuts(rule, &self.words.bispans(self.corpus, rule)?))));
        let found: Vec<_> = found.collect::<Result<_, Error>>()?;
        self.cuts.extend(found);
        Ok(rules.into_iter().filter_map(|rule| self.cuts.get(&rule)).flatten())
    }
}

/// The surroundings of a bispan take the orientation that breaks fewer links.
fn likely_cuts<'c>(rule: Biterminal<'c>, bispans: &[(Bispan, f64)]) -> Vec<Cut<'c>> {
    let links = Vec::from_iter(bispans.iter().filter(|it| it.0.iter().all(|side| side.len() == 1)));
    let cuts = bispans.iter().filter_map(|(bispan, _)| {
        // The links that are broken if the surroundings are straight, and if they are inverted.
        let mut crossing = [0.0; 2];
        for (link, posterior) in links.iter().filter(|it| !bispan[0].contains(&it.0[0].start)) {
            let is_before = [0, 1].map(|side| link[side].start < bispan[side].start);
            crossing[usize::from(is_before[0] == is_before[1])] += posterior;
        }
        let cuts =
            [false, true].map(|is_inverted| Cut { rule, bispan: bispan.clone(), is_inverted });
        let proper =
            cuts.into_iter().zip(crossing).filter(|it| it.0.is_proper() && it.1 < MOST_CROSSING);
        proper.min_by(|a, b| a.1.total_cmp(&b.1)).map(|it| it.0)
    });
    cuts.take(MOST_CUTS).collect()
}

#[cfg(test)]
mod tests {
    use super::super::length::Code;
    use super::super::splitting::split;
    use super::*;

    fn shown(grammar: &Grammar, corpus: &Corpus) -> BTreeMap<String, f64> {
        grammar.biterminals.iter().map(|(&rule, &count)| (corpus.show(rule), count)).collect()
    }

    fn symbols(grammar: &Grammar) -> usize {
        grammar.biterminals.keys().map(|it| 2 + it[0].len() + it[1].len()).sum()
    }

    #[test]
    fn a_shared_biaffix_takes_the_papers_35_symbols_to_30() {
        let corpus = Corpus::of(&[
            "five thousand yen is my limit/我 最 多 出 五 千 日 元",
            "the total fare is five thousand yen/总 共 的 费 用 是 五 千 日 元",
        ]);
        let mut grammar = Grammar { orientations: [1.0; 2], ..Grammar::of_pairs(&corpus) };
        assert_eq!(symbols(&grammar), 35);
        let (hypotheses, code) = (biaffixes(&grammar), Code::uniform(&grammar));
        assert_eq!(split(&mut grammar, &hypotheses, &code, 0.0), 1);
        assert_eq!(symbols(&grammar), 30);
        assert_eq!(shown(&grammar, &corpus)["five thousand yen/五 千 日 元"], 2.0);
        assert_eq!(grammar.orientations, [2.0; 2]);
    }

    /// The paper makes every shared cut here. In so small a corpus, none of them shortens the description.
    #[test]
    fn ternary_cuts_give_the_papers_grammar_for_english_and_swedish() {
        let corpus = Corpus::of(&[
            "he has a red book/han har en röd bok",
            "she has a biology book/hon har en biologibok",
            "it has begun/det har börjat",
        ]);
        let (mut grammar, words) =
            (Grammar::of_pairs(&corpus), WordGrammar::train(&corpus).unwrap());
        assert!(biaffixes(&grammar).is_empty());
        let (mut guide, code) = (Guide::new(&corpus, &words), Code::uniform(&grammar));
        let hypotheses = guide.hypotheses(&grammar, 3).unwrap();
        assert_eq!(split(&mut grammar, &hypotheses, &code, 0.0), 0);
        for _ in 0..3 {
            let hypotheses = guide.hypotheses(&grammar, 3).unwrap();
            split(&mut grammar, &hypotheses, &code, f64::INFINITY);
        }
        let once = [
            "he/han",
            "she/hon",
            "it/det",
            "begun/börjat",
            "red book/röd bok",
            "biology book/biologibok",
        ];
        let expected =
            once.map(|it| (it, 1.0)).into_iter().chain([("has/har", 3.0), ("a/en", 2.0)]);
        assert_eq!(shown(&grammar, &corpus), expected.map(|it| (it.0.to_string(), it.1)).collect());
        assert_eq!((grammar.orientations, grammar.total()), ([8.0, 0.0], 19.0));
    }
}
