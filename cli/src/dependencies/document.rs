//! The sentences of a file in CoNLL-U.

use std::io::{self, BufWriter, Write};

use sorites::__runtime::io::conllu::Sentence;
use sorites::__runtime::io::{Reader, conllu_sentences};
use sorites::{Column, Error, TextFile, map_in_order};
use sorites_commands::Failure;

/// The sentences of a file.
pub(super) struct Document {
    pub(super) name: String,
    pub(super) sentences: Vec<Sentence>,
}

impl Document {
    pub(super) fn read(file: &TextFile) -> Result<Document, Error> {
        Document::from_reader(file, file.open()?)
    }

    /// The same for a file that has been opened.
    pub(super) fn from_reader(file: &TextFile, reader: Reader) -> Result<Document, Error> {
        let sentences = conllu_sentences(file.clone(), reader).collect::<Result<_, _>>()?;
        Ok(Document { name: file.name(), sentences })
    }

    /// Refuses a document in which no word has a head.
    pub(super) fn check_heads(&self) -> Result<(), Error> {
        let words = || self.sentences.iter().flat_map(|it| &it.words);
        match words().next().is_some() && words().all(|word| word.head().is_none()) {
            true => Err(self.error(0, "the HEAD column has only `_`; parse the file first".into())),
            false => Ok(()),
        }
    }

    pub(super) fn error(&self, sentence: usize, cause: String) -> Error {
        let sentence = self.sentences.get(sentence).or(self.sentences.last());
        Error::malformed(&self.name, sentence.map_or(1, |it| it.line), cause)
    }

    pub(super) fn check_length(&self, other: &str, length: usize) -> Result<(), Error> {
        let own = self.sentences.len();
        let cause = || format!("the number of sentences is {own} here, and {length} in {other}");
        if own == length { Ok(()) } else { Err(self.error(length, cause())) }
    }

    /// Refuses a document with other sentences than this one's.
    pub(super) fn check_words(&self, other: &Document) -> Result<(), Error> {
        other.check_length(&self.name, self.sentences.len())?;
        let differs = |(own, other): (&Sentence, &Sentence)| {
            own.tokens(Column::Form) != other.tokens(Column::Form)
        };
        self.sentences.iter().zip(&other.sentences).position(differs).map_or(Ok(()), |at| {
            let cause =
                format!("the words are not those at {}:{}", self.name, self.sentences[at].line);
            Err(other.error(at, cause))
        })
    }

    /// Prints what `work` makes of each sentence, which it gets by its place.
    pub(super) fn print_each(
        &self,
        work: impl Fn(usize) -> Result<String, Error> + Sync,
    ) -> Result<(), Failure> {
        let mut out = BufWriter::new(io::stdout());
        let work = |at: usize| work(at).map_err(|error| self.error(at, error.to_string()));
        map_in_order(0..self.sentences.len(), work, |text| {
            Ok::<_, Failure>(writeln!(out, "{}", text?)?)
        })?;
        Ok(out.flush()?)
    }
}
