//! `sorites blend`

use std::path::PathBuf;

use sorites::__tasks::dependencies::{Blender, Document, Weights};
use sorites_commands::{Failure, Reading, Threads, say};

use super::printing::print_each;

/// Blend several parses of the same sentences into the trees with the most votes
#[derive(clap::Args)]
pub struct Blend {
    /// Files in CoNLL-U. All but the heads and relations comes from the first
    #[arg(required = true)]
    parses: Vec<PathBuf>,
    /// Take the maximum spanning tree, whose arcs may cross, and not the best projective tree
    #[arg(long)]
    spanning_tree: bool,
    /// What the vote of each file counts for, with commas between [default: 1 each]
    #[arg(long, value_name = "W,W,...", value_delimiter = ',', conflicts_with = "gold")]
    weights: Vec<f64>,
    /// Weigh each vote by how often its parser is right about words with that tag in these trees
    #[arg(long, value_name = "FILE", requires = "held_out")]
    gold: Option<PathBuf>,
    /// What each parser makes of the sentences of --gold, in the same order and with commas between
    #[arg(long, value_name = "FILE,FILE,...", value_delimiter = ',', requires = "gold")]
    held_out: Vec<PathBuf>,
    /// Then adjust the weights for so many rounds, to mend the errors in the blend of those
    #[arg(long, value_name = "N", requires = "gold")]
    learn: Option<usize>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    threads: Threads,
}

impl Blend {
    pub fn run(self) -> Result<(), Failure> {
        let given = self.given_weights()?;
        let (documents, blender) = (self.read(&self.parses)?, Blender::new(self.spanning_tree)?);
        self.threads.run(|| {
            let weights = match &self.gold {
                Some(gold) => {
                    self.held_out_weights(&blender, &Document::read(&self.reading.file(gold))?)?
                }
                None => given,
            };
            print_each(&documents[0], |at| {
                Ok(Some(blender.blend(&documents, at, &weights)?.to_string()))
            })
        })
    }

    fn read(&self, paths: &[PathBuf]) -> Result<Vec<Document>, Failure> {
        let documents = paths.iter().map(|path| Document::read(&self.reading.file(path)));
        let documents = documents.collect::<Result<Vec<_>, _>>()?;
        documents[1..].iter().try_for_each(|other| documents[0].check_words(other))?;
        let headless = documents.iter().filter_map(|it| it.check_heads().err());
        headless.for_each(|it| say(format_args!("warning: {it}")));
        Ok(documents)
    }

    fn given_weights(&self) -> Result<Weights, Failure> {
        let count = self.parses.len();
        if self.gold.is_some() && self.held_out.len() != count {
            return Err(Failure::Usage("--held-out takes a file for each parser".into()));
        }
        let weights = if self.weights.is_empty() { vec![1.0; count] } else { self.weights.clone() };
        if weights.len() != count || weights.iter().any(|it| !(1e-6..=1e6).contains(it)) {
            return Err(Failure::Usage(
                "--weights takes a number from 1e-6 to 1e6 for each file".into(),
            ));
        }
        Ok(Weights::for_all_tags(weights))
    }

    fn held_out_weights(&self, blender: &Blender, gold: &Document) -> Result<Weights, Failure> {
        let parses = self.read(&self.held_out)?;
        gold.check_heads()?;
        gold.check_words(&parses[0])?;
        let weights = Weights::by_accuracy(gold, &parses);
        Ok(self
            .learn
            .into_iter()
            .try_fold(weights, |it, rounds| blender.learn(it, gold, &parses, rounds))?)
    }
}
