//! `sorites count` and `sorites update`: the two halves of an iteration of EM, for batch schedulers.

use std::path::PathBuf;

use sorites_runtime::io::check_replaceable;
use sorites_runtime::{Algorithm, Corpus, Counts, Error, Settings, Trainer};

use crate::common::{Common, spare_inputs};
use crate::failure::{Failure, say};
use crate::loading::show_warnings;
use crate::progress::{Figures, Reporter};
use crate::train::Updating;

/// The options of `count`.
#[derive(clap::Args)]
#[group(skip)]
pub struct Count {
    /// A part of the corpus, or `-` for standard input
    shard: PathBuf,
    /// Write the counts here
    #[arg(short, long, value_name = "FILE", requires = "model")]
    output: PathBuf,
    /// Each line starts with its weight
    #[arg(long)]
    weighted: bool,
    /// Count only the best derivation of each example
    #[arg(long)]
    viterbi: bool,
    /// Put the `normalize` lines of this name first, as `update` will
    #[arg(long, value_name = "NAME")]
    normalize: Option<String>,
    #[command(flatten)]
    pub(crate) common: Common,
}

/// The options of `update`.
#[derive(clap::Args)]
#[group(skip)]
pub struct Update {
    /// The counts of every shard, which are added in this order
    #[arg(required = true, id = "files", value_name = "COUNTS")]
    counts: Vec<PathBuf>,
    /// Write the new model here
    #[arg(short, long, value_name = "FILE", requires = "model")]
    output: PathBuf,
    #[command(flatten)]
    updating: Updating,
    #[command(flatten)]
    pub(crate) common: Common,
}

/// With no corpus, nothing is added to the model, so every shard has the same one.
fn trainer(algorithm: &Algorithm, common: &Common, settings: Settings) -> Result<Trainer, Failure> {
    let (model, corpus) =
        (common.loading.model(algorithm)?, Corpus::from_examples("the counts", []));
    let trainer = Trainer::new(algorithm, model, corpus, settings)?;
    show_warnings(trainer.warnings());
    Ok(trainer)
}

impl Count {
    /// `rules` are the files that the algorithm comes from.
    pub(crate) fn run(self, algorithm: Algorithm, rules: &[PathBuf]) -> Result<(), Failure> {
        let (common, mut settings) = (&self.common, Settings::default());
        spare_inputs(
            &self.output,
            rules.iter().chain([&self.shard]).chain(&common.loading.options.model),
        )?;
        check_replaceable(&self.output)?;
        (settings.viterbi, settings.normalize) = (self.viterbi, self.normalize.clone());
        settings.unknown = common.loading.options.unknown.clone();
        let algorithm = common.strategy.apply(algorithm)?;
        common.threads.run(|| {
            let (shard, mut reporter) =
                (common.loading.corpus(&self.shard, self.weighted, &algorithm)?, Reporter::new(0));
            let counts =
                trainer(&algorithm, common, settings)?.counts(&shard, |it| reporter.observe(it))?;
            Ok(counts.write(&self.output)?)
        })
    }
}

impl Update {
    pub(crate) fn run(self, algorithm: Algorithm, rules: &[PathBuf]) -> Result<(), Failure> {
        spare_inputs(&self.output, rules.iter().chain(&self.counts))?;
        let mut trainer = trainer(&algorithm, &self.common, self.updating.settings())?;
        trainer.model().check_writable(&self.output)?;
        let mut total = trainer.counts(&Corpus::from_examples("nothing", []), |_| ())?;
        for path in &self.counts {
            let refusal =
                |error: Error| Failure::Input(format!("cannot use {}: {error}", path.display()));
            if !total.add(&Counts::read(path)?).map_err(refusal)? {
                say(format_args!(
                    "note: {} is for a shard that is counted already",
                    path.display()
                ));
            }
        }
        if total.examples() == 0 {
            return Err(Failure::Input("no example of these shards has a parse".into()));
        }
        trainer.update(&total)?;
        trainer.model().write(&self.output)?;
        Ok(Figures::of_counts(&total).print(self.common.json)?)
    }
}
