//! Turns one example into its record.

use std::num::NonZeroUsize;

use clap::ValueEnum;
use sorites_runtime::io::Line;
use sorites_runtime::{
    Boolean, Count, Derivation, Entropy, Error, Input, InputFormat, Inside, Parser, Semiring,
    Viterbi,
};

use crate::annotate::Annotator;
use crate::record::Record;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Kind {
    /// The best derivation and its log weight
    Viterbi,
    /// The log of the total weight of all derivations
    Inside,
    /// The number of derivations
    Count,
    /// Whether there is a derivation
    Boolean,
    /// The same as inside, in logarithms throughout
    Log,
    /// The least cost of a derivation, which is minus its log weight
    Tropical,
    /// The entropy of the distribution over derivations
    Entropy,
    /// The expected count of each fact
    Expectation,
    /// The derivation whose constituents or links have the greatest posteriors
    Posterior,
    /// The packed forest of all derivations
    Forest,
}

/// A parser, and what is wanted of it.
pub struct Decoder {
    pub parser: Parser,
    pub format: InputFormat,
    pub kind: Kind,
    pub has_prefixes: bool,
    pub kbest: Option<NonZeroUsize>,
    pub samples: Option<NonZeroUsize>,
    pub seed: u64,
    pub restores_labels: bool,
    pub counts_items: bool,
    /// Where the output is CoNLL-U.
    pub annotator: Option<Annotator>,
}

impl Decoder {
    /// The record for an example, and the line that any error in it is on.
    pub fn record(&self, Line { number, text }: Line) -> (usize, Record) {
        let evaluate = |text: &String| {
            let input = self.parser.input_as(text, self.format)?;
            let (record, has_parse) = self.evaluate(&input, number)?;
            Ok(Record {
                reason: (!has_parse).then(|| self.parser.no_parse_reason(&input)),
                pruned: input.was_pruned(),
                items: self.counts_items.then(|| input.items()),
                ..record
            })
        };
        let failure = |line, error| (line, Record { error: Some(error), ..Record::default() });
        let (line, mut record) = match text.as_ref().map(evaluate) {
            Ok(Ok(record)) => (number, record),
            Ok(Err(error)) => failure(Error::line(&error, number), error.to_string()),
            Err(cause) => failure(number, cause.to_string()),
        };
        record.sentence =
            self.annotator.map(|it| it.apply(text.as_deref().ok(), record.derivation.as_ref()));
        (line, record)
    }

    /// The record for an input, and whether the input has a parse.
    fn evaluate(&self, input: &Input, line: usize) -> Result<(Record, bool), Error> {
        let parser = &self.parser;
        let derived = |derivation: Derivation| Record::derivation(derivation, self.restores_labels);
        let found = |record: Option<Record>| {
            record.map_or((Record::weight(f64::NEG_INFINITY), false), |record| (record, true))
        };
        let list = |derivations: Vec<Derivation>| {
            let record =
                if derivations.is_empty() { found(None) } else { (Record::default(), true) };
            (Some(derivations.into_iter().map(derived).collect()), record)
        };
        if let Some(k) = self.kbest {
            let (kbest, (record, has_parse)) = list(parser.k_best(input, k.get())?);
            return Ok((Record { kbest, ..record }, has_parse));
        }
        if let Some(count) = self.samples {
            // Each line has its own seed, so the threads do not matter.
            let seed = self.seed.rotate_left(32) ^ line as u64;
            let (samples, (record, has_parse)) = list(parser.samples(input, count.get(), seed)?);
            return Ok((Record { samples, ..record }, has_parse));
        }
        Ok(match self.kind {
            Kind::Viterbi => found(parser.best(input)?.map(derived)),
            Kind::Posterior => found(parser.max_posterior(input)?.map(derived)),
            Kind::Forest => found(parser.packed_forest(input)?.map(Record::from)),
            Kind::Expectation => found(parser.marginals(input)?.map(Record::from)),
            // The states of a lattice are not prefixes of one another.
            Kind::Inside if self.has_prefixes && !input.has_lattice() => {
                let (total, prefixes) = parser.prefixes(input)?;
                value(total, |total| Record::prefixes(total, &prefixes))
            }
            // An `Inside` has the range of a logarithm.
            Kind::Inside | Kind::Log => {
                value(parser.value(input)?, |inside: Inside| Record::weight(inside.ln()))
            }
            Kind::Tropical => value(parser.value(input)?, |best: Viterbi| Record {
                cost: Some(0.0 - best.ln()),
                ..Record::weight(best.ln())
            }),
            Kind::Entropy => value(parser.value(input)?, |it: Entropy| Record {
                entropy: (!it.is_zero()).then(|| it.nats()),
                ..Record::weight(it.ln())
            }),
            Kind::Count => value(parser.value(input)?, |count: Count| Record {
                count: Some(count.to_string()),
                ..Record::default()
            }),
            Kind::Boolean => value(parser.value(input)?, |Boolean(accepted)| Record {
                accepted: Some(accepted),
                ..Record::default()
            }),
        })
    }
}

fn value<S: Semiring>(value: S, record: impl Fn(S) -> Record) -> (Record, bool) {
    let has_parse = !value.is_zero();
    (record(value), has_parse)
}
