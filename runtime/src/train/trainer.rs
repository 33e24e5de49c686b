//! Runs EM: iterations within a run, and runs from several starts.

use std::fmt;

use super::checkpoint::State;
use super::corpus::Survey;
use super::expect::{Expecter, Observer, Pass, Tally, Totals};
use super::maximise::{maximise, normalise};
use super::stepwise::Stepwise;
use super::{Corpus, Counts, Progress, Settings, init};
use crate::algorithm::Algorithm;
use crate::error::{Error, Warning};
use crate::ground::Ground;
use crate::model::Model;
use crate::parser::Parser;
use crate::random::Random;

/// Trains the parameters of any algorithm by EM, on rayon's current thread pool.
///
/// The facts that a `normalize` line matches are trained, and all others keep their weights. So
/// does a group that no example uses.
pub struct Trainer {
    algorithm: Algorithm,
    /// The model with the weights that every run starts from.
    pub(super) start: Model,
    pub(super) corpus: (Corpus, Survey),
    pub(super) held_out: Option<(Corpus, Survey)>,
    pub(super) settings: Settings,
    pub(super) state: State,
    /// Has the facts whose current weights are not zero.
    parser: Parser,
    warnings: Vec<Warning>,
}

/// One pass over the corpus. Its figures are for the weights before its update.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Iteration {
    /// Which run it belongs to, from 1.
    pub run: usize,
    /// Its number within that run, from 1.
    pub iteration: usize,
    /// The sum of the natural logarithms of the examples' weights, or of their best derivations' in
    /// Viterbi EM. In stepwise EM each is under the weights before its own batch.
    pub log_likelihood: f64,
    /// How many examples were left out of that, for want of a parse.
    pub skipped: usize,
    /// The log likelihood of the held-out corpus, if there is one.
    pub held_out_log_likelihood: Option<f64>,
    /// How many examples were left out of that.
    pub held_out_skipped: usize,
}

impl Trainer {
    /// Prepares to train `model`, which may be empty.
    ///
    /// A parameter that has no facts gets them from its `init` rules. Those, and the groups in
    /// which the model gives no weight at all, are normalised first.
    pub fn new(
        algorithm: &Algorithm,
        mut model: Model,
        corpus: Corpus,
        settings: Settings,
    ) -> Result<Trainer, Error> {
        settings.check()?;
        let (survey, given) = (corpus.survey(algorithm.program.tapes.len())?, model.entries.len());
        if !algorithm.program.inits.is_empty() {
            init::initialise(&Parser::new(algorithm, &model)?, &corpus, &mut model)?;
        }
        let parser = parser(algorithm, &model, &settings)?;
        if parser.ground.groups().count == 0 {
            let cause = match algorithm.program.groups.is_empty() {
                true => "the rules have no `normalize` line, to say which weights sum to one",
                false => "no `normalize` line matches any fact; give a model, or add `init` rules",
            };
            return Err(Error::CannotTrain(cause.to_string()));
        }
        let weights = first_weights(&parser.ground, &model, given);
        let (start, warnings) = (model.with_weights(&weights), parser.warnings().to_vec());
        let (algorithm, state) = (algorithm.clone(), State::default());
        let mut trainer = Trainer {
            algorithm,
            start,
            corpus: (corpus, survey),
            held_out: None,
            settings,
            state,
            parser,
            warnings,
        };
        trainer.start_run()?;
        Ok(trainer)
    }

    /// Reports the likelihood of this corpus too, and chooses among runs by it.
    pub fn with_held_out(self, corpus: Corpus) -> Result<Trainer, Error> {
        let survey = corpus.survey(self.algorithm.program.tapes.len())?;
        Ok(Trainer { held_out: Some((corpus, survey)), ..self })
    }

    /// What [`Parser::warnings`] says of the first model.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The most times that the remaining steps will report [`Progress`].
    pub fn remaining(&self) -> usize {
        let (Settings { iterations, restarts, .. }, state) = (&self.settings, &self.state);
        let (training, held_out) =
            (self.corpus.1.examples, self.held_out.as_ref().map(|held_out| held_out.1.examples));
        let own = if state.has_converged { 0 } else { iterations.saturating_sub(state.iterations) };
        let later = restarts.saturating_sub(state.restarts);
        let passes = later.saturating_mul(*iterations).saturating_add(own);
        let scorings =
            if *restarts > 0 && state.restarts <= *restarts { later.saturating_add(1) } else { 0 };
        passes
            .saturating_mul(training + held_out.unwrap_or(0))
            .saturating_add(scorings.saturating_mul(held_out.unwrap_or(training)))
    }

