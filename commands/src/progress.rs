//! What training says on standard error while it runs.

use std::collections::HashSet;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use sorites_runtime::{Iteration, Progress};

use crate::failure::say;

/// It shows only on a terminal, and goes when it is dropped.
pub fn bar(examples: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {percent}%, {eta} left");
    let bar = ProgressBar::new(examples as u64).with_finish(ProgressFinish::AndClear);
    bar.with_style(style.expect("the template is well formed"))
}

/// A progress bar, and the examples that have been left out.
pub(crate) struct Reporter {
    bar: ProgressBar,
    /// The corpora and lines that have been reported, so that each is only once.
    reported: HashSet<(String, usize)>,
    skipped: usize,
}

impl Reporter {
    pub fn new(examples: usize) -> Reporter {
        Reporter { bar: bar(examples), reported: HashSet::new(), skipped: 0 }
    }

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
