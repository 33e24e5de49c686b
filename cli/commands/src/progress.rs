//! What training says while it runs.

use std::collections::HashSet;
use std::io::{self, Write};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde::Serialize;
use sorites_records::json;
use sorites_runtime::{Counts, Iteration, Progress};

use crate::failure::say;

/// It shows only on a terminal, and goes when it is dropped.
pub fn bar(examples: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {percent}%, {eta} left");
    let bar = ProgressBar::new(examples as u64).with_finish(ProgressFinish::AndClear);
    bar.with_style(style.expect("the template is well formed"))
}

/// A progress bar, and the examples that have been left out.
pub struct Reporter {
    bar: ProgressBar,
    /// The corpora and lines that have been reported, so that each is only once.
    reported: HashSet<(String, usize)>,
    skipped: usize,
}

impl Reporter {
    /// For so many examples.
    pub fn new(examples: usize) -> Reporter {
        Reporter { bar: bar(examples), reported: HashSet::new(), skipped: 0 }
    }

    /// Counts an example, and warns of one that is left out.
    pub fn observe(&mut self, Progress { corpus, line, skipped, .. }: Progress) {
        self.bar.inc(1);
        if let Some(reason) = skipped.filter(|_| self.reported.insert((corpus.to_string(), line))) {
            self.bar.suspend(|| {
                say(format_args!("warning: {corpus}:{line}: left out, with no parse: {reason}"))
            });
        }
    }

    /// Runs `print` with the bar out of the way, and says if more or fewer examples are now left
    /// out.
    pub fn between_iterations<R>(
        &mut self,
        iteration: &Iteration,
        remaining: usize,
        print: impl FnOnce() -> R,
    ) -> R {
        self.bar.set_length(self.bar.position().saturating_add(remaining as u64));
        let skipped = iteration.skipped + iteration.held_out_skipped;
        let has_changed = std::mem::replace(&mut self.skipped, skipped) != skipped;
        self.bar.suspend(|| {
            if has_changed {
                say(format_args!(
                    "warning: examples left out of iteration {}: {skipped}",
                    iteration.iteration
                ));
            }
            print()
        })
    }
}

/// The line that an iteration prints.
#[derive(Default, Serialize)]
pub(crate) struct Figures {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub run: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub iteration: Option<usize>,
    pub log_likelihood: f64,
    pub skipped: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub held_out_log_likelihood: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub held_out_skipped: Option<usize>,
    /// Whether the figures are for only the derivations within a beam.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub pruned: bool,
}

impl Figures {
    pub fn of(iteration: &Iteration) -> Figures {
        Figures {
            run: None,
            iteration: Some(iteration.iteration),
            log_likelihood: iteration.log_likelihood,
            skipped: iteration.skipped,
            held_out_log_likelihood: iteration.held_out_log_likelihood,
            held_out_skipped: iteration.held_out_log_likelihood.map(|_| iteration.held_out_skipped),
            pruned: false,
        }
    }

    pub fn of_counts(counts: &Counts) -> Figures {
        Figures {
            log_likelihood: counts.log_likelihood(),
            skipped: counts.skipped(),
            ..Figures::default()
        }
    }

    pub fn print(&self, as_json: bool) -> io::Result<()> {
        let numbers = self.run.into_iter().chain(self.iteration).map(|number| number.to_string());
        let likelihoods = [self.log_likelihood].into_iter().chain(self.held_out_log_likelihood);
        let figures = numbers.chain(likelihoods.map(|likelihood| format!("{likelihood:.9}")));
        let fields = Vec::from_iter(figures.chain(self.pruned.then(|| "pruned".to_string())));
        match writeln!(io::stdout(), "{}", if as_json { json(self) } else { fields.join("\t") }) {
            // The model is the result, and is wanted whether or not anyone reads the figures.
            Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            printed => printed,
        }
    }
}
