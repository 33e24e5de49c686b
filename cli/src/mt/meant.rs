//! `sorites mt meant`

use std::collections::HashSet;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use sorites::__tasks::meant::{Aggregation, Phrases, RoleWeights, Sentence, Words, add_roles};
use sorites::align::Bitext;
use sorites::mt::Tokenization;
use sorites::{Error, map_in_order};
use sorites_commands::{Failure, Reading, Threads, say};

use super::score::TokenizationName;
use crate::text::{check_lines, sentences, trim_to_shortest};

/// Score each translation from 0 to 1 by IMEANT, XMEANT or MEANT
#[derive(clap::Args)]
pub struct Meant {
    /// One translation a line, or `-` for standard input
    translations: PathBuf,
    /// A reference for each of those lines, or with --bitext its source
    references: PathBuf,
    /// How the similarities of their words give that of two phrases
    #[arg(long, value_enum, value_name = "NAME", default_value = "itg")]
    similarity: SimilarityName,
    /// Compare words by these vectors, in word2vec's text format
    #[arg(long, value_name = "FILE", group = "words")]
    vectors: Option<PathBuf>,
    /// Compare words by their contexts in these sentences
    #[arg(long, value_name = "FILE", group = "words")]
    corpus: Option<PathBuf>,
    /// Compare words with those of the source, by how they translate each other in these lines of `source ||| target`
    #[arg(long, value_name = "FILE", group = "words")]
    bitext: Option<PathBuf>,
    /// The semantic roles of the translations and of the references, in columns. Both must then be in tokens already
    #[arg(long, value_names = ["FILE", "FILE"], num_args = 2, action = clap::ArgAction::Set)]
    roles: Vec<PathBuf>,
    /// Such as V=0.3,A0=0.2 [default: the share of each among the roles of the references]
    #[arg(long, value_name = "ROLE=W,...", value_delimiter = ',', value_parser = role_weight, requires = "roles")]
    role_weights: Vec<(String, f64)>,
    /// How lines are cut into words
    #[arg(long, value_enum, default_value = "13a", conflicts_with = "roles")]
    tokenize: TokenizationName,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum SimilarityName {
    /// By their inside weight under a bracketing inversion transduction grammar
    Itg,
    /// The F-score of the precision and the recall that each word's best match gives
    FScore,
    /// The mean of those two
    Mean,
    /// The geometric mean over all pairs of words
    Geometric,
}

fn role_weight(text: &str) -> Result<(String, f64), &'static str> {
    let pair = text
        .split_once('=')
        .and_then(|(role, weight)| Some((role.to_string(), weight.parse().ok()?)));
    pair.filter(|it| (0.0..=1e6).contains(&it.1))
        .ok_or("expected a role, `=` and a number from 0 to 1e6")
}

impl Meant {
    pub fn run(self) -> Result<(), Failure> {
        let files = [&self.translations, &self.references].map(|path| self.reading.file(path));
        let mut texts = [sentences(&files[0])?, sentences(&files[1])?];
        trim_to_shortest(&mut texts);
        let mut sides = texts
            .map(|lines| Vec::from_iter(lines.iter().map(|it| Sentence::new(&self.tokens(it)))));
        check_lines(&files[1], sides[1].len(), &files[0], sides[0].len())?;
        for ((side, file), roles) in sides.iter_mut().zip(&files).zip(&self.roles) {
            add_roles(side, &file.name(), &self.reading.file(roles))?;
        }
        let weights = RoleWeights::by_frequency(&sides[1], &self.role_weights);
        self.threads.run(|| {
            let (phrases, mut out, mut sum) =
                (self.phrases(&sides)?, BufWriter::new(io::stdout()), 0.0);
            let work = |at: usize| {
                let score = sides[0][at].score(&sides[1][at], &phrases, &weights);
                score.map_err(|error| Error::malformed(&files[0].name(), at + 1, error.to_string()))
            };
            map_in_order(0..sides[0].len(), work, |score| {
                let score = score?;
                sum += score;
                Ok::<_, Failure>(writeln!(out, "{score:.6}")?)
            })?;
            out.flush()?;
            say(format_args!("mean {:.6}", sum / sides[0].len().max(1) as f64));
            Ok(())
        })
    }

    fn tokens(&self, line: &str) -> String {
        if self.roles.is_empty() {
            Tokenization::from(self.tokenize).apply(line)
        } else {
            line.to_string()
        }
    }

    fn phrases(&self, sides: &[Vec<Sentence>; 2]) -> Result<Phrases, Error> {
        let wanted = HashSet::from_iter(sides.iter().flatten().flat_map(Sentence::words));
        let words = if let Some(path) = &self.vectors {
            Words::from_vectors(&self.reading.file(path), &wanted)?
        } else if let Some(file) = self.corpus.as_ref().map(|path| self.reading.file(path)) {
            let corpus = file.lines()?.map(|line| Ok(self.tokens(&line?.1)));
            Words::from_corpus(corpus, &wanted)?
        } else if let Some(path) = &self.bitext {
            let bitext = Bitext::open(self.reading.file(path))?;
            bitext
                .flaws()
                .iter()
                .for_each(|flaw| say(format_args!("warning: {flaw}; it is left out")));
            Words::from_bitext(&bitext)?
        } else {
            Words::default()
        };
        let aggregation = match self.similarity {
            SimilarityName::Itg => Aggregation::Itg,
            SimilarityName::FScore => Aggregation::FScore,
            SimilarityName::Mean => Aggregation::Mean,
            SimilarityName::Geometric => Aggregation::Geometric,
        };
        Phrases::new(words, aggregation)
    }
}
