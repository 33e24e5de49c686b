//! Turns one example into its record.

use std::num::NonZeroUsize;

use clap::ValueEnum;
use sorites_runtime::io::Line;
use sorites_runtime::{
    Algorithm, Boolean, Count, Derivation, Entropy, Error, Input, InputFormat, Inside, Parser,
    Rescoring, Semiring, Viterbi,
};

use crate::annotate::Annotator;
use crate::record::{Record, Value, Values};

/// What to compute: a value of `--semiring`.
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
    /// The derivation whose edges have the greatest posteriors, with the labels of a class taken together
    MaxRule,
    /// The same for its constituents or links
    MinRisk,
    /// The packed forest of all derivations
    Forest,
}

/// A parser, and what is wanted of it.
pub struct Decoder {
    /// The rules with their model.
    pub parser: Parser,
    /// How the examples are written.
    pub format: InputFormat,
    /// What to compute.
    pub kind: Kind,
    /// Whether the rules output surprisals.
    pub has_prefixes: bool,
    /// Whether the rules have any `output` line.
    pub shows_derivations: bool,
    /// How many of the best derivations to list.
    pub kbest: Option<NonZeroUsize>,
    /// Any language model that weighs them.
    pub rescoring: Option<Rescoring>,
    /// How many derivations to draw.
    pub samples: Option<NonZeroUsize>,
    /// The seed of those draws.
    pub seed: u64,
    /// Whether trees are given in the labels of the treebank.
    pub restores_labels: bool,
    /// Whether a record says how many items were built.
    pub counts_items: bool,
    /// The relations whose values are wanted.
    pub values: Vec<String>,
    /// Where the output is CoNLL-U.
    pub annotator: Option<Annotator>,
}

impl Decoder {
    /// One that gives just the fields of a semiring. The parser must be that of the algorithm.
    pub fn new(algorithm: &Algorithm, parser: Parser, format: InputFormat, kind: Kind) -> Decoder {
        Decoder {
            parser,
            format,
            kind,
            has_prefixes: algorithm.has_prefixes(),
            shows_derivations: algorithm.has_outputs(),
            kbest: None,
            rescoring: None,
            samples: None,
            seed: 0,
            restores_labels: false,
            counts_items: false,
            values: Vec::new(),
            annotator: None,
        }
    }

    /// The record for an example, and the line that any error in it is on.
    pub fn record(&self, Line { number, text }: Line) -> (usize, Record) {
        let evaluate = |text: &String| {
            let input = self.parser.input_as(text, self.format)?;
            let (record, has_parse) = self.evaluate(&input, number)?;
            Ok(Record {
                reason: (!has_parse).then(|| self.parser.no_parse_reason(&input)),
                pruned: input.was_pruned(),
                items: self.counts_items.then(|| input.items()),
                values: self.values(&input, has_parse)?,
                warnings: self.parser.dropped_heads(&input),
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

    /// Each item of the relations that `--values` names, with what the semiring's own field would say of it.
    fn values(&self, input: &Input, has_parse: bool) -> Result<Option<Values>, Error> {
        let (parser, mut values) = (&self.parser, Vec::new());
        let marginals = if self.kind == Kind::Expectation && has_parse && !self.values.is_empty() {
            parser.marginals(input)?
        } else {
            None
        };
        for name in &self.values {
            values.extend(match self.kind {
                Kind::Viterbi => {
                    shown(parser.values(input, name)?, |it: Viterbi| Value::Number(it.ln()))
                }
                Kind::Tropical => {
                    shown(parser.values(input, name)?, |it: Viterbi| Value::Number(0.0 - it.ln()))
                }
                Kind::Inside | Kind::Log => {
                    shown(parser.values(input, name)?, |it: Inside| Value::Number(it.ln()))
                }
                Kind::Entropy => {
                    shown(parser.values(input, name)?, |it: Entropy| Value::Number(it.nats()))
                }
                Kind::Count => {
                    shown(parser.values(input, name)?, |it: Count| Value::Count(it.to_string()))
                }
                Kind::Boolean => shown(parser.values(input, name)?, |Boolean(it)| Value::Truth(it)),
                Kind::Expectation
                | Kind::Posterior
                | Kind::MaxRule
                | Kind::MinRisk
                | Kind::Forest => marginals
                    .iter()
                    .flat_map(|it| it.of(name))
                    .map(|it| (it.item, Value::Number(it.posterior)))
                    .collect(),
            });
        }
        Ok((!self.values.is_empty()).then_some(Values(values)))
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
        let k_best = |k: usize| match &self.rescoring {
            Some(rescoring) => parser.rescored(input, rescoring, k),
            None => parser.k_best(input, k),
        };
        if let Some(k) = self.kbest {
            let (kbest, (record, has_parse)) = list(k_best(k.get())?);
            return Ok((Record { kbest, ..record }, has_parse));
        }
        if let Some(count) = self.samples {
            // Each line has its own seed, so the threads do not matter.
            let seed = self.seed.rotate_left(32) ^ line as u64;
            let (samples, (record, has_parse)) = list(parser.samples(input, count.get(), seed)?);
            return Ok((Record { samples, ..record }, has_parse));
        }
        Ok(match self.kind {
            // A derivation that nothing shows need not be found.
            Kind::Viterbi if !self.shows_derivations && !input.has_lattice() => {
                value(parser.value(input)?, |best: Viterbi| Record::weight(best.ln()))
            }
            Kind::Viterbi => found(k_best(1)?.pop().map(derived)),
            Kind::Posterior => found(parser.max_posterior(input)?.map(derived)),
            Kind::MaxRule => found(parser.max_rule(input)?.map(derived)),
            Kind::MinRisk => found(parser.min_risk(input)?.map(derived)),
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

fn shown<S>(values: Vec<(String, S)>, show: impl Fn(S) -> Value) -> Vec<(String, Value)> {
    values.into_iter().map(|(item, value)| (item, show(value))).collect()
}
