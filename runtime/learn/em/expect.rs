//! The E-step. Examples are parsed in parallel and added up in order, so the result is the same to
//! the bit for any number of threads.

use serde::{Deserialize, Serialize};

use crate::core::error::Error;
use crate::core::input::Input;
use crate::core::semiring::{Inside, Semiring};
use crate::core::stream::map_in_order;
use crate::engine::decode::k_best;
use crate::engine::numeric::Wanted;
use crate::engine::parser::Parser;
use crate::engine::paths;
use crate::engine::reason::EMPTY_LINE;
use crate::engine::reverse::{Counting, Flows, Outflow};
use crate::formats::input::InputFormat;
use crate::learn::corpus::{Corpus, Example};
use crate::learn::progress::{Observer, Progress};

/// What a pass says of the examples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Tally {
    pub log_likelihood: f64,
    pub examples: usize,
    pub skipped: usize,
}

impl Tally {
    pub fn add(&mut self, other: Tally) {
        self.log_likelihood += other.log_likelihood;
        self.examples += other.examples;
        self.skipped += other.skipped;
    }
}

pub(super) struct Totals {
    pub tally: Tally,
    /// For each fact of the model.
    pub counts: Vec<f64>,
}

/// What a pass computes for each example.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pass {
    Likelihood,
    ExpectedCounts,
    BestCounts,
}

/// A parser with the current weights.
pub(super) struct Expecter<'a> {
    parser: &'a Parser,
    pass: Pass,
}

/// A log weight and reverse values, or why an example has none.
type Outcome = Result<Parsed, String>;

/// A log weight, and reverse values with their shares. Only the paths of a lattice have several.
type Parsed = (f64, Vec<(Outflow, f64)>);

impl<'a> Expecter<'a> {
    pub fn new(parser: &'a Parser, pass: Pass) -> Self {
        Expecter { parser, pass }
    }

    pub fn run(
        &self,
        corpus: &Corpus,
        examples: impl Iterator<Item = Result<Example, Error>> + Send,
        observe: Observer,
    ) -> Result<Totals, Error> {
        let weighting = self.parser.shared().weighting()?;
        let (mut tally, mut flows) =
            (Tally::default(), Flows::new(&self.parser.shared().ground, &weighting));
        let work = |example: Result<Example, Error>| {
            let example = example?;
            let outcome = self
                .outcome(&example, corpus.format)
                .map_err(|error| corpus.error(error.line(example.line), error))?;
            Ok((example, outcome))
        };
        map_in_order(examples, work, |result: Result<(Example, Outcome), Error>| {
            let (example, outcome) = result?;
            match &outcome {
                Ok((log_weight, own)) => {
                    tally.add(Tally {
                        log_likelihood: example.weight * log_weight,
                        examples: 1,
                        skipped: 0,
                    });
                    own.iter().for_each(|(own, share)| flows.add_all(own, example.weight * share));
                }
                Err(_) => tally.skipped += 1,
            }
            observe(Progress {
                corpus: &corpus.name,
                line: example.line,
                skipped: outcome.as_ref().err().map(String::as_str),
            });
            Ok::<_, Error>(())
        })?;

        let counts = self.parser.counts(flows)?;
        let is_finite = (counts.iter().sum::<f64>() + tally.log_likelihood).is_finite();
        if is_finite {
            Ok(Totals { tally, counts })
        } else {
            Err(Error::CannotTrain("the weights of the examples are too large to add up".into()))
        }
    }

    fn outcome(&self, example: &Example, format: InputFormat) -> Result<Outcome, Error> {
        let parsed = self.parser.input_as(&example.text, format).and_then(|input| {
            Ok(self.parse(&input)?.ok_or_else(|| self.parser.no_parse_reason(&input)))
        });
        match parsed {
            Err(Error::Fields { .. }) if example.text.trim().is_empty() => {
                Ok(Err(EMPTY_LINE.to_string()))
            }
            Err(error @ Error::TooLarge { .. }) => Ok(Err(error.to_string())),
            parsed => parsed,
        }
    }

    fn parse(&self, input: &Input) -> Result<Option<Parsed>, Error> {
        let Some(paths) = &input.paths else {
            return Ok(self
                .parse_chart(input)?
                .map(|(log_weight, own)| (log_weight, vec![(own, 1.0)])));
        };
        let (mut log_weights, mut outflows) = (Vec::new(), Vec::new());
        for (path, own) in paths {
            if let Some((log_weight, outflow)) = self.parse_chart(path)? {
                log_weights.push(own + log_weight);
                outflows.push(outflow);
            }
        }
        let first_best =
            (0..log_weights.len()).min_by(|&a, &b| log_weights[b].total_cmp(&log_weights[a]));
        Ok(first_best.map(|best| match self.pass {
            Pass::BestCounts => (log_weights[best], vec![(outflows.swap_remove(best), 1.0)]),
            _ => {
                let (total, shares) = paths::shares(&log_weights);
                (total, outflows.into_iter().zip(shares).collect())
            }
        }))
    }

    fn parse_chart(&self, input: &Input) -> Result<Option<(f64, Outflow)>, Error> {
        let parser = self.parser;
        if self.pass != Pass::BestCounts {
            let (total, outflow) = match self.pass {
                Pass::ExpectedCounts => parser.expected_counts(input, Counting::Agreed)?,
                _ => (parser.value::<Inside>(input)?, Outflow::default()),
            };
            return Ok((!total.is_zero()).then(|| (total.ln(), outflow)));
        }
        let mut forest = parser.forest(input, Wanted::LikelyItems)?;
        let Some(steps) = k_best(&mut forest, 1)?.pop() else { return Ok(None) };
        let facts = steps.iter().filter(|step| forest.ground.parameters.holds(step.item));
        let counts = facts.map(|step| (step.item, 1.0)).collect();
        let outflow = parser.shared_outflow(input, Outflow { counts, ..Outflow::default() })?;
        Ok(Some((forest.log_weight(&steps), outflow)))
    }
}
