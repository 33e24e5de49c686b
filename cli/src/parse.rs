//! `sorites parse`

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::ValueEnum;
use sorites::{Boolean, Count, Input, Inside, Model, Parser, Semiring, map_in_order};

use crate::failure::{Failure, say};
use crate::lines::{Line, Lines};
use crate::record::{self, Record};
use crate::rules::{self, Engine};

/// Parse each line of a file, and print one result for each
#[derive(clap::Args)]
pub struct Parse {
    /// The name of a shipped algorithm, or a rule file
    algorithm: PathBuf,
    /// One example a line, with `|||` between its sentences [default: standard input]
    input: Option<PathBuf>,
    /// A .facts file, or a grammar in NLTK's .cfg or .pcfg format
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// What to compute
    #[arg(long, value_enum, default_value_t = Kind::Viterbi)]
    semiring: Kind,
    /// Use this start symbol, in place of the model's
    #[arg(long, value_name = "SYMBOL", allow_hyphen_values = true)]
    start: Option<String>,
    /// Read each word that the model lacks as this token
    #[arg(long, value_name = "TOKEN", allow_hyphen_values = true)]
    unknown: Option<String>,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    /// Parse this many lines at once [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// How to run the rules [default: native for a shipped algorithm, interpret for a file]
    #[arg(long, value_enum)]
    engine: Option<Engine>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// The best derivation and its log weight
    Viterbi,
    /// The log of the total weight of all derivations
    Inside,
    /// The number of derivations
    Count,
    /// Whether there is a derivation
    Boolean,
}

impl Parse {
    pub fn run(self) -> Result<(), Failure> {
        let parser = self.parser()?;
        let lines = Lines::open(self.input.as_deref())?;
        let (name, mut has_errors) = (lines.name.clone(), false);
        let work = |line: Result<Line, Failure>| {
            line.map(|line| (line.number, self.record(&parser, line)))
        };
        let deliver = |result: Result<(usize, Record), Failure>| {
            let (number, record) = result?;
            if let Some(error) = &record.error {
                has_errors = true;
                say(format_args!("error: {}:{number}: {error}", name.display()));
            }
            let shown = if self.json { record::json(&record) } else { record.to_string() };
            Ok::<_, Failure>(writeln!(io::stdout(), "{shown}")?)
        };
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads.map_or(0, NonZeroUsize::get))
            .build();
        let pool =
            pool.map_err(|cause| Failure::Usage(format!("cannot start the threads: {cause}")))?;
        pool.install(|| map_in_order(lines.read(), work, deliver))?;
        if has_errors { Err(Failure::Reported) } else { Ok(()) }
    }

    fn parser(&self) -> Result<Parser, Failure> {
        let algorithm = rules::algorithm(&self.algorithm, self.engine)?;
        let mut model = self.model.as_ref().map(Model::read).transpose()?.unwrap_or_default();
        if let Some(start) = &self.start {
            model.set_start(start)?;
        }
        let parser = Parser::new(&algorithm, &model)?;
        if self.model.is_none() && !parser.warnings().is_empty() {
            return Err(Failure::Usage(
                "these rules have parameters; give their facts with --model FILE".to_string(),
            ));
        }
        parser.warnings().iter().for_each(|warning| say(format_args!("warning: {warning}")));
        Ok(match &self.unknown {
            Some(token) => parser.with_unknown(token)?,
            None => parser,
        })
    }

    fn record(&self, parser: &Parser, line: Line) -> Record {
        let record = line
            .text
            .and_then(|text| self.evaluate(parser, &text).map_err(|error| error.to_string()));
        record.unwrap_or_else(|error| Record { error: Some(error), ..Record::default() })
    }

    fn evaluate(&self, parser: &Parser, text: &str) -> Result<Record, sorites::Error> {
        let input = parser.input(text)?;
        let (record, has_parse) = match self.semiring {
            Kind::Viterbi => match parser.best(&input)? {
                Some(best) => (best.into(), true),
                None => (Record::weight(f64::NEG_INFINITY), false),
            },
            Kind::Inside => value(parser, &input, |inside: Inside| Record::weight(inside.ln()))?,
            Kind::Count => value(parser, &input, |count: Count| Record {
                count: Some(count.to_string()),
                ..Record::default()
            })?,
            Kind::Boolean => value(parser, &input, |Boolean(accepted)| Record {
                accepted: Some(accepted),
                ..Record::default()
            })?,
        };
        Ok(Record { reason: (!has_parse).then(|| reason(text, &input)), ..record })
    }
}

/// The record for the value of an input, and whether the input has a parse.
fn value<S: Semiring>(
    parser: &Parser,
    input: &Input,
    record: impl Fn(S) -> Record,
) -> Result<(Record, bool), sorites::Error> {
    let value: S = parser.value(input)?;
    let has_parse = !value.is_zero();
    Ok((record(value), has_parse))
}

fn reason(text: &str, input: &Input) -> String {
    let quoted: Vec<_> = input.unknown_words().iter().map(|word| format!("\"{word}\"")).collect();
    match quoted.len() {
        0 if text.trim().is_empty() => "the line is empty".to_string(),
        0 => "the rules do not derive it".to_string(),
        1 => format!("unknown word {}", quoted[0]),
        _ => format!("unknown words {}", quoted.join(", ")),
    }
}
