//! The options that name a model and say how inputs are written.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use sorites_runtime::io::{Line, examples};
use sorites_runtime::{Algorithm, InputFormat, Model, Parser, Warning};

use crate::failure::{Failure, say};

/// How to read the model and the inputs.
#[derive(clap::Args)]
pub struct Loading {
    /// A .facts file, a transduction grammar, or a file in the format of NLTK, Johnson, earleyx, BUBS, Berkeley, Tiburon or OpenFst
    #[arg(long, value_name = "FILE")]
    pub model: Option<PathBuf>,
    /// Use this start symbol, in place of the model's
    #[arg(long, value_name = "SYMBOL", allow_hyphen_values = true)]
    start: Option<String>,
    /// Read each word that the model lacks as this token, or as a class of it such as UNK-LC-ing
    #[arg(long, value_name = "TOKEN", allow_hyphen_values = true)]
    pub unknown: Option<String>,
    /// How the input is written [default: fst for a name that ends in .fst or .fst.txt, else auto]
    #[arg(long, value_enum, value_name = "FORMAT")]
    input_format: Option<FormatName>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum FormatName {
    /// Tokens, or PLF where a sentence starts as such a lattice does; a corpus of Tiburon's for rules that read trees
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

impl Loading {
    /// The format of the examples in a file.
    pub fn format(&self, path: &Path, algorithm: &Algorithm) -> InputFormat {
        let is_fst = [".fst", ".fst.txt"].iter().any(|end| path.to_string_lossy().ends_with(end));
        match self.input_format.unwrap_or(if is_fst { FormatName::Fst } else { FormatName::Auto }) {
            FormatName::Auto => {
                algorithm.sentences_with_trees().map_or(InputFormat::Auto, InputFormat::Tiburon)
            }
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

    /// A parser with the model, whose warnings have been shown.
    pub fn parser(&self, algorithm: &Algorithm) -> Result<Parser, Failure> {
        let parser = Parser::new(algorithm, &self.model()?)?;
        if self.model.is_none() && !parser.warnings().is_empty() {
            return Err(Failure::Usage(
                "these rules have parameters; give their facts with --model FILE".to_string(),
            ));
        }
        show_warnings(parser.warnings());
        Ok(match &self.unknown {
            Some(token) => parser.with_unknown(token)?,
            None => parser,
        })
    }

    /// The examples of a file, or of standard input if there is none or it is `-`.
    pub fn examples<'a>(
        &self,
        input: Option<&'a Path>,
        algorithm: &Algorithm,
    ) -> Result<Examples<'a>, Failure> {
        let (name, reader): (_, Box<dyn Read + Send>) = match input.filter(|&path| path != "-") {
            Some(path) => (
                path,
                Box::new(File::open(path).map_err(|cause| Failure::unreadable(path, cause))?),
            ),
            None => (Path::new("<stdin>"), Box::new(io::stdin())),
        };
        let format = self.format(name, algorithm);
        let lines = examples(BufReader::new(reader), format);
        let lines = lines.map(move |line| line.map_err(|cause| Failure::unreadable(name, cause)));
        Ok(Examples { name, format, lines: Box::new(lines) })
    }
}

/// The examples of one file.
pub struct Examples<'a> {
    /// What messages call the file.
    pub name: &'a Path,
    /// How they are written.
    pub format: InputFormat,
    /// Each with its first line.
    pub lines: Box<dyn Iterator<Item = Result<Line, Failure>> + Send + 'a>,
}

/// Writes them to standard error.
pub fn show_warnings(warnings: &[Warning]) {
    warnings.iter().for_each(|warning| say(format_args!("warning: {warning}")));
}