    /// Makes one iteration, or returns `None` when training is over. `observe` hears of each
    /// example.
    pub fn step(
        &mut self,
        mut observe: impl FnMut(Progress) + Send,
    ) -> Result<Option<Iteration>, Error> {
        while self.state.has_converged || self.state.iterations >= self.settings.iterations {
            if self.settings.restarts == 0 || self.state.restarts > self.settings.restarts {
                return Ok(None);
            }
            self.finish_run(&mut observe)?;
        }
        let held_out = self
            .held_out
            .as_ref()
            .map(|(corpus, _)| self.pass(corpus, Pass::Likelihood, &mut observe));
        let held_out = held_out.transpose()?.map(|totals| totals.tally);
        let Tally { log_likelihood, skipped, .. } = self.iterate(&mut observe)?;

        let state = &mut self.state;
        let change = state
            .last_log_likelihood
            .replace(log_likelihood)
            .map(|last| (log_likelihood - last).abs());
        state.has_converged = change.is_some_and(|change| {
            change < self.settings.tolerance * log_likelihood.abs().max(f64::MIN_POSITIVE)
        });
        state.iterations += 1;
        Ok(Some(Iteration {
            run: state.restarts + 1,
            iteration: state.iterations,
            log_likelihood,
            skipped,
            held_out_log_likelihood: held_out.map(|tally| tally.log_likelihood),
            held_out_skipped: held_out.map_or(0, |tally| tally.skipped),
        }))
    }

    /// The model with the current weights. Once training is over, they are those of the best run.
    pub fn model(&self) -> Model {
        self.start.with_weights(&self.state.weights)
    }

    /// The expected counts of any corpus under the current weights. With [`Trainer::update`], this
    /// is an iteration in two halves, so that the first can be shared out.
    pub fn counts(
        &self,
        corpus: &Corpus,
        mut observe: impl FnMut(Progress) + Send,
    ) -> Result<Counts, Error> {
        Ok(Counts::new(&self.model(), self.pass(corpus, self.counting(), &mut observe)?))
    }

    /// Replaces the current weights by those that counts made under them call for.
    pub fn update(&mut self, counts: &Counts) -> Result<(), Error> {
        let counts = counts.under(&self.model())?;
        self.maximise(counts, |fact| counts[fact] > 0.0)
    }

    fn counting(&self) -> Pass {
        if self.settings.viterbi { Pass::BestCounts } else { Pass::ExpectedCounts }
    }

    fn pass(&self, corpus: &Corpus, pass: Pass, observe: Observer) -> Result<Totals, Error> {
        Expecter::new(&self.parser, &self.state.weights, pass)?.run(
            corpus,
            corpus.examples()?,
            observe,
        )
    }

    /// Goes over the corpus once, and updates the weights after each batch.
    fn iterate(&mut self, observe: Observer) -> Result<Tally, Error> {
        let (corpus, size) = (self.corpus.0.clone(), self.corpus.1.examples);
        let (mut examples, mut tally) = (corpus.examples()?.peekable(), Tally::default());
        while examples.peek().is_some() {
            let batch = examples.by_ref().take(self.settings.batch.unwrap_or(usize::MAX));
            let totals = Expecter::new(&self.parser, &self.state.weights, self.counting())?
                .run(&corpus, batch, observe)?;
            tally.add(totals.tally);
            match self.settings.batch {
                None => self.maximise(&totals.counts, |fact| totals.counts[fact] > 0.0)?,
                Some(_) => self.move_towards(&totals, size)?,
            }
        }
        match tally {
            Tally { examples, skipped, .. } if examples + skipped != size => {
                Err(format!("{} has changed since training began", corpus.name))
            }
            Tally { examples: 0, skipped: 0, .. } => {
                Err(format!("{} has no examples", corpus.name))
            }
            Tally { examples: 0, .. } => Err(format!("no example of {} has a parse", corpus.name)),
            _ => Ok(tally),
        }
        .map_err(Error::CannotTrain)
    }

