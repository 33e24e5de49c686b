//! `sorites train`

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use serde::Serialize;
use sorites_runtime::io::check_replaceable;
use sorites_runtime::{Algorithm, Corpus, Initial, Iteration, Search, Settings, Trainer};

use crate::common::{Common, spare_inputs};
use crate::failure::{Failure, say};
use crate::loading::show_warnings;
use crate::progress::Reporter;
use crate::record;

/// The options of `train`.
#[derive(clap::Args)]
#[group(skip)]
pub struct Train {
    /// One example a line, or `-` for standard input
    pub(crate) corpus: PathBuf,
    /// Write the model here, in the format it came in, or as facts if the name ends in .facts
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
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
    /// Add this to the count of every fact: a Dirichlet prior
    #[arg(long, value_name = "ALPHA", default_value_t = 0.0)]
    prior: f64,
    /// Update by variational Bayes, under the prior
    #[arg(long, requires = "prior")]
    variational: bool,
    /// Drop each fact that names two or more words once its expected count is below this
    #[arg(long, value_name = "COUNT", default_value_t = 0.0)]
    prune: f64,
    /// Count only the best derivation of each example
    #[arg(long)]
    viterbi: bool,
    /// Update after every N examples: stepwise EM
    #[arg(long, value_name = "N")]
    batch: Option<NonZeroUsize>,
    /// How fast the steps of stepwise EM shrink, from 0.5 to 1
    #[arg(long, value_name = "X", default_value_t = Settings::default().step_decay, requires = "batch")]
    step_decay: f64,
    /// Put the `normalize` lines of this name first, such as `conditional` for xr
    #[arg(long, value_name = "NAME")]
    normalize: Option<String>,
    /// Which weights to start from [default: the model's, but uniform in a group that has none]
    #[arg(long, value_enum, value_name = "WEIGHTS")]
    initial: Option<InitialName>,
    /// Start from random weights
    #[arg(long)]
    random_start: bool,
    /// Make N more runs from random weights, and keep the best
    #[arg(long, value_name = "N", default_value_t = 0)]
    restarts: usize,
    /// Save progress here after each iteration, and keep it [default: OUTPUT.checkpoint, until the
    /// end]
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// Go on from a checkpoint [default: the one that this command saves]
    #[arg(long, value_name = "FILE")]
    resume: Option<Option<PathBuf>>,
    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum InitialName {
    /// The model's, normalised in every group
    Normalized,
    /// The model's as they are, with one for a fact that has none
    Given,
}

#[derive(Serialize)]
struct Record {
    #[serde(skip_serializing_if = "Option::is_none")]
    run: Option<usize>,
    iteration: usize,
    log_likelihood: f64,
    skipped: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    held_out_log_likelihood: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    held_out_skipped: Option<usize>,
    /// Whether the figures are for only the derivations within a beam.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pruned: bool,
}

impl Train {
    /// `rules` is the file of the algorithm, if it has one.
    pub(crate) fn run(self, algorithm: Algorithm, rules: Option<&PathBuf>) -> Result<(), Failure> {
        if !self.viterbi
            && matches!(self.common.strategy.search(), Search::BestFirst | Search::AStar)
        {
            return Err(Failure::Usage(
                "best-first search finds only the best derivation, so it needs --viterbi"
                    .to_string(),
            ));
        }
        // A device or a pipe has no folder to keep a checkpoint in.
        let is_file = self.output.is_file() || !self.output.exists();
        let beside_output = is_file.then(|| {
            let mut name = self.output.clone().into_os_string();
            name.push(".checkpoint");
            PathBuf::from(name)
        });
        let checkpoint = self.checkpoint.clone().or(beside_output);
        let inputs = || rules.into_iter().chain([&self.corpus]).chain(&self.held_out);
        spare_inputs(&self.output, inputs())?;
        if let Some(checkpoint) = &checkpoint {
            spare_inputs(checkpoint, inputs().chain(&self.common.loading.model))?;
        }
        let algorithm = self.common.strategy.apply(algorithm)?;
        self.common.threads.run(|| self.train(&algorithm, checkpoint.as_deref()))
    }

