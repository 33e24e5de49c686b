//! The kinds of induction, and their rounds.

use std::sync::OnceLock;

use rayon::prelude::*;
use sorites_runtime::Error;

use super::biparsing::{WordGrammar, refit};
use super::corpus::{Corpus, Links};
use super::extraction::extract;
use super::hypotheses::{Guide, biaffixes};
use super::length::Code;
use super::rules::Grammar;
use super::splitting::{part, split};

/// The most words in a side of a pair that is taken from links.
const LONGEST_PHRASE: usize = 6;

/// The most words in a side of a chunk, after each round.
const CHUNKS: [usize; 3] = [1, 2, 4];

/// A chunk that is expected less often than this in the whole corpus is dropped.
const RARE_CHUNK: f64 = 0.1;

/// A way to get phrase pairs from a bitext.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Induction {
    /// All the pairs that agree with the word links.
    Links,
    /// Starts from whole sentence pairs, and cuts off the prefixes and suffixes that they share.
    Biaffix,
    /// The same, but only where a grammar of words finds the cut likely.
    Guided,
    /// Like the last, but it also cuts shared pairs out of the middle of rules.
    Ternary,
    /// Starts from a grammar of words, and joins neighbours.
    Chunks,
}

impl Induction {
    /// Each with its name on the command line.
    pub const ALL: &[(&str, Induction)] = &[
        ("links", Induction::Links),
        ("biaffix", Induction::Biaffix),
        ("guided", Induction::Guided),
        ("ternary", Induction::Ternary),
        ("chunks", Induction::Chunks),
    ];

    /// The one that has a name.
    pub fn named(name: &str) -> Option<Induction> {
        Induction::ALL.iter().find(|it| it.0 == name).map(|it| it.1)
    }

    pub(crate) fn name(self) -> &'static str {
        Induction::ALL.iter().find(|it| it.1 == self).expect("each is listed").0
    }
}

/// The grammar after one round.
pub(crate) struct Round {
    pub number: usize,
    pub rules: usize,
    pub grammar_bits: f64,
    /// The length of the corpus, and how many of its pairs that leaves out.
    pub corpus: Option<(f64, usize)>,
}

pub(crate) struct Inducer<'c> {
    corpus: &'c Corpus,
    links: &'c [Links],
    words: OnceLock<WordGrammar>,
}

impl<'c> Inducer<'c> {
    pub fn new(corpus: &'c Corpus, links: &'c [Links]) -> Inducer<'c> {
        Inducer { corpus, links, words: OnceLock::new() }
    }

    /// The grammar after each round, of which there are at least one and at most `rounds`.
    pub fn run(
        &self,
        induction: Induction,
        rounds: usize,
        observe: &mut dyn FnMut(Round),
    ) -> Result<Vec<Grammar<'c>>, Error> {
        let mut grammars = Vec::new();
        let mut finish = |grammar: Grammar<'c>| {
            let (number, rules) = (grammars.len() + 1, grammar.biterminals.len());
            let grammar_bits = Code::uniform(&grammar).of_grammar(&grammar);
            let refitted = (induction != Induction::Links)
                .then(|| refit(&grammar, self.corpus))
                .transpose()?;
            observe(Round {
                number,
                rules,
                grammar_bits,
                corpus: refitted.as_ref().map(|it| (it.bits, it.skipped)),
            });
            grammars.push(refitted.map_or(grammar, |it| it.grammar));
            Ok::<_, Error>(())
        };
        match induction {
            Induction::Links => finish(extract(self.corpus, self.links, LONGEST_PHRASE))?,
            Induction::Chunks => self.chunks(rounds)?.into_iter().try_for_each(finish)?,
            _ => self.cut(induction, rounds, &mut finish)?,
        }
        Ok(grammars)
    }

    fn words(&self) -> Result<&WordGrammar, Error> {
        if let Some(words) = self.words.get() {
            return Ok(words);
        }
        let words = WordGrammar::train(self.corpus)?;
        Ok(self.words.get_or_init(|| words))
    }

    /// Each round cuts the rules of the one before, with the counts that the cuts gave them.
    fn cut(
        &self,
        induction: Induction,
        rounds: usize,
        finish: &mut dyn FnMut(Grammar<'c>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut grammar = Grammar::of_pairs(self.corpus);
        let words = (induction != Induction::Biaffix).then(|| self.words()).transpose()?;
        let mut guide = words.map(|words| Guide::new(self.corpus, words));
        for round in 0..rounds {
            let (hypotheses, code) = match &mut guide {
                None => (biaffixes(&grammar), Code::uniform(&grammar)),
                Some(guide) if induction == Induction::Guided => {
                    (guide.hypotheses(&grammar, 2)?, Code::by_frequency(&grammar))
                }
                Some(guide) => (guide.hypotheses(&grammar, 3)?, Code::uniform(&grammar)),
            };
            if split(&mut grammar, &hypotheses, &code, 0.0) == 0 && round > 0 {
                break;
            }
            finish(grammar.clone())?;
        }
        Ok(())
    }

    /// A chunk counts as often as its words are expected to make one bispan, over all parses under the grammar of words.
    fn chunks(&self, rounds: usize) -> Result<Vec<Grammar<'c>>, Error> {
        let (words, pairs, mut all) =
            (self.words()?, Vec::from_iter(self.corpus.biterminals()), Grammar::default());
        let sizes = &CHUNKS[..rounds.min(CHUNKS.len())];
        for batch in pairs.chunks(1024) {
            let found = batch.par_iter().map(|&pair| words.bispans(self.corpus, pair));
            for (&pair, bispans) in batch.iter().zip(found.collect::<Result<Vec<_>, _>>()?) {
                for (bispan, posterior) in bispans {
                    let [source, target] = bispan.each_ref().map(|it| it.len());
                    if sizes.iter().any(|&it| source.max(target) <= it)
                        && (source.min(target) > 0 || source + target == 1)
                    {
                        all.add(part(pair, &bispan), posterior);
                    }
                }
            }
        }
        Ok(Vec::from_iter(sizes.iter().map(|&longest| {
            let mut grammar = all.clone();
            grammar.biterminals.retain(|rule, count| {
                *count >= RARE_CHUNK && rule.iter().all(|it| it.len() <= longest)
            });
            // A derivation has about as many binary rules as biterminals.
            Grammar { orientations: [grammar.total() / 2.0; 2], ..grammar }
        })))
    }
}
