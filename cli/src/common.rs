//! The options that several commands share.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use sorites::{InputFormat, Model, Warning};

use crate::failure::{Failure, say};
use crate::strategy::Strategy;

#[derive(clap::Args)]
pub struct Common {
    /// A .facts file, a transduction grammar, or a grammar in the format of NLTK, Johnson, earleyx, BUBS or Berkeley
    #[arg(long, value_name = "FILE")]
    pub model: Option<PathBuf>,
    /// Use this start symbol, in place of the model's
    #[arg(long, value_name = "SYMBOL", allow_hyphen_values = true)]
    start: Option<String>,
    /// Read each word that the model lacks as this token, or as a class of it such as UNK-LC-ing
    #[arg(long, value_name = "TOKEN", allow_hyphen_values = true)]
    pub unknown: Option<String>,
    /// Print one JSON object a line
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub threads: Threads,
    /// How the input is written [default: fst for a name that ends in .fst or .fst.txt, else auto]
    #[arg(long, value_enum, value_name = "FORMAT")]
    input_format: Option<FormatName>,
    #[command(flatten)]
    pub strategy: Strategy,
    /// The seed of any random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum FormatName {
    /// Tokens, or PLF where a sentence starts as such a lattice does
    Auto,
    /// Tokens, separated by blanks
    Tokens,
    /// Lattices in the Python lattice format, with natural logarithms for scores
    Plf,
    /// The same, with probabilities
    Moses,
    /// Lattices in OpenFst's text format, with a blank line after each
    #[value(alias = "openfst")]
    Fst,
}

impl Common {
    /// The format of the examples in a file.
    pub fn format(&self, path: &Path) -> InputFormat {
        let is_fst = [".fst", ".fst.txt"].iter().any(|end| path.to_string_lossy().ends_with(end));
        match self.input_format.unwrap_or(if is_fst { FormatName::Fst } else { FormatName::Auto }) {
            FormatName::Auto => InputFormat::Auto,
            FormatName::Tokens => InputFormat::Tokens,
            FormatName::Plf => InputFormat::Plf,
            FormatName::Moses => InputFormat::Moses,
            FormatName::Fst => InputFormat::Fst,
        }
    }

    /// The model, which is empty if none was named.
    pub fn model(&self) -> Result<Model, Failure> {
        let mut model = self.model.as_ref().map(Model::read).transpose()?.unwrap_or_default();
        if let Some(start) = &self.start {
            model.set_start(start)?;
        }
        Ok(model)
    }
}

#[derive(clap::Args)]
pub struct Threads {
    /// Parse this many lines at once [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl Threads {
    pub fn run(&self, job: impl FnOnce() -> Result<(), Failure> + Send) -> Result<(), Failure> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads.map_or(0, NonZeroUsize::get))
            .build();
        pool.map_err(|cause| Failure::Usage(format!("cannot start the threads: {cause}")))?
            .install(job)
    }
}

pub fn show_warnings(warnings: &[Warning]) {
    warnings.iter().for_each(|warning| say(format_args!("warning: {warning}")));
}

/// Refuses an output that is one of the inputs.
pub fn spare_inputs<'a>(
    output: &Path,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<(), Failure> {
    let Ok(target) = output.canonicalize() else { return Ok(()) };
    match inputs
        .into_iter()
        .find(|input| input.is_file() && input.canonicalize().is_ok_and(|input| input == target))
    {
        Some(input) => {
            Err(Failure::Usage(format!("the output would replace the input {}", input.display())))
        }
        None => Ok(()),
    }
}
