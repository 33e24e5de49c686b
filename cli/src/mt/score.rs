//! `sorites mt score`

use std::io::{self, Write};
use std::path::PathBuf;

use sorites::mt::{Scores, Tokenization};
use sorites_commands::{Failure, Reading};

use crate::text::{sentences, trim_to_shortest};

/// Give the BLEU, NIST and chrF of some translations
#[derive(clap::Args)]
pub struct Score {
    /// One translation a line, or `-` for standard input
    translations: PathBuf,
    /// Files with a reference for each of those lines
    #[arg(required = true)]
    references: Vec<PathBuf>,
    /// How lines are cut into words
    #[arg(long, value_enum, default_value = "none")]
    tokenize: TokenizationName,
    /// Fold the case of all lines first
    #[arg(long)]
    lowercase: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum TokenizationName {
    /// At white space, for text that is in tokens already
    None,
    /// Also around punctuation, as sacreBLEU does by default
    #[value(name = "13a")]
    Mteval13a,
}

impl From<TokenizationName> for Tokenization {
    fn from(name: TokenizationName) -> Tokenization {
        match name {
            TokenizationName::None => Tokenization::None,
            TokenizationName::Mteval13a => Tokenization::Mteval13a,
        }
    }
}

impl Score {
    pub fn run(self) -> Result<(), Failure> {
        let paths = [&self.translations].into_iter().chain(&self.references);
        let mut references = paths.map(|path| self.read(path)).collect::<Result<Vec<_>, _>>()?;
        trim_to_shortest(&mut references);
        let translations = references.remove(0);
        let mut files = self.references.iter().zip(&references);
        if let Some((path, lines)) = files.find(|it| it.1.len() != translations.len()) {
            let (path, found, expected) = (path.display(), lines.len(), translations.len());
            return Err(Failure::Input(format!(
                "{path} has {found} lines, and the translations have {expected}"
            )));
        }
        let Scores { bleu, nist, chrf, length_ratio, .. } =
            Scores::new(&translations, &references, self.tokenize.into())?;
        let line = match self.json {
            true => serde_json::json!({ "bleu": bleu, "nist": nist, "chrf": chrf, "length_ratio": length_ratio }).to_string(),
            false => format!("BLEU {bleu:.2}  NIST {nist:.4}  chrF {chrf:.2}  length ratio {length_ratio:.3}"),
        };
        Ok(writeln!(io::stdout(), "{line}")?)
    }

    fn read(&self, path: &PathBuf) -> Result<Vec<String>, Failure> {
        let lines = sentences(&self.reading.file(path))?;
        Ok(if self.lowercase { lines.iter().map(|it| it.to_lowercase()).collect() } else { lines })
    }
}
