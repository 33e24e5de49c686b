//! Runs the rule files `itg` and `phrasal_itg` on phrase pairs.

use std::f64::consts::LN_2;
use std::fmt::Write;

use sorites_align::{Aligner, Bitext, Method};
use sorites_ir::text::{last_numbers, list, quote_string};
use sorites_runtime::{Error, Initial, InputFormat, Model, Search, Settings, Trainer};

use super::corpus::{Biterminal, Corpus};
use super::rules::Grammar;
use super::splitting::Bispan;

/// A bispan whose posterior is less than this is left out, and so is a rule whose expected count is.
const UNLIKELY: f64 = 0.01;

/// How many bispans of one size go on, under a phrasal grammar.
const BEAM: usize = 25;

/// A bracketing grammar whose biterminals have at most one word a side.
pub(super) struct WordGrammar(pub Aligner);

impl WordGrammar {
    pub fn train(corpus: &Corpus) -> Result<WordGrammar, Error> {
        let text = Vec::from_iter(corpus.lines()).join("\n");
        let (method, bitext) = (
            Method::named("itg").expect("it ships"),
            Bitext::from_reader("the bitext", text.as_bytes())?,
        );
        Ok(WordGrammar(Aligner::train(method, None, &bitext, |_| ())?))
    }

    /// Those of a phrase pair with their posteriors, from the likeliest. There are none if it has no parse.
    pub fn bispans(&self, corpus: &Corpus, rule: Biterminal) -> Result<Vec<(Bispan, f64)>, Error> {
        let parser = self.0.parser();
        let input = parser.input_from_tokens(&[0, 1].map(|side| corpus.words(side, rule[side])))?;
        let marginals = match parser.marginals(&input) {
            Err(Error::TooLarge { .. }) => None,
            marginals => marginals?,
        };
        let likely =
            marginals.iter().flat_map(|it| it.of("span")).filter(|it| it.posterior >= UNLIKELY);
        let mut bispans =
            Vec::from_iter(likely.filter_map(|it| Some((bispan_of(&it.item)?, it.posterior))));
        bispans.sort_by(|a, b| b.1.total_cmp(&a.1));
        Ok(bispans)
    }
}

/// From an item such as `span(a, 0, 2, 1, 3)`.
fn bispan_of(item: &str) -> Option<Bispan> {
    last_numbers(item).map(|[s, t, u, v]| [s..t, u..v])
}

/// What an iteration of EM makes of a phrasal grammar.
pub(super) struct Refitted<'c> {
    pub grammar: Grammar<'c>,
    /// The length of the corpus under the grammar as it was, without the pairs that the beam leaves with no parse.
    pub bits: f64,
    pub skipped: usize,
}

pub(super) fn refit<'c>(grammar: &Grammar<'c>, corpus: &Corpus) -> Result<Refitted<'c>, Error> {
    let (rules, total) = (grammar.sorted(), grammar.total());
    let [straight, inverted] = grammar.orientations.map(|count| count / total);
    let mut facts = format!("straight = {straight:?}.\ninverted = {inverted:?}.\n");
    for rule in &rules {
        let [source, target] = [0, 1].map(|side| {
            list(
                &Vec::from_iter(corpus.words(side, rule[side]).into_iter().map(quote_string)),
                None,
            )
        });
        _ = writeln!(facts, "pair({source}, {target}) = {:?}.", grammar.biterminals[rule] / total);
    }
    let algorithm = sorites_grammars::phrasal_itg()
        .with_search(Search::Beam { count: BEAM, threshold: 0.0 })?;
    let pairs = || {
        sorites_runtime::Corpus::from_examples("the bitext", corpus.lines())
            .with_format(InputFormat::Tokens)
    };
    let mut settings = Settings::default();
    settings.initial = Initial::Given;
    let trainer =
        Trainer::new(&algorithm, Model::from_text("the grammar", &facts)?, pairs(), settings)?;
    let counts = trainer.counts(&pairs(), |_| ())?;
    let (orientations, biterminals) = counts.values().split_at(2);
    let kept = rules.into_iter().zip(biterminals.iter().copied()).filter(|it| it.1 >= UNLIKELY);
    Ok(Refitted {
        grammar: Grammar {
            biterminals: kept.collect(),
            orientations: [orientations[0], orientations[1]],
        },
        bits: -counts.log_likelihood() / LN_2,
        skipped: counts.skipped(),
    })
}
