//! `sorites blend`

use std::path::PathBuf;

use sorites::__runtime::io::conllu::Word;
use sorites::Error;
use sorites_commands::{Failure, Reading, Threads, say};

use super::document::Document;
use super::eisner::Eisner;

/// A tie goes to the earlier file, by this part of the lightest vote.
const SENIORITY: f64 = 1e-4;

/// Blend several parses of the same sentences into the projective trees with the most votes
#[derive(clap::Args)]
pub struct Blend {
    /// Files in CoNLL-U. All but the heads and relations comes from the first
    #[arg(required = true)]
    parses: Vec<PathBuf>,
    /// What the vote of each file counts for, with commas between [default: 1 each]
    #[arg(long, value_name = "W,W,...", value_delimiter = ',')]
    weights: Vec<f64>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    threads: Threads,
}

impl Blend {
    pub fn run(self) -> Result<(), Failure> {
        let votes = self.votes()?;
        let documents = self.parses.iter().map(|path| Document::read(&self.reading.file(path)));
        let (documents, eisner) = (documents.collect::<Result<Vec<_>, _>>()?, Eisner::new()?);
        documents[1..].iter().try_for_each(|other| documents[0].check_words(other))?;
        documents
            .iter()
            .filter_map(|it| it.check_heads().err())
            .for_each(|it| say(format_args!("warning: {it}")));
        let blend = |at: usize| {
            // Each file's line for a word, with its vote, if that has this head.
            let voters = |head: usize, word: usize| {
                let words = documents.iter().map(move |it| &it.sentences[at].words[word - 1]);
                words.zip(&votes).filter(move |(word, _)| word.head() == Some(head))
            };
            let score = |head, word| voters(head, word).map(|voter| voter.1).sum();
            let mut blended = eisner.parse(&documents[0].sentences[at], score)?;
            for (word, number) in blended.words.iter_mut().zip(1..) {
                let voters =
                    Vec::from_iter(word.head().into_iter().flat_map(|it| voters(it, number)));
                word.attach(word.head(), likeliest_relation(&voters));
            }
            Ok::<_, Error>(blended.to_string())
        };
        self.threads.run(|| documents[0].print_each(blend))
    }

    fn votes(&self) -> Result<Vec<f64>, Failure> {
        let count = self.parses.len();
        let weights = if self.weights.is_empty() { vec![1.0; count] } else { self.weights.clone() };
        if weights.len() != count || weights.iter().any(|it| !(1e-6..=1e6).contains(it)) {
            return Err(Failure::Usage(
                "--weights takes a number from 1e-6 to 1e6 for each file".into(),
            ));
        }
        let lightest = weights.iter().copied().fold(f64::MAX, f64::min);
        Ok(weights
            .iter()
            .zip(1..)
            .map(|(it, rank)| it / lightest + SENIORITY / f64::from(rank))
            .collect())
    }
}

fn likeliest_relation<'a>(voters: &[(&'a Word, &f64)]) -> Option<&'a str> {
    let votes = |relation: &str| -> f64 {
        voters.iter().filter(|it| it.0.relation() == relation).map(|it| it.1).sum()
    };
    voters.iter().map(|it| it.0.relation()).max_by(|a, b| votes(a).total_cmp(&votes(b)))
}
