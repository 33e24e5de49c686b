//! `sorites mt lm` and `sorites mt perplexity`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use sorites::__runtime::io::check_replaceable;
use sorites::LanguageModel;
use sorites_commands::{Failure, Reading, spare_inputs};

use crate::text::sentences;

/// Estimate an n-gram language model by modified Kneser-Ney smoothing, and write it in the ARPA format
#[derive(clap::Args)]
pub struct Estimate {
    /// One sentence of tokens a line [default: standard input]
    text: Option<PathBuf>,
    /// The most words in an n-gram
    #[arg(long, value_name = "N", default_value_t = 5)]
    order: usize,
    /// Where to write it [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

/// Give the perplexity of some text under an n-gram language model
#[derive(clap::Args)]
pub struct Perplexity {
    /// One sentence of tokens a line [default: standard input]
    text: Option<PathBuf>,
    /// A file in the ARPA format
    #[arg(long, value_name = "FILE")]
    model: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

fn or_standard(path: &Option<PathBuf>) -> &Path {
    path.as_deref().unwrap_or(Path::new("-"))
}

impl Estimate {
    pub fn run(self) -> Result<(), Failure> {
        let output = or_standard(&self.output);
        spare_inputs(output, &self.text)?;
        check_replaceable(output)?;
        let text = sentences(&self.reading.file(or_standard(&self.text)))?;
        Ok(LanguageModel::estimate(text, self.order)?.write(output)?)
    }
}

impl Perplexity {
    /// The end of each sentence counts as a token, and so does each unknown word.
    pub fn run(self) -> Result<(), Failure> {
        let model = LanguageModel::read(self.reading.file(&self.model))?;
        let text = sentences(&self.reading.file(or_standard(&self.text)))?;
        if text.is_empty() {
            return Err(Failure::Input("the text has no lines".into()));
        }
        let words = || text.iter().flat_map(|line| line.split_ascii_whitespace());
        let (tokens, unknown) =
            (words().count() + text.len(), words().filter(|it| !model.knows(it)).count());
        let perplexity =
            (-text.iter().map(|it| model.log_probability(it)).sum::<f64>() / tokens as f64).exp();
        Ok(writeln!(
            io::stdout(),
            "perplexity {perplexity:.4}  tokens {tokens}  unknown {unknown}"
        )?)
    }
}
