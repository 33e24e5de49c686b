//! `sorites score`

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::json;
use sorites::Treebank;
use sorites_commands::Failure;

/// Score parses against a treebank by labelled brackets
#[derive(clap::Args)]
pub struct Score {
    /// The gold trees, in Penn brackets
    gold: PathBuf,
    /// The output of `sorites parse`, or trees in Penn brackets
    parses: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Score {
    pub fn run(self) -> Result<(), Failure> {
        let score = Treebank::read(&self.gold)?.score(&Treebank::read(&self.parses)?)?;
        let counts =
            [("sentences", score.sentences), ("unparsed", score.unparsed), ("exact", score.exact)];
        let percentages =
            [("precision", score.precision()), ("recall", score.recall()), ("f1", score.f1())];
        let percentages = percentages.map(|(name, part)| (name, 100.0 * part));
        let shown = if self.json {
            let fields = counts.map(|(name, count)| (name, json!(count))).into_iter();
            serde_json::Value::from_iter(
                fields.chain(percentages.map(|(name, value)| (name, json!(value)))),
            )
            .to_string()
        } else {
            let lines = counts.map(|(name, count)| format!("{name}\t{count}")).into_iter();
            lines
                .chain(percentages.map(|(name, value)| format!("{name}\t{value:.2}")))
                .collect::<Vec<_>>()
                .join("\n")
        };
        Ok(writeln!(io::stdout(), "{shown}")?)
    }
}
