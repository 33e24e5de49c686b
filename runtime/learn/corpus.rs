//! Examples to train on. Those of a file are read again for each pass.

use std::io::{BufRead, Read};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sorites_ir::Program;

use crate::core::error::{Error, Fault, Warning};
use crate::engine::parser::Parser;
use crate::formats::input::{InputFormat, examples};
use crate::formats::spelling::weight;
use crate::formats::stored::{self, Stored};
use crate::formats::text::{Line, TextFile};
use crate::learn::fingerprint::Fingerprint;

/// Examples, as [`Parser::input_as`](crate::Parser::input_as) reads them.
///
/// Those of a file are never held in memory, so it may be of any size.
#[derive(Clone, Debug)]
pub struct Corpus {
    pub(crate) name: String,
    source: Source,
    is_weighted: bool,
    pub(crate) format: InputFormat,
}

#[derive(Clone, Debug)]
enum Source {
    File(TextFile),
    /// Each example with its line.
    Memory(Arc<Vec<(usize, String)>>),
}

/// A corpus for another process.
#[derive(Serialize, Deserialize)]
struct Shard {
    name: String,
    examples: Arc<Vec<(usize, String)>>,
    is_weighted: bool,
    format: InputFormat,
}

impl Stored for Shard {
    const FORMAT: &str = "sorites shard";
    const VERSION: u32 = 1;
}

#[derive(Clone)]
pub(crate) struct Example {
    pub line: usize,
    pub weight: f64,
    pub text: String,
}

type Lines = Box<dyn Iterator<Item = Result<Line, Error>> + Send>;

/// What one quick pass over a corpus tells.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Survey {
    pub examples: usize,
    pub fingerprint: String,
}

impl Corpus {
    /// The examples of a file, which is in CoNLL-U or in Penn brackets if it looks so. A pipe is first copied to a
    /// temporary file.
    pub fn open(file: impl Into<TextFile>) -> Result<Corpus, Error> {
        Corpus::at(file.into().rereadable()?)
    }

    /// The same from a reader, copied to a temporary file. Messages call it `name`.
    pub fn from_reader(name: &str, mut reader: impl Read) -> Result<Corpus, Error> {
        Corpus::at(TextFile::copy_of(name, &mut reader)?)
    }

    /// Examples that are at hand. Messages count them as lines of `name`.
    pub fn from_examples(name: &str, examples: impl IntoIterator<Item = String>) -> Corpus {
        let examples = Vec::from_iter((1..).zip(examples));
        let format = InputFormat::shown_by(examples.first().map_or(&[], |it| it.1.as_bytes()));
        Corpus {
            name: name.into(),
            source: Source::Memory(Arc::new(examples)),
            is_weighted: false,
            format,
        }
    }

    fn at(file: TextFile) -> Result<Corpus, Error> {
        let format = InputFormat::shown_by(file.open()?.fill_buf().map_err(file.unreadable())?);
        Ok(Corpus { name: file.name(), source: Source::File(file), is_weighted: false, format })
    }

    /// The format that its examples are read in.
    pub fn format(&self) -> InputFormat {
        self.format
    }

    /// Reads the examples in this format.
    pub fn with_format(self, format: InputFormat) -> Corpus {
        Corpus { format, ..self }
    }

    /// Takes the first token of each line for a weight. An example of weight 2 counts as two.
    pub fn weighted(self) -> Corpus {
        Corpus { is_weighted: true, ..self }
    }

    /// The examples in order, in at most `count` parts of about one size, for [`Corpus::unpack`].
    #[doc(hidden)]
    pub fn pack(&self, count: usize) -> Result<Vec<Vec<u8>>, Error> {
        let text =
            |Line { number, text }| Ok((number, text.map_err(|cause| self.error(number, cause))?));
        let all: Vec<(usize, String)> =
            self.lines()?.map(|line| text(line?)).collect::<Result<_, Error>>()?;
        let parts = all.chunks(all.len().div_ceil(count.max(1)).max(1)).map(|part| {
            let Corpus { name, is_weighted, format, .. } = self.clone();
            stored::pack(&Shard { name, examples: Arc::new(part.to_vec()), is_weighted, format })
        });
        Ok(parts.collect())
    }

