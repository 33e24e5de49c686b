//! `sorites rerank`

use std::io::{self, BufWriter, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use sorites::__runtime::io::check_replaceable;
use sorites::__runtime::stored;
use sorites::__tasks::{KBest, Reranker};
use sorites::{Tree, Treebank};
use sorites_commands::{Failure, Reading, show_warnings, spare_inputs};

/// Choose among the k best parses of one parser, guided by the parses of another
#[derive(clap::Subcommand)]
pub enum Rerank {
    /// Learn the weights by the averaged perceptron
    Train {
        #[command(flatten)]
        lists: Lists,
        /// The guide's tree for each sentence
        #[arg(long, value_name = "FILE")]
        guide: PathBuf,
        /// The right tree for each sentence
        #[arg(long, value_name = "FILE")]
        gold: PathBuf,
        /// Write the weights here
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
        /// How many passes to make
        #[arg(long, value_name = "N", default_value = "5")]
        epochs: NonZeroUsize,
    },
    /// Print the candidate with the best score for each sentence
    Apply {
        #[command(flatten)]
        lists: Lists,
        /// The guide's tree for each sentence
        #[arg(long, value_name = "FILE")]
        guide: PathBuf,
        /// What `rerank train` has written
        #[arg(long, value_name = "FILE")]
        model: PathBuf,
    },
    /// Print the candidate with the best F1 for each sentence, which bounds what reranking can gain
    Oracle {
        #[command(flatten)]
        lists: Lists,
        /// The right tree for each sentence
        #[arg(long, value_name = "FILE")]
        gold: PathBuf,
    },
}

#[derive(clap::Args)]
pub struct Lists {
    /// The output of `sorites parse --kbest`
    kbest: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

impl Rerank {
    pub fn run(self) -> Result<(), Failure> {
        match self {
            Rerank::Train { lists, guide, gold, output, epochs } => {
                spare_inputs(&output, [&lists.kbest, &guide, &gold])?;
                check_replaceable(&output)?;
                let reranker = Reranker::train(
                    &lists.read()?,
                    &lists.trees(&guide)?,
                    &lists.trees(&gold)?,
                    epochs.get(),
                )?;
                Ok(stored::write(&output, &reranker)?)
            }
            Rerank::Apply { lists, guide, model } => print(
                stored::read::<Reranker>(&model)?.rerank(&lists.read()?, &lists.trees(&guide)?)?,
            ),
            Rerank::Oracle { lists, gold } => {
                print(KBest::oracle(&lists.read()?, &lists.trees(&gold)?)?)
            }
        }
    }
}

impl Lists {
    fn read(&self) -> Result<Vec<KBest>, Failure> {
        Ok(KBest::read(&self.reading.file(&self.kbest))?)
    }

    fn trees(&self, path: &Path) -> Result<Treebank, Failure> {
        let treebank = Treebank::read(self.reading.file(path))?;
        show_warnings(treebank.warnings());
        Ok(treebank)
    }
}

/// A sentence with no parse gets the tree with no words.
fn print(trees: Vec<Option<&Tree>>) -> Result<(), Failure> {
    let mut out = BufWriter::new(io::stdout());
    for tree in trees {
        writeln!(out, "{}", tree.map_or("(())".into(), Tree::to_string))?;
    }
    Ok(out.flush()?)
}
