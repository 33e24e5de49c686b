//! `sorites parse`

use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use sorites::__runtime::io::{Line, lines};
use sorites::{
    Boolean, Count, Derivation, Entropy, Error, Input, Inside, Log, Parser, Semiring, Tropical,
    map_in_order,
};

use crate::common::{Common, show_warnings};
use crate::failure::{Failure, say};
use crate::record::{self, Record};
use crate::rules;

/// Parse each line of a file, and print one result for each
#[derive(clap::Args)]
pub struct Parse {
    /// The name of a shipped algorithm, or a rule file
    algorithm: PathBuf,
    /// One example a line, with `|||` between its sentences [default: standard input]
    input: Option<PathBuf>,
    /// What to compute [default: viterbi]
    #[arg(long, value_enum)]
    semiring: Option<Kind>,
    /// Give the K best derivations, or all if there are fewer
    #[arg(long, value_name = "K", conflicts_with = "samples")]
    kbest: Option<NonZeroUsize>,
    /// Draw N derivations in proportion to their weights
    #[arg(long, value_name = "N")]
    samples: Option<NonZeroUsize>,
    /// Give trees in the labels of the treebank, without binarisation, parents or substates
    #[arg(long)]
    restore_labels: bool,
    #[command(flatten)]
    common: Common,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Kind {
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

impl Parse {
    pub fn run(self) -> Result<(), Failure> {
        let is_other_than = |kind| self.semiring.is_some_and(|chosen| chosen != kind);
        if self.kbest.is_some() && is_other_than(Kind::Viterbi)
            || self.samples.is_some() && is_other_than(Kind::Inside)
        {
            return Err(Failure::Usage(
                "--kbest goes with the viterbi semiring, and --samples with inside".to_string(),
            ));
        }
        let parser = self.parser()?;
        let (name, reader): (&Path, Box<dyn Read + Send>) =
            match self.input.as_deref().filter(|&path| path != "-") {
                Some(path) => (
                    path,
                    Box::new(File::open(path).map_err(|cause| Failure::unreadable(path, cause))?),
                ),
                None => (Path::new("<stdin>"), Box::new(io::stdin())),
            };
        let mut has_errors = false;
        let work =
            |line: io::Result<Line>| line.map(|line| (line.number, self.record(&parser, line)));
        let deliver = |result: io::Result<(usize, Record)>| {
            let (number, record) = result.map_err(|cause| Failure::unreadable(name, cause))?;
            if let Some(error) = &record.error {
                has_errors = true;
                say(format_args!("error: {}:{number}: {error}", name.display()));
            }
            let shown = if self.common.json { record::json(&record) } else { record.to_string() };
            Ok(writeln!(io::stdout(), "{shown}")?)
        };
        self.common.on_threads(|| map_in_order(lines(BufReader::new(reader)), work, deliver))?;
        if has_errors { Err(Failure::Reported) } else { Ok(()) }
    }

    fn parser(&self) -> Result<Parser, Failure> {
        let parser = Parser::new(
            &rules::algorithm(&self.algorithm, self.common.engine)?,
            &self.common.model()?,
        )?;
        if self.common.model.is_none() && !parser.warnings().is_empty() {
            return Err(Failure::Usage(
                "these rules have parameters; give their facts with --model FILE".to_string(),
            ));
        }
        show_warnings(parser.warnings());
        Ok(match &self.common.unknown {
            Some(token) => parser.with_unknown(token)?,
            None => parser,
        })
    }

    fn record(&self, parser: &Parser, Line { number, text }: Line) -> Record {
        let evaluate = |text: String| {
            let input = parser.input(&text)?;
            let (record, has_parse) = self.evaluate(parser, &input, number)?;
            Ok(Record { reason: (!has_parse).then(|| input.no_parse_reason()), ..record })
        };
        let record = text
            .map_err(String::from)
            .and_then(|text| evaluate(text).map_err(|error: Error| error.to_string()));
        record.unwrap_or_else(|error| Record { error: Some(error), ..Record::default() })
    }

    /// The record for an input, and whether the input has a parse.
    fn evaluate(
        &self,
        parser: &Parser,
        input: &Input,
        line: usize,
    ) -> Result<(Record, bool), Error> {
        let derived = |derivation: Derivation| Record::derivation(&derivation, self.restore_labels);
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
            let seed = self.common.seed.rotate_left(32) ^ line as u64;
            let (samples, (record, has_parse)) = list(parser.samples(input, count.get(), seed)?);
            return Ok((Record { samples, ..record }, has_parse));
        }
        Ok(match self.semiring.unwrap_or(Kind::Viterbi) {
            Kind::Viterbi => found(parser.best(input)?.map(derived)),
            Kind::Posterior => found(parser.max_posterior(input)?.map(derived)),
            Kind::Forest => found(parser.packed_forest(input)?.map(Record::from)),
            Kind::Expectation => found(parser.marginals(input)?.map(Record::from)),
            Kind::Inside => {
                value(parser.value(input)?, |inside: Inside| Record::weight(inside.ln()))
            }
            Kind::Log => value(parser.value(input)?, |Log(log_weight)| Record::weight(log_weight)),
            Kind::Tropical => value(parser.value(input)?, |Tropical(cost)| Record {
                cost: Some(cost),
                ..Record::weight(0.0 - cost)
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
