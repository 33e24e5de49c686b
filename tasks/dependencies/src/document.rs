//! The sentences of a file in CoNLL-U.

use std::io::BufRead;

use sorites_runtime::io::conllu::{self, Sentence};
use sorites_runtime::io::{Reader, conllu_sentences, lines};
use sorites_runtime::{Column, Error, TextFile};

/// The sentences of a file.
pub struct Document {
    /// What messages call the file.
    pub name: String,
    /// In order.
    pub sentences: Vec<Sentence>,
}

impl Document {
    /// Reads a file in CoNLL-U.
    pub fn read(file: &TextFile) -> Result<Document, Error> {
        Document::from_reader(file, file.open()?)
    }

    /// The same, but a file that is not in CoNLL-U has a sentence on each line.
    pub fn read_any(file: &TextFile) -> Result<Document, Error> {
        let mut reader = file.open()?;
        if conllu::recognises(reader.fill_buf().map_err(file.unreadable())?) {
            return Document::from_reader(file, reader);
        }
        let sentences = lines(reader).map(|line| {
            let line = line.map_err(file.unreadable())?;
            let text =
                line.text.map_err(|cause| Error::malformed(&file.name(), line.number, cause))?;
            Ok(Sentence::from_words(text.split_ascii_whitespace(), line.number))
        });
        Ok(Document { name: file.name(), sentences: sentences.collect::<Result<_, Error>>()? })
    }

    fn from_reader(file: &TextFile, reader: Reader) -> Result<Document, Error> {
        let sentences = conllu_sentences(file.clone(), reader).collect::<Result<_, _>>()?;
        Ok(Document { name: file.name(), sentences })
    }

    /// Refuses a document in which no word has a head.
    pub fn check_heads(&self) -> Result<(), Error> {
        let words = || self.sentences.iter().flat_map(|it| &it.words);
        match words().next().is_some() && words().all(|word| word.head().is_none()) {
            true => Err(self.error(0, "the HEAD column has only `_`; parse the file first".into())),
            false => Ok(()),
        }
    }

    /// An error at the line of a sentence, or of the last if there are fewer.
    pub fn error(&self, sentence: usize, cause: String) -> Error {
        let sentence = self.sentences.get(sentence).or(self.sentences.last());
        Error::malformed(&self.name, sentence.map_or(1, |it| it.line), cause)
    }

    /// Refuses another number of sentences than `other` has.
    pub fn check_length(&self, other: &str, length: usize) -> Result<(), Error> {
        let own = self.sentences.len();
        let cause = || format!("the number of sentences is {own} here, and {length} in {other}");
        if own == length { Ok(()) } else { Err(self.error(length, cause())) }
    }

    /// Refuses a document with other sentences than this one's.
    pub fn check_words(&self, other: &Document) -> Result<(), Error> {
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
}
