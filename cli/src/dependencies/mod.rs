//! The commands over dependency trees. Each works out scores, and a rule file finds the tree.

mod blend;
mod constituents;
mod project;
mod score;

use std::io::{self, BufWriter, Write};

pub use blend::Blend;
pub use project::Project;
pub use score::score;
use sorites::{Column, Error, Model, Parser, TextFile, algorithms, map_in_order};
use sorites_commands::Failure;
use sorites_runtime::conllu::{self, Sentence};

/// The sentences of a file.
struct Document {
    name: String,
    sentences: Vec<Sentence>,
}

impl Document {
    fn read(file: &TextFile) -> Result<Document, Error> {
        Ok(Document { name: file.name(), sentences: conllu::read(file, file.open()?)? })
    }

    fn error(&self, sentence: usize, cause: String) -> Error {
        let sentence = self.sentences.get(sentence).or(self.sentences.last());
        Error::malformed(&self.name, sentence.map_or(1, |it| it.line), cause)
    }

    fn check_length(&self, other: &str, length: usize) -> Result<(), Error> {
        let own = self.sentences.len();
        let cause = || format!("the number of sentences is {own} here, and {length} in {other}");
        if own == length { Ok(()) } else { Err(self.error(length, cause())) }
    }

    /// Refuses a document with other sentences than this one's.
    fn check_words(&self, other: &Document) -> Result<(), Error> {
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
    fn print_each(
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

/// Finds projective trees.
struct Eisner(Parser);

impl Eisner {
    fn new() -> Result<Eisner, Error> {
        Parser::new(&algorithms::eisner(), &Model::default()).map(Eisner)
    }

    /// The sentence with the tree that is best under a log weight for each head and dependent.
    fn parse(
        &self,
        sentence: &Sentence,
        score: impl Fn(usize, usize) -> f64,
    ) -> Result<Sentence, Error> {
        let length = sentence.words.len();
        let arcs =
            (0..=length).flat_map(|head| (1..=length).map(move |dependent| (head, dependent)));
        let arcs =
            arcs.filter(|arc| arc.0 != arc.1).map(|(head, own)| (head, own, score(head, own)));
        let input =
            self.0.input_with_scores(&[sentence.tokens(Column::Form)], vec![arcs.collect()])?;
        let (mut parsed, best) = (sentence.clone(), self.0.best(&input)?);
        parsed.set_heads(best.as_ref());
        Ok(parsed)
    }
}
