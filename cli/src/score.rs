//! `sorites score`

use std::io::{self, BufRead, Write};
use std::path::PathBuf;

use serde_json::json;
use sorites::__runtime::io::conllu;
use sorites::{Error, TextFile, Treebank};
use sorites_commands::{Failure, Reading};

use crate::dependencies;
use crate::figures::Figures;

/// Score parses against gold ones: Penn trees by labelled brackets, and CoNLL-U by heads and tags
#[derive(clap::Args)]
pub struct Score {
    /// The gold trees, in Penn brackets or in CoNLL-U
    gold: PathBuf,
    /// The output of `sorites parse`, or trees in the same format
    parses: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Score {
    pub fn run(self) -> Result<(), Failure> {
        let [gold, parses] = [&self.gold, &self.parses].map(|path| self.reading.file(path));
        // A pipe can be read only once, so it has to be the other file that tells.
        let is_conllu = match [&gold, &parses].into_iter().find(|file| file.is_stored()) {
            Some(file) => conllu::recognises(file.open()?.fill_buf().map_err(file.unreadable())?),
            None => false,
        };
        let Figures { counts, parts } =
            if is_conllu { dependencies::score(&gold, &parses) } else { brackets(gold, parses) }?;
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

fn brackets(gold: TextFile, parses: TextFile) -> Result<Figures, Error> {
    let score = Treebank::read(gold)?.score(&Treebank::read(parses)?)?;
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
