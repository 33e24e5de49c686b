//! `sorites score`

use std::io::{self, BufRead, Write};
use std::path::PathBuf;

use serde_json::json;
use sorites::__runtime::io::conllu;
use sorites::{Error, TextFile};
use sorites_commands::{Failure, Reading, show_warnings};

use crate::dependencies;
use crate::figures::Figures;

/// Score parses against gold ones: Penn trees by labelled brackets, and CoNLL-U by heads and tags
#[derive(clap::Args)]
pub struct Score {
    /// Files or folders of gold trees, in Penn brackets or in CoNLL-U
    #[arg(required = true)]
    gold: Vec<PathBuf>,
    /// The output of `sorites parse`, or a file or a folder of trees in the same format
    parses: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Score {
    pub fn run(self) -> Result<(), Failure> {
        let (gold, parses) = (self.reading.files(&self.gold), self.reading.file(&self.parses));
        let gold_files = gold.iter().map(TextFile::files).collect::<Result<Vec<_>, _>>()?.concat();
        let parse_files = parses.files()?;
        // A pipe can be read only once, so it has to be another file that tells.
        let is_conllu = match gold_files.iter().chain(&parse_files).find(|file| file.is_stored()) {
            Some(file) => conllu::recognises(file.open()?.fill_buf().map_err(file.unreadable())?),
            None => false,
        };
        let Figures { counts, parts } = if is_conllu {
            dependencies::score(&gold_files, &parse_files)
        } else {
            brackets(&gold, parses)
        }?;
        let shown = if self.json {
            let fields = counts.iter().map(|&(name, count)| (name, json!(count)));
            let fields =
                fields.chain(parts.iter().map(|&(name, part)| (name, json!(100.0 * part))));
            serde_json::Value::from_iter(fields).to_string()
        } else {
            let lines = counts.iter().map(|(name, count)| format!("{name}\t{count}"));
            let lines = lines
                .chain(parts.iter().map(|(name, part)| format!("{name}\t{:.2}", 100.0 * part)));
            Vec::from_iter(lines).join("\n")
        };
        Ok(writeln!(io::stdout(), "{shown}")?)
    }
}

fn brackets(gold: &[TextFile], parses: TextFile) -> Result<Figures, Error> {
    let (score, warnings) = sorites::Score::of_files(gold, &[parses])?;
    show_warnings(&warnings);
    Ok(Figures {
        counts: vec![
            ("sentences", score.sentences),
            ("unparsed", score.unparsed),
            ("exact", score.exact),
        ],
        parts: vec![
            ("precision", score.precision()),
            ("recall", score.recall()),
            ("f1", score.f1()),
        ],
    })
}
