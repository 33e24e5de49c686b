//! `sorites compare`

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use sorites::__inspect::compare::{Scope, Verdict, compare};
use sorites_commands::{Failure, Reading, say};

use crate::rules;

/// Run two rule files on generated models and inputs, and print the smallest case where they differ
#[derive(clap::Args)]
pub struct Compare {
    /// A rule file, or the name of a shipped algorithm
    first: PathBuf,
    /// Another
    second: PathBuf,
    /// Generate only facts that are shaped like those of this model
    #[arg(long, value_name = "FILE")]
    model: Vec<PathBuf>,
    /// How many models to try, each with several inputs
    #[arg(long, value_name = "N", default_value = "1000")]
    models: NonZeroUsize,
    /// The most tokens in an input
    #[arg(long, value_name = "N", default_value_t = 6)]
    max_length: usize,
    /// The seed of the random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    reading: Reading,
}

impl Compare {
    pub fn run(self) -> Result<(), Failure> {
        let names = [&self.first, &self.second];
        let [first, second] = names.map(|name| rules::checked(name, &self.reading));
        let (files, like) = (
            [first?, second?],
            (!self.model.is_empty()).then(|| self.reading.model(&self.model)).transpose()?,
        );
        let scope = Scope {
            models: self.models.get(),
            longest: self.max_length,
            seed: self.seed,
            like: like.as_ref(),
        };
        let mut out = io::stdout();
        match compare(files.each_ref(), scope)? {
            Verdict::Differ(case, values) => {
                let results = names
                    .iter()
                    .zip(values)
                    .map(|(name, value)| format!("% {}: {value}\n", name.display()));
                let (input, results) = (case.input(), String::from_iter(results));
                // The status is the result, and is wanted whether or not anyone reads the case.
                let _ = write!(
                    out,
                    "% They differ on the input `{input}`, with this model.\n{results}{}",
                    case.model()
                );
                Err(Failure::Reported)
            }
            Verdict::Agree { parsed: 0, inputs, .. } => Err(Failure::Input(format!(
                "neither file parses any of {inputs} inputs, so nothing is known; try --model with a sample, or a greater --max-length"
            ))),
            Verdict::Agree { inputs, parsed, unused } => {
                for (file, unused) in files.iter().zip(unused) {
                    for place in unused.into_iter().map(|rule| file.rule_place(rule)) {
                        say(format_args!("warning: {place}: no derivation used this rule"));
                    }
                }
                Ok(writeln!(out, "equal on all {inputs} inputs, of which {parsed} have a parse")?)
            }
        }
    }
}
