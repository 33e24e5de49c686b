//! `sorites mt translate`

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use sorites::__runtime::io::examples;
use sorites::InputFormat;
use sorites::mt::Translator;
use sorites_commands::{Failure, Reading, Threads};

use crate::text::print_answers;

/// Print a line of translated tokens for each line of tokens
#[derive(clap::Args)]
pub struct Translate {
    /// One sentence a line [default: standard input]
    input: Option<PathBuf>,
    /// A folder that `mt train` has written
    #[arg(long, value_name = "DIR")]
    model: PathBuf,
    /// Print up to K different translations, each as `LINE ||| TOKENS ||| FEATURES ||| SCORE` with lines counted from 0
    #[arg(long, value_name = "K")]
    kbest: Option<NonZeroUsize>,
    /// Try so many ways to translate each span [default: 40]
    #[arg(long, value_name = "N")]
    pop_limit: Option<NonZeroUsize>,
    /// How the input is written
    #[arg(long, value_enum, value_name = "FORMAT", default_value = "tokens")]
    input_format: FormatName,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum FormatName {
    /// Tokens, separated by blanks
    Tokens,
    /// Lattices in the Python lattice format, with natural logarithms for scores
    Plf,
    /// The same, with probabilities
    Moses,
    /// Lattices in OpenFst's text format, with a blank line after each
    Fst,
}

impl Translate {
    pub fn run(self) -> Result<(), Failure> {
        let format = match self.input_format {
            FormatName::Tokens => InputFormat::Tokens,
            FormatName::Plf => InputFormat::Plf,
            FormatName::Moses => InputFormat::Moses,
            FormatName::Fst => InputFormat::Fst,
        };
        let file = self.reading.file(self.input.as_deref().unwrap_or(Path::new("-")));
        self.threads.run(|| {
            let translator = Translator::open(&self.model)?.with_format(format);
            let translator =
                self.pop_limit.iter().fold(translator, |it, limit| it.with_pop_limit(limit.get()));
            let stand_in = if self.kbest.is_some() { "" } else { "\n" };
            let answer = |place, input: &str| self.lines(&translator, place, input);
            print_answers(&file, examples(file.open()?, format), stand_in, answer)
        })
    }

    /// What is printed for the input at a place.
    fn lines(&self, translator: &Translator, place: usize, input: &str) -> Result<String, String> {
        let Some(k) = self.kbest else {
            return translator.translate(input).map(|it| it + "\n").map_err(|it| it.to_string());
        };
        let translations = translator.k_best(input, k.get()).map_err(|it| it.to_string())?;
        Ok(String::from_iter(translations.iter().map(|it| {
            let features =
                Vec::from_iter(it.features().map(|(name, value)| format!("{name}= {value:.4}")));
            format!("{place} ||| {} ||| {} ||| {:.4}\n", it.text, features.join(" "), it.score)
        })))
    }
}
