//! All that a drawing shows of one input.

use sorites_ir::TapeId;
use sorites_runtime::insight::{Chart, pieces};
use sorites_runtime::{Derivation, Error, Input, Parser};

/// More pieces than this tell a reader nothing more.
const MOST_PIECES: usize = 12;

/// An input with its chart, and with its best derivation or else with how far the rules got.
#[derive(Debug)]
pub struct Outcome<'a> {
    pub(crate) chart: Chart<'a>,
    pub(crate) best: Result<Derivation, Failure>,
    /// For each sentence, its words. In a lattice they are those of the best path, if there is any.
    pub(crate) words: Vec<Vec<String>>,
}

#[derive(Debug)]
pub(crate) struct Failure {
    pub reason: String,
    /// Items that share no token, each with its words.
    pub pieces: Vec<(String, String)>,
    /// The words that none of those reads.
    pub rest: Option<String>,
}

impl<'a> Outcome<'a> {
    /// Parses the input.
    pub fn new(parser: &'a Parser, input: &'a Input) -> Result<Self, Error> {
        let chart = Chart::new(parser, input)?;
        let tapes = (0..chart.program().tapes.len()).map(TapeId);
        let words = tapes.map(|tape| chart.tokens(tape).map(|it| it.1.to_string()).collect());
        let words: Vec<_> = words.collect();
        let best = parser.best(input)?.ok_or_else(|| Failure::new(parser, input, &words));
        let paths = best.as_ref().ok().and_then(Derivation::paths).map(<[_]>::to_vec);
        Ok(Outcome { chart, best, words: paths.unwrap_or(words) })
    }

    /// Its items.
    pub fn chart(&self) -> &Chart<'a> {
        &self.chart
    }

    /// The words of the two sentences that links join, which may be the same one.
    pub(crate) fn linked_words(&self) -> [&[String]; 2] {
        let line = self.chart.program().outputs.iter().find(|output| output.name == "link");
        let last = self.words.len() - 1;
        [0, 1].map(|side| {
            let tape = line.and_then(|line| line.tapes[side]);
            &self.words[tape.map_or(side.min(last), |tape| tape.0)][..]
        })
    }
}

impl Failure {
    fn new(parser: &Parser, input: &Input, words: &[Vec<String>]) -> Failure {
        let reason = parser.no_parse_reason(input);
        // A chart that needs a beam is too large to build without one.
        if input.was_pruned() {
            return Failure { reason, pieces: Vec::new(), rest: None };
        }
        let pieces = pieces(parser, input, MOST_PIECES);
        let all = words
            .iter()
            .zip(0..)
            .flat_map(|(it, tape)| (0..it.len()).map(move |at| (TapeId(tape), at)));
        let is_free = |token: &_| pieces.iter().all(|it| it.tokens.binary_search(token).is_err());
        let rest: Vec<_> = all.filter(is_free).collect();
        Failure {
            reason,
            rest: (!rest.is_empty()).then(|| spell(&rest, words)),
            pieces: pieces.into_iter().map(|it| (it.item, spell(&it.tokens, words))).collect(),
        }
    }
}

/// Some of the words, with `…` where others are left out between them.
fn spell(tokens: &[(TapeId, usize)], words: &[Vec<String>]) -> String {
    let sentences = tokens.chunk_by(|a, b| a.0 == b.0).map(|sentence| {
        let runs = sentence.chunk_by(|a, b| a.1 + 1 == b.1);
        let runs = runs.map(|run| words[run[0].0.0][run[0].1..][..run.len()].join(" "));
        Vec::from_iter(runs).join(" … ")
    });
    Vec::from_iter(sentences).join(" ||| ")
}