    fn move_towards(&mut self, batch: &Totals, corpus_size: usize) -> Result<(), Error> {
        let mut stepwise =
            self.state.stepwise.take().unwrap_or_else(|| Stepwise::new(&self.state.weights));
        stepwise.move_towards(batch, corpus_size, self.settings.step_decay);
        self.maximise(&stepwise.counts, |fact| stepwise.is_used[fact])?;
        self.state.stepwise = Some(stepwise);
        Ok(())
    }

    fn maximise(&mut self, counts: &[f64], is_used: impl Fn(usize) -> bool) -> Result<(), Error> {
        let before = self.state.weights.clone();
        maximise(&self.parser.ground, counts, is_used, &self.settings, &mut self.state.weights);
        for (weight, _) in
            self.state.weights.iter_mut().zip(before).filter(|(weight, before)| **weight != *before)
        {
            *weight = self.start.format.representable(*weight);
        }
        self.reground()
    }

    /// Makes the parser anew if the facts that have weight are no longer its own. Training thus
    /// depends on nothing but the current weights, which is what lets it resume exactly.
    pub(super) fn reground(&mut self) -> Result<(), Error> {
        let (ground, weights) = (&self.parser.ground, &self.state.weights);
        let is_parameter = ground.parameter_mask(&self.start);
        let weighted = (0..weights.len()).filter(|&fact| weights[fact] > 0.0 && is_parameter[fact]);
        if !weighted.eq(ground.facts.iter().copied()) {
            self.parser = parser(&self.algorithm, &self.model(), &self.settings)?;
        }
        Ok(())
    }

    fn start_run(&mut self) -> Result<(), Error> {
        let State { restarts, best, .. } = std::mem::take(&mut self.state);
        self.state = State {
            restarts,
            best,
            weights: self.start.facts().map(|fact| fact.weight()).collect(),
            ..State::default()
        };
        self.reground()?;
        if restarts == 0 && !self.settings.random_start {
            return Ok(());
        }
        // From equal weights, this draws each distribution uniformly from all that there are.
        let mut random = Random::new(self.settings.seed, restarts as u64);
        let mut weights = self.state.weights.clone();
        let drawn: Vec<_> =
            weights.iter().map(|weight| weight * (f64::EPSILON - random.uniform().ln())).collect();
        maximise(&self.parser.ground, &drawn, |_| true, &Settings::default(), &mut weights);
        self.state.weights =
            weights.into_iter().map(|weight| self.start.format.representable(weight)).collect();
        self.reground()
    }

    /// Scores the run, and starts the next or settles on the best.
    fn finish_run(&mut self, observe: Observer) -> Result<(), Error> {
        let score = self
            .pass(&self.held_out.as_ref().unwrap_or(&self.corpus).0, Pass::Likelihood, observe)?
            .tally;
        let rank = |tally: &Tally| (tally.examples, tally.log_likelihood);
        let state = &mut self.state;
        let best = state
            .best
            .take()
            .filter(|best| rank(&best.0) >= rank(&score))
            .unwrap_or_else(|| (score, state.weights.clone()));
        state.restarts += 1;
        if state.restarts <= self.settings.restarts {
            state.best = Some(best);
            return self.start_run();
        }
        (state.weights, state.has_converged) = (best.1, true);
        self.reground()
    }
}

/// The model's weights, normalised in each group for which none of its first `given` facts has one.
fn first_weights(ground: &Ground, model: &Model, given: usize) -> Vec<f64> {
    let (groups, mut weights): (_, Vec<_>) =
        (ground.groups(), model.facts().map(|fact| fact.weight()).collect());
    let is_written = |fact: usize| fact < given && model.entries[fact].weight.is_some();
    let written = groups.totals(ground.facts.iter().map(|&fact| f64::from(is_written(fact))));
    let mut is_bare = vec![false; weights.len()];
    for (&fact, group) in ground.facts.iter().zip(&groups.of) {
        is_bare[fact] = group.is_some_and(|group| written[group] == 0.0);
    }
    normalise(ground, |fact| is_bare[fact], &mut weights);
    weights
}

fn parser(algorithm: &Algorithm, model: &Model, settings: &Settings) -> Result<Parser, Error> {
    let parser = Parser::new(algorithm, model)?;
    match &settings.unknown {
        Some(token) => parser.with_unknown(token),
        None => Ok(parser),
    }
}

impl fmt::Debug for Trainer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Trainer").field("settings", &self.settings).finish_non_exhaustive()
    }
}