    /// One such part.
    #[doc(hidden)]
    pub fn unpack(bytes: &[u8]) -> Result<Corpus, Error> {
        stored::unpack(bytes, |Shard { name, examples, is_weighted, format }| {
            Some(Corpus { name, source: Source::Memory(examples), is_weighted, format })
        })
    }

    /// What tells it from the other shards of a corpus, wherever it is copied to.
    pub(crate) fn identity(&self, survey: &Survey) -> String {
        let name = self.name.rsplit(['/', '\\']).next().unwrap_or("");
        let first = if let Source::Memory(all) = &self.source {
            all.first().map_or(1, |it| it.0)
        } else {
            1
        };
        format!("{name}:{first} {}", survey.fingerprint)
    }

    fn lines(&self) -> Result<Lines, Error> {
        Ok(match self.source.clone() {
            Source::File(file) => {
                let name = self.name.clone();
                let unreadable = move |cause| Error::unreadable(&name, cause);
                Box::new(examples(file.open()?, self.format).map(move |it| it.map_err(&unreadable)))
            }
            Source::Memory(all) => Box::new(
                (0..all.len())
                    .map(move |at| Ok(Line { number: all[at].0, text: Ok(all[at].1.clone()) })),
            ),
        })
    }

    pub(crate) fn examples(
        &self,
    ) -> Result<impl Iterator<Item = Result<Example, Error>> + Send, Error> {
        Ok(self.lines()?.map(|line| {
            let Line { number, text } = line?;
            text.and_then(|text| self.example(number, text))
                .map_err(|cause| self.error(number, cause))
        }))
    }

    fn example(&self, line: usize, text: String) -> Result<Example, String> {
        let Some(given) = text.split_ascii_whitespace().next().filter(|_| self.is_weighted) else {
            return Ok(Example { line, weight: self.format.weight(&text)?, text });
        };
        Ok(Example {
            line,
            weight: weight(given)?,
            text: text.trim_ascii_start()[given.len()..].to_string(),
        })
    }

    pub(crate) fn error(&self, line: usize, cause: impl ToString) -> Error {
        Fault::new(line, cause.to_string()).in_file(&self.name)
    }

    /// Refuses to take the tokens from a column of CoNLL-U that is nowhere filled in.
    pub(crate) fn check_column(&self, program: &Program) -> Result<(), Error> {
        let mut first = None;
        for example in self.examples()? {
            let Example { line, text, .. } = example?;
            let Some(cause) = self.format.unfilled_column(&text, program) else { return Ok(()) };
            first.get_or_insert_with(|| self.error(line, cause));
        }
        first.map_or(Ok(()), Err)
    }

    /// Reads every line, so that a malformed one is found before any work is done.
    pub(crate) fn survey(&self, program: &Program) -> Result<Survey, Error> {
        self.check_column(program)?;
        let (mut examples, mut fingerprint) = (0, Fingerprint::default());
        for example in self.examples()? {
            let Example { line, weight, text } = example?;
            self.format
                .check(&text, program)
                .map_err(|error| self.error(error.line(line), error))?;
            fingerprint.add(text.trim(), weight);
            examples += 1;
        }
        Ok(Survey { examples, fingerprint: fingerprint.to_string() })
    }

    /// What [`Parser::dropped_heads`] finds in the first examples. Any that is bad is reported later.
    pub(crate) fn dropped_heads(&self, parser: &Parser) -> Result<Vec<Warning>, Error> {
        if parser.ground().program.droppable.is_empty() {
            return Ok(Vec::new());
        }
        let inputs = self
            .examples()?
            .take(100)
            .filter_map(|it| parser.input_as(&it.ok()?.text, self.format).ok());
        Ok(inputs.flat_map(|input| parser.dropped_heads(&input)).collect())
    }
}