    fn train(&self, algorithm: &Algorithm, checkpoint: Option<&Path>) -> Result<(), Failure> {
        let mut trainer = self.trainer(algorithm)?;
        show_warnings(trainer.warnings());
        trainer.model().check_writable(&self.output)?;
        checkpoint.map_or(Ok(()), check_replaceable)?;
        match (&self.resume, checkpoint.filter(|path| path.exists())) {
            (Some(Some(path)), _) => trainer.resume(path)?,
            (Some(None), Some(path)) => trainer.resume(path)?,
            (Some(None), None) => {
                say("note: there is no checkpoint yet, so training starts afresh")
            }
            (None, Some(path)) => say(format_args!(
                "note: starting afresh; --resume would go on from {}",
                path.display()
            )),
            (None, None) => {}
        }

        let mut reporter = Reporter::new(trainer.remaining());
        while let Some(iteration) = trainer.step(|progress| reporter.observe(progress))? {
            checkpoint.map_or(Ok(()), |path| trainer.checkpoint(path))?;
            match reporter
                .between_iterations(&iteration, trainer.remaining(), || self.print(&iteration))
            {
                // The model is the result, and is wanted whether or not anyone reads the figures.
                Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => {}
                printed => printed?,
            }
        }
        drop(reporter);
        trainer.model().write(&self.output)?;
        if let Some(path) = checkpoint.filter(|path| self.checkpoint.is_none() && path.exists()) {
            std::fs::remove_file(path).unwrap_or_else(|cause| {
                say(format_args!("warning: cannot remove {}: {cause}", path.display()))
            });
        }
        Ok(())
    }

    fn trainer(&self, algorithm: &Algorithm) -> Result<Trainer, Failure> {
        let mut settings = Settings::default();
        settings.iterations =
            self.iterations.or(self.tolerance.map(|_| 1000)).unwrap_or(settings.iterations);
        settings.tolerance = self.tolerance.unwrap_or(settings.tolerance);
        (settings.prior, settings.variational, settings.viterbi) =
            (self.prior, self.variational, self.viterbi);
        (settings.batch, settings.step_decay) =
            (self.batch.map(NonZeroUsize::get), self.step_decay);
        (settings.prune, settings.normalize) = (self.prune, self.normalize.clone());
        settings.initial = match self.initial {
            None => Initial::Auto,
            Some(InitialName::Normalized) => Initial::Normalized,
            Some(InitialName::Given) => Initial::Given,
        };
        (settings.random_start, settings.restarts) = (self.random_start, self.restarts);
        (settings.seed, settings.unknown) = (self.common.seed, self.common.loading.unknown.clone());

        let trainer = Trainer::new(
            algorithm,
            self.common.loading.model()?,
            self.corpus(&self.corpus, algorithm)?,
            settings,
        )?;
        Ok(match &self.held_out {
            Some(path) => trainer.with_held_out(self.corpus(path, algorithm)?)?,
            None => trainer,
        })
    }

    fn corpus(&self, path: &Path, algorithm: &Algorithm) -> Result<Corpus, Failure> {
        let corpus = if path == "-" {
            Corpus::from_reader("<stdin>", io::stdin())
        } else {
            Corpus::open(path)
        }?;
        let corpus = corpus.with_format(self.common.loading.format(path, algorithm));
        Ok(if self.weighted { corpus.weighted() } else { corpus })
    }

    fn print(&self, iteration: &Iteration) -> io::Result<()> {
        let record = Record {
            run: (self.restarts > 0).then_some(iteration.run),
            iteration: iteration.iteration,
            log_likelihood: iteration.log_likelihood,
            skipped: iteration.skipped,
            held_out_log_likelihood: iteration.held_out_log_likelihood,
            held_out_skipped: self.held_out.as_ref().map(|_| iteration.held_out_skipped),
            pruned: matches!(self.common.strategy.search(), Search::Beam { .. }),
        };
        let numbers =
            record.run.into_iter().chain([record.iteration]).map(|number| number.to_string());
        let likelihoods = [record.log_likelihood].into_iter().chain(record.held_out_log_likelihood);
        let figures = numbers.chain(likelihoods.map(|likelihood| format!("{likelihood:.9}")));
        let fields: Vec<_> = figures.chain(record.pruned.then(|| "pruned".to_string())).collect();
        writeln!(
            io::stdout(),
            "{}",
            if self.common.json { record::json(&record) } else { fields.join("\t") }
        )
    }
}
