//! `sorites induce`

use std::path::PathBuf;

use sorites::__runtime::io::check_replaceable;
use sorites::Induction;
use sorites_commands::{Failure, Reading, show_warnings, spare_inputs};

/// Read a probabilistic grammar off a treebank
#[derive(clap::Args)]
pub struct Induce {
    /// Files of trees in Penn brackets, or folders of those
    #[arg(required = true)]
    treebank: Vec<PathBuf>,
    /// Write the grammar here: as productions if the name ends in .pcfg, or else as facts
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
    /// Spell the labels so that NLTK can load the .pcfg file, as it otherwise cannot
    #[arg(long)]
    nltk: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Induce {
    pub fn run(self) -> Result<(), Failure> {
        let treebank = self.reading.files(&self.treebank);
        for named in &treebank {
            let files = Vec::from_iter(named.files()?.iter().map(|it| it.path().to_path_buf()));
            spare_inputs(&self.output, &files)?;
        }
        check_replaceable(&self.output)?;
        let mut induction = Induction::default();
        induction.horizontal = (!self.whole).then_some(self.horizontal);
        (induction.parents, induction.rare) = (self.parents, self.rare);
        induction.for_nltk = self.nltk;
        let (grammar, warnings) = induction.read_off(&treebank)?;
        show_warnings(&warnings);
        Ok(grammar.write(&self.output)?)
    }
}
