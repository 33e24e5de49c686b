//! Examples to train on, read again from their file for each pass.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::{NamedTempFile, TempPath};

use super::stored::Fingerprint;
use crate::error::{Error, Fault};
use crate::input::{InputFormat, examples};
use crate::model::text::weight;

/// One example a line, as [`Parser::input`](crate::Parser::input) reads them.
///
/// It is never held in memory, so it may be of any size.
#[derive(Clone, Debug)]
pub struct Corpus {
    pub(super) name: String,
    path: PathBuf,
    is_weighted: bool,
    pub(super) format: InputFormat,
    /// Keeps a copy alive, of what could be read only once.
    _copy: Option<Arc<TempPath>>,
}

pub(super) struct Example {
    pub line: usize,
    pub weight: f64,
    pub text: String,
}

/// What one quick pass over a corpus tells.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Survey {
    pub examples: usize,
    pub fingerprint: String,
}

impl Corpus {
    /// The lines of a file. A pipe is first copied to a temporary file.
    pub fn open(path: impl AsRef<Path>) -> Result<Corpus, Error> {
        let (path, name) = (path.as_ref(), path.as_ref().display().to_string());
        let file = File::open(path).map_err(|source| Error::Read { path: path.into(), source })?;
        match path.is_file() {
            true => Ok(Corpus::at(name, path)),
            false => Corpus::from_reader(&name, file),
        }
    }

    /// The lines of a reader, copied to a temporary file. Messages call them `name`.
    pub fn from_reader(name: &str, mut reader: impl Read) -> Result<Corpus, Error> {
        let copy = NamedTempFile::new()
            .and_then(|mut copy| io::copy(&mut reader, &mut copy).map(|_| copy.into_temp_path()));
        let copy = copy.map_err(|source| Error::Read { path: name.into(), source })?;
        let corpus = Corpus::at(name.to_string(), &copy);
        Ok(Corpus { _copy: Some(Arc::new(copy)), ..corpus })
    }

    fn at(name: String, path: &Path) -> Corpus {
        Corpus {
            name,
            path: path.into(),
            is_weighted: false,
            format: InputFormat::Auto,
            _copy: None,
        }
    }

    /// Reads the examples in this format.
    pub fn with_format(self, format: InputFormat) -> Corpus {
        Corpus { format, ..self }
    }

    /// Takes the first token of each line for a weight. An example of weight 2 counts as two.
    pub fn weighted(self) -> Corpus {
        Corpus { is_weighted: true, ..self }
    }

    pub(super) fn examples(
        &self,
    ) -> Result<impl Iterator<Item = Result<Example, Error>> + Send, Error> {
        let unreadable = |source| Error::Read { path: self.name.clone().into(), source };
        let reader = BufReader::new(File::open(&self.path).map_err(unreadable)?);
        Ok(examples(reader, self.format).map(move |line| {
            let line = line.map_err(unreadable)?;
            let example =
                line.text.map_err(String::from).and_then(|text| self.example(line.number, text));
            example.map_err(|cause| self.error(line.number, cause))
        }))
    }

    fn example(&self, line: usize, text: String) -> Result<Example, String> {
        let Some(given) = text.split_whitespace().next().filter(|_| self.is_weighted) else {
            let weight = self.format.split_count(&text).0.map_or(Ok(1.0), weight)?;
            return Ok(Example { line, weight, text });
        };
        Ok(Example {
            line,
            weight: weight(given)?,
            text: text.trim_start()[given.len()..].to_string(),
        })
    }

    pub(super) fn error(&self, line: usize, cause: impl ToString) -> Error {
        Fault::new(line, cause.to_string()).in_file(&self.name)
    }

    /// Reads every line, so that a malformed one is found before any work is done.
    pub(super) fn survey(&self, sentences: usize) -> Result<Survey, Error> {
        let (mut examples, mut fingerprint) = (0, Fingerprint::default());
        for example in self.examples()? {
            let Example { line, weight, text } = example?;
            let found = text.split(crate::input::SEPARATOR).count();
            if found != sentences && !text.trim().is_empty() {
                return Err(self.error(line, Error::Fields { expected: sentences, found }));
            }
            fingerprint.add(text.trim(), weight);
            examples += 1;
        }
        Ok(Survey { examples, fingerprint: fingerprint.to_string() })
    }
}
