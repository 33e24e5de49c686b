//! `sorites train`

use std::num::NonZeroUsize;
use std::path::PathBuf;

use sorites_runtime::{Algorithm, Initial, Search, Settings, Trainer};

use crate::common::Common;
use crate::failure::Failure;
use crate::loading::show_warnings;
use crate::progress::{Figures, Reporter};
use crate::saving::Saving;

/// The options of `train`.
#[derive(clap::Args)]
#[group(skip)]
pub struct Train {
    /// One example a line, or `-` for standard input
    corpus: PathBuf,
    #[command(flatten)]
    saving: Saving,
    /// The most passes over the corpus [default: 10, or 1000 with --tolerance]
    #[arg(long, value_name = "N")]
    iterations: Option<usize>,
    /// Stop once the log likelihood changes by less than this part of itself
    #[arg(long, value_name = "X")]
    tolerance: Option<f64>,
    /// Each line starts with its weight
    #[arg(long)]
    weighted: bool,
    /// Report the likelihood of this corpus too, and choose among restarts by it
    #[arg(long, value_name = "FILE")]
    held_out: Option<PathBuf>,
    #[command(flatten)]
    updating: Updating,
    /// Count only the best derivation of each example
    #[arg(long)]
    viterbi: bool,
    /// Update after every N examples: stepwise EM
    #[arg(long, value_name = "N")]
    batch: Option<NonZeroUsize>,
    /// How fast the steps of stepwise EM shrink, from 0.5 to 1
    #[arg(long, value_name = "X", default_value_t = Settings::default().step_decay, requires = "batch")]
    step_decay: f64,
    /// Which weights to start from [default: the model's, but uniform in a group that has none]
    #[arg(long, value_enum, value_name = "WEIGHTS")]
    initial: Option<InitialName>,
    /// Give no `init` fact to words that occur together in less than this part of the cases of each
    #[arg(long, value_name = "X", default_value_t = 0.0)]
    prune_init: f64,
    /// Start from random weights
    #[arg(long)]
    random_start: bool,
    /// Make N more runs from random weights, and keep the best
    #[arg(long, value_name = "N", default_value_t = 0)]
    restarts: usize,
    #[command(flatten)]
    pub(crate) common: Common,
}

/// How counts become weights.
#[derive(clap::Args)]
pub struct Updating {
    /// Add this to the count of every fact: a Dirichlet prior
    #[arg(long, value_name = "ALPHA", default_value_t = 0.0)]
    prior: f64,
    /// Update by variational Bayes, under the prior
    #[arg(long, requires = "prior")]
    variational: bool,
    /// Drop each fact that names two or more words once its expected count is below this
    #[arg(long, value_name = "COUNT", default_value_t = 0.0)]
    prune: f64,
    /// Add this to the total of every group, for the outcomes that it has no fact for
    #[arg(long, value_name = "COUNT", default_value_t = 0.0)]
    reserve: f64,
    /// Put the `normalize` lines of this name first, such as `conditional` for xr
    #[arg(long, value_name = "NAME")]
    normalize: Option<String>,
}

impl Updating {
    pub(crate) fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        (settings.prior, settings.variational) = (self.prior, self.variational);
        (settings.prune, settings.normalize) = (self.prune, self.normalize.clone());
        settings.reserve = self.reserve;
        settings
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum InitialName {
    /// The model's, normalised in every group
    Normalized,
    /// The model's as they are, with one for a fact that has none
    Given,
}

impl Train {
    /// `rules` are the files that the algorithm comes from.
    pub(crate) fn run(self, algorithm: Algorithm, rules: &[PathBuf]) -> Result<(), Failure> {
        if !self.viterbi && self.common.strategy.search().check_result(false).is_err() {
            return Err(Failure::Usage(
                "best-first search finds only the best derivation, so it needs --viterbi"
                    .to_string(),
            ));
        }
        let inputs = Vec::from_iter(rules.iter().chain([&self.corpus]).chain(&self.held_out));
        self.saving.check(&inputs, &self.common.loading.options.model)?;
        let algorithm = self.common.strategy.apply(algorithm)?;
        self.common.threads.run(|| self.train(&algorithm))
    }

    fn train(&self, algorithm: &Algorithm) -> Result<(), Failure> {
        let mut trainer = self.trainer(algorithm)?;
        show_warnings(trainer.warnings());
        let mut session = self.saving.begin(&mut trainer)?;
        let mut reporter = Reporter::new(trainer.remaining());
        while let Some(iteration) = trainer.step(|progress| reporter.observe(progress))? {
            session.save(&trainer)?;
            let figures = Figures {
                run: (self.restarts > 0).then_some(iteration.run),
                pruned: matches!(
                    self.common.strategy.search(),
                    Search::Beam { .. } | Search::CoarseToFine { .. }
                ),
                ..Figures::of(&iteration)
            };
            reporter.between_iterations(&iteration, trainer.remaining(), || {
                figures.print(self.common.json)
            })?;
        }
        drop(reporter);
        session.finish(&trainer)
    }

    fn trainer(&self, algorithm: &Algorithm) -> Result<Trainer, Failure> {
        let mut settings = self.updating.settings();
        settings.iterations =
            self.iterations.or(self.tolerance.map(|_| 1000)).unwrap_or(settings.iterations);
        settings.tolerance = self.tolerance.unwrap_or(settings.tolerance);
        (settings.viterbi, settings.prune_init) = (self.viterbi, self.prune_init);
        (settings.batch, settings.step_decay) =
            (self.batch.map(NonZeroUsize::get), self.step_decay);
        settings.initial = match self.initial {
            None => Initial::Auto,
            Some(InitialName::Normalized) => Initial::Normalized,
            Some(InitialName::Given) => Initial::Given,
        };
        (settings.random_start, settings.restarts) = (self.random_start, self.restarts);
        (settings.seed, settings.unknown) =
            (self.common.seed, self.common.loading.options.unknown.clone());

        let loading = &self.common.loading;
        let corpus = |path| loading.corpus(path, self.weighted, algorithm);
        let trainer =
            Trainer::new(algorithm, loading.model(algorithm)?, corpus(&self.corpus)?, settings)?;
        Ok(match &self.held_out {
            Some(path) => trainer.with_held_out(corpus(path)?)?,
            None => trainer,
        })
    }
}
