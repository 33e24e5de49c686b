//! `sorites mt`

mod language_model;
mod meant;
mod score;
mod train;
mod translate;

use sorites_commands::Failure;

/// Translate: train a model on a bitext, apply it, and score the result
#[derive(clap::Subcommand)]
pub enum Mt {
    Train(train::Train),
    Translate(translate::Translate),
    Score(score::Score),
    Meant(meant::Meant),
    Lm(language_model::Estimate),
    Perplexity(language_model::Perplexity),
}

impl Mt {
    pub fn run(self) -> Result<(), Failure> {
        match self {
            Mt::Train(train) => train.run(),
            Mt::Translate(translate) => translate.run(),
            Mt::Score(score) => score.run(),
            Mt::Meant(meant) => meant.run(),
            Mt::Lm(estimate) => estimate.run(),
            Mt::Perplexity(perplexity) => perplexity.run(),
        }
    }
}
