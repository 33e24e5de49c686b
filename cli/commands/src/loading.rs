//! The options that say how inputs are written, with those for the model.

use std::io::BufRead;
use std::path::Path;

use sorites_runtime::io::{Line, examples};
use sorites_runtime::{Algorithm, Column, Corpus, InputFormat, Model, Parser, TextFile, Warning};

use crate::failure::{Failure, say};
use crate::model::ModelOptions;
use crate::reading::Reading;

/// How to read the model and the inputs.
#[derive(clap::Args)]
pub struct Loading {
    /// The model.
    #[command(flatten)]
    pub options: ModelOptions,
    /// How the input is written [default: fst for a name that ends in .fst or .fst.txt, else auto]
    #[arg(long, value_enum, value_name = "FORMAT")]
    input_format: Option<FormatName>,
    /// The column of CoNLL-U that gives the tokens [default: form]
    #[arg(long, value_enum)]
    column: Option<ColumnName>,
    /// The encoding.
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ColumnName {
    Form,
    Lemma,
    Upos,
    Xpos,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum FormatName {
    /// CoNLL-U or Penn trees if the file starts so; tokens, or PLF where a sentence starts as such a lattice does; a corpus of Tiburon's for rules that read trees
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
    /// The same, where an arc has one label and so a fourth field is its weight
    FstAcceptor,
    /// The same, where an arc has two labels
    FstTransducer,
    /// CoNLL-U
    Conllu,
    /// The words of trees in Penn brackets
    Penn,
}

impl Loading {
    /// The format of the examples in a file, given the one that its start shows.
    fn format(&self, path: &Path, shown: InputFormat, algorithm: &Algorithm) -> InputFormat {
        let name = path.to_string_lossy();
        let is_fst =
            [".fst", ".fst.txt"].iter().any(|end| name.trim_end_matches(".gz").ends_with(end));
        let conllu = InputFormat::Conllu(match self.column {
            None | Some(ColumnName::Form) => Column::Form,
            Some(ColumnName::Lemma) => Column::Lemma,
            Some(ColumnName::Upos) => Column::Upos,
            Some(ColumnName::Xpos) => Column::Xpos,
        });
        match self.input_format.unwrap_or(if is_fst { FormatName::Fst } else { FormatName::Auto }) {
            FormatName::Auto
                if self.column.is_some() || matches!(shown, InputFormat::Conllu(_)) =>
            {
                conllu
            }
            FormatName::Auto => {
                algorithm.sentences_with_trees().map_or(shown, InputFormat::Tiburon)
            }
            FormatName::Tokens => InputFormat::Tokens,
            FormatName::Plf => InputFormat::Plf,
            FormatName::Moses => InputFormat::Moses,
            FormatName::Fst => InputFormat::Fst,
            FormatName::FstAcceptor => InputFormat::FstAcceptor,
            FormatName::FstTransducer => InputFormat::FstTransducer,
            FormatName::Conllu => conllu,
            FormatName::Penn => InputFormat::Penn,
        }
    }

    /// The model, which is empty if none was named.
    pub fn model(&self, algorithm: &Algorithm) -> Result<Model, Failure> {
        self.options.read(algorithm, &self.reading)
    }

    /// The examples of a file, to go over again and again.
    pub(crate) fn corpus(
        &self,
        path: &Path,
        is_weighted: bool,
        algorithm: &Algorithm,
    ) -> Result<Corpus, Failure> {
        let corpus = Corpus::open(self.examples_file(path)?)?;
        let format = self.format(path, corpus.format(), algorithm);
        Ok(if is_weighted { corpus.weighted() } else { corpus }.with_format(format))
    }

    fn examples_file(&self, path: &Path) -> Result<TextFile, Failure> {
        match path == "-" && self.options.model.iter().any(|it| it == path) {
            true => Err(Failure::Usage(
                "the model and the examples cannot both be standard input".into(),
            )),
            false => Ok(self.reading.file(path)),
        }
    }

    /// A parser with the model, whose warnings have been shown.
    pub fn parser(&self, algorithm: &Algorithm) -> Result<Parser, Failure> {
        let parser = Parser::new(algorithm, &self.model(algorithm)?)?;
        if self.options.is_empty() && !parser.warnings().is_empty() {
            return Err(Failure::Usage(
                "these rules have parameters; give their facts with --model FILE".to_string(),
            ));
        }
        show_warnings(parser.warnings());
        Ok(match &self.options.unknown {
            Some(token) => parser.with_unknown(token)?,
            None => parser,
        })
    }

    /// The examples of a file, or of standard input if there is none or it is `-`.
    pub fn examples(
        &self,
        input: Option<&Path>,
        algorithm: &Algorithm,
    ) -> Result<Examples, Failure> {
        let file = self.examples_file(input.unwrap_or(Path::new("-")))?;
        let (mut reader, unreadable) = (file.open()?, file.unreadable());
        let shown = InputFormat::shown_by(reader.fill_buf().map_err(&unreadable)?);
        let format = self.format(file.path(), shown, algorithm);
        let (name, mut unchecked) = (file.name(), Some(algorithm.clone()));
        let lines = examples(reader, format).map(move |line| {
            let line = line.map_err(&unreadable)?;
            // The first example speaks for the file, whose end may be far off.
            let cause = unchecked
                .take()
                .and_then(|it| it.unfilled_column(line.text.as_ref().ok()?, format));
            cause
                .iter()
                .for_each(|cause| say(format_args!("warning: {name}:{}: {cause}", line.number)));
            Ok(line)
        });
        Ok(Examples { name: file.name(), format, lines: Box::new(lines) })
    }
}

/// The examples of one file.
pub struct Examples {
    /// What messages call the file.
    pub name: String,
    /// How they are written.
    pub format: InputFormat,
    /// Each with its first line.
    pub lines: Box<dyn Iterator<Item = Result<Line, Failure>> + Send>,
}

/// Writes them to standard error.
pub fn show_warnings(warnings: &[Warning]) {
    warnings.iter().for_each(|warning| say(format_args!("warning: {warning}")));
}
