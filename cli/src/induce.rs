//! `sorites induce`

use std::path::PathBuf;

use sorites::{Induction, Treebank};
use sorites_commands::{Failure, Reading, spare_inputs};

/// Read a probabilistic grammar off a treebank
#[derive(clap::Args)]
pub struct Induce {
    /// Trees in Penn brackets
    treebank: PathBuf,
    /// Write the grammar here: in NLTK's format if the name ends in .pcfg, or else as facts
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Binarise long productions, and remember the next H children at each step
    #[arg(long, value_name = "H", default_value_t = 2)]
    horizontal: usize,
    /// Leave long productions whole
    #[arg(long, conflicts_with = "horizontal")]
    whole: bool,
    /// Name this many ancestors in the label of each phrase
    #[arg(long, value_name = "N", default_value_t = Induction::default().parents)]
    parents: usize,
    /// Replace words that occur at most N times by their classes
    #[arg(long, value_name = "N", default_value_t = Induction::default().rare)]
    rare: usize,
    #[command(flatten)]
    reading: Reading,
}

impl Induce {
    pub fn run(self) -> Result<(), Failure> {
        spare_inputs(&self.output, [&self.treebank])?;
        let mut induction = Induction::default();
        induction.horizontal = (!self.whole).then_some(self.horizontal);
        (induction.parents, induction.rare) = (self.parents, self.rare);
        Ok(Treebank::read(self.reading.file(&self.treebank))?
            .induce(&induction)?
            .write(&self.output)?)
    }
}
