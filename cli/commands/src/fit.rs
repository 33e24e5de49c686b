//! `sorites fit`

use std::path::PathBuf;

use sorites_runtime::{Algorithm, FitSettings, Fitter};

use crate::common::Common;
use crate::failure::Failure;
use crate::loading::show_warnings;
use crate::progress::{Figures, Reporter};
use crate::saving::Saving;

/// The options of `fit`.
#[derive(clap::Args)]
#[group(skip)]
pub struct Fit {
    /// CoNLL-U, or lines of an input, `|||` and its gold outputs; `-` for standard input
    corpus: PathBuf,
    #[command(flatten)]
    saving: Saving,
    /// The most steps of L-BFGS
    #[arg(long, value_name = "N", default_value_t = FitSettings::default().iterations)]
    iterations: usize,
    /// Stop once a step gains less than this part of the objective
    #[arg(long, value_name = "X", default_value_t = FitSettings::default().tolerance)]
    tolerance: f64,
    /// Take half of this times the squared coefficients off the log likelihood
    #[arg(long, value_name = "X", default_value_t = FitSettings::default().l2)]
    l2: f64,
    /// Each line starts with its weight
    #[arg(long)]
    weighted: bool,
    #[command(flatten)]
    pub(crate) common: Common,
}

impl Fit {
    /// `rules` are the files that the algorithm comes from.
    pub(crate) fn run(self, algorithm: Algorithm, rules: &[PathBuf]) -> Result<(), Failure> {
        let inputs = Vec::from_iter(rules.iter().chain([&self.corpus]));
        self.saving.check(&inputs, &self.common.loading.options.model)?;
        let algorithm = self.common.strategy.apply(algorithm)?;
        self.common.threads.run(|| self.fit(&algorithm))
    }

    fn fit(&self, algorithm: &Algorithm) -> Result<(), Failure> {
        let (loading, mut settings) = (&self.common.loading, FitSettings::default());
        (settings.iterations, settings.tolerance) = (self.iterations, self.tolerance);
        (settings.l2, settings.unknown) = (self.l2, loading.options.unknown.clone());
        let (model, corpus) =
            (loading.model(algorithm)?, loading.corpus(&self.corpus, self.weighted, algorithm)?);
        let mut reporter = Reporter::new(0);
        let mut fitter =
            Fitter::new(algorithm, model, &corpus, settings, |it| reporter.observe(it))?;
        drop(reporter);
        show_warnings(fitter.warnings());

        let mut session = self.saving.begin(&mut fitter)?;
        while let Some(iteration) = fitter.step()? {
            session.save(&fitter)?;
            Figures::of(&iteration).print(self.common.json)?;
        }
        session.finish(&fitter)
    }
}
