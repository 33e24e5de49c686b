//! Runs EM: iterations within a run, and runs from several starts.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, OnceLock};

use sorites_ir::Program;

use super::counts::Counts;
use super::expect::{Expecter, Pass, Tally, Totals};
use super::maximise::{groups_where, maximise};
use super::settings::{Initial, Settings};
use super::state::State;
use super::stepwise::Stepwise;
use super::ties::Ties;
use crate::core::error::{Error, Warning};
use crate::core::model::{Fact, Model};
use crate::core::pages;
use crate::core::random::Random;
use crate::engine::algorithm::Algorithm;
use crate::engine::ground::Ground;
use crate::engine::parser::Parser;
use crate::learn::corpus::{Corpus, Survey};
use crate::learn::fingerprint::Fingerprint;
use crate::learn::init::{self, Initialised};
use crate::learn::progress::{Iteration, Observer, Progress};

/// Trains the parameters of any algorithm by EM, on rayon's current thread pool.
///
/// The facts that a `normalize` line matches are trained, and all others keep their weights. So
/// does a group that no example uses.
pub struct Trainer {
    pub(super) algorithm: Algorithm,
    /// Has the current weights, as the state and the parser do.
    pub(super) model: Model,
    /// That of the model's facts.
    pub(super) fingerprint: OnceLock<String>,
    /// That of its facts with their current weights.
    weighted_fingerprint: OnceLock<String>,
    /// The weights that every run starts from, while there are more runs to come.
    start: Option<Arc<Vec<f64>>>,
    pub(super) corpus: (Corpus, Survey),
    pub(super) held_out: Option<(Corpus, Survey)>,
    pub(super) settings: Settings,
    pub(super) state: State,
    ties: Ties,
    prior: Option<Prior>,
    pub(super) parser: Parser,
}

/// Gives a fact a prior count of its own.
type Prior = Box<dyn Fn(Fact) -> f64 + Send + Sync + UnwindSafe + RefUnwindSafe>;

impl Trainer {
    /// Prepares to train `model`, which may be empty.
    ///
    /// A parameter that has no facts gets them from its `init` and `seed` rules. Those, and the groups in
    /// which the model gives no weight at all, are normalised first.
    pub fn new(
        algorithm: &Algorithm,
        model: Model,
        corpus: Corpus,
        settings: Settings,
    ) -> Result<Trainer, Error> {
        settings.check()?;
        let named =
            settings.normalize.as_ref().map(|name| algorithm.with_groups(name)).transpose()?;
        let algorithm = named.as_ref().unwrap_or(algorithm);
        check_braces(&algorithm.program)?;
        let survey = corpus.survey(&algorithm.program)?;
        let model = model.as_read_by(&algorithm.program)?.into_owned();
        let Initialised { model, given, refusal } = init::initialise(
            algorithm,
            model,
            corpus.examples()?,
            corpus.format,
            settings.prune_init,
        )?;
        let mut parser = Parser::new(algorithm, &model)?;
        if let Some(token) = &settings.unknown {
            parser = parser.with_unknown(token)?;
        }
        if parser.ground().groups().count == 0 {
            if let Some((line, error)) = refusal.filter(|_| !algorithm.program.groups.is_empty()) {
                return Err(corpus.error(line, error));
            }
            let cause = match algorithm.program.groups.is_empty() {
                true => "the rules have no `normalize` line, to say which weights sum to one",
                false if survey.examples == 0 => &format!("{} has no examples", corpus.name),
                false => "no `normalize` line matches any fact; give a model, or add `init` rules",
            };
            return Err(Error::CannotTrain(cause.to_string()));
        }
        let unused = "training does not use the bias before a production; --prior gives one to all";
        parser
            .warnings
            .extend(model.provenance.first_prior.map(|line| model.warning(line, unused.into())));
        parser.warnings.extend(corpus.dropped_heads(&parser)?);
        let weights = Arc::new(first_weights(parser.ground(), &model, given, settings.initial));
        let mut trainer = Trainer {
            algorithm: algorithm.clone(),
            start: (settings.restarts > 0).then(|| weights.clone()),
            fingerprint: OnceLock::new(),
            weighted_fingerprint: OnceLock::new(),
            ties: Ties::new(model.ties().into_iter().map(|tie| tie.1), parser.ground().groups()),
            prior: None,
            corpus: (corpus, survey),
            held_out: None,
            state: State::default(),
            model: { model }.reweighed(weights.clone()),
            settings,
            parser,
        };
        trainer.start_run(weights)?;
        Ok(trainer)
    }

    /// Reports the likelihood of this corpus too, and chooses among runs by it.
    pub fn with_held_out(self, corpus: Corpus) -> Result<Trainer, Error> {
        let survey = corpus.survey(&self.algorithm.program)?;
        Ok(Trainer { held_out: Some((corpus, survey)), ..self })
    }

    /// In each update, adds what `prior` says to the count of each fact that is used and not pruned. Checkpoints do not record it.
    #[doc(hidden)]
    pub fn with_prior(self, prior: Prior) -> Trainer {
        Trainer { prior: Some(prior), ..self }
    }

    /// What [`Parser::warnings`] says of the first model, and then any warning about a checkpoint.
    pub fn warnings(&self) -> &[Warning] {
        self.parser.warnings()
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
        self.advance(&mut observe, Trainer::iterate)
    }

    /// The same, but `count` has the corpus counted elsewhere, under the model that it is given.
    pub fn step_by<E: From<Error>>(
        &mut self,
        count: impl FnOnce(Model) -> Result<Counts, E>,
    ) -> Result<Option<Iteration>, E> {
        if self.settings.batch.is_some() {
            return Err(Error::Setting("stepwise EM cannot be counted elsewhere").into());
        }
        self.advance(&mut |_| (), |trainer, _| {
            let counts = count(trainer.model())?;
            let tally =
                trainer.checked(counts.tally, "has more or fewer examples than its shards")?;
            Ok(trainer.update(&counts).map(|()| tally)?)
        })
    }

    fn advance<E: From<Error>>(
        &mut self,
        observe: Observer,
        iterate: impl FnOnce(&mut Trainer, Observer) -> Result<Tally, E>,
    ) -> Result<Option<Iteration>, E> {
        while self.state.has_converged || self.state.iterations >= self.settings.iterations {
            if self.settings.restarts == 0 || self.state.restarts > self.settings.restarts {
                return Ok(None);
            }
            self.finish_run(observe)?;
        }
        let held_out =
            self.held_out.as_ref().map(|(corpus, _)| self.pass(corpus, Pass::Likelihood, observe));
        let held_out = held_out.transpose()?.map(|totals| totals.tally);
        let Tally { log_likelihood, skipped, .. } = iterate(self, observe)?;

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
        self.model.clone()
    }

    /// The expected counts of any corpus under the current weights. With [`Trainer::update`], this
    /// is an iteration in two halves, so that the first can be shared out.
    pub fn counts(
        &self,
        corpus: &Corpus,
        mut observe: impl FnMut(Progress) + Send,
    ) -> Result<Counts, Error> {
        let survey = corpus.survey(&self.algorithm.program)?;
        let shard = (survey.examples > 0).then(|| corpus.identity(&survey));
        Ok(Counts::new(
            self.weighted_fingerprint(),
            shard,
            self.pass(corpus, self.counting(), &mut observe)?,
        ))
    }

    /// Replaces the current weights by those that counts made under them call for.
    pub fn update(&mut self, counts: &Counts) -> Result<(), Error> {
        self.maximise(
            counts.under(self.weighted_fingerprint(), self.model.weights.len())?.to_vec(),
            None,
        )
    }

    fn weighted_fingerprint(&self) -> &str {
        self.weighted_fingerprint.get_or_init(|| Fingerprint::of(&self.model, |fact| fact.weight()))
    }

    fn counting(&self) -> Pass {
        if self.settings.viterbi { Pass::BestCounts } else { Pass::ExpectedCounts }
    }

    fn pass(&self, corpus: &Corpus, pass: Pass, observe: Observer) -> Result<Totals, Error> {
        Expecter::new(&self.parser, pass).run(corpus, corpus.examples()?, observe)
    }

    /// Goes over the corpus once, and updates the weights after each batch.
    fn iterate(&mut self, observe: Observer) -> Result<Tally, Error> {
        let (corpus, size) = (self.corpus.0.clone(), self.corpus.1.examples);
        let (mut examples, mut tally) = (corpus.examples()?.peekable(), Tally::default());
        while examples.peek().is_some() {
            let batch = examples.by_ref().take(self.settings.batch.unwrap_or(usize::MAX));
            let totals =
                Expecter::new(&self.parser, self.counting()).run(&corpus, batch, observe)?;
            tally.add(totals.tally);
            match self.settings.batch {
                None => self.maximise(totals.counts, None)?,
                Some(_) => self.move_towards(&totals, size)?,
            }
        }
        self.checked(tally, "has changed since training began")
    }

    /// Refuses a pass that has missed examples, as `mismatch` explains, or has parsed none.
    fn checked(&self, tally: Tally, mismatch: &str) -> Result<Tally, Error> {
        let (corpus, survey) = &self.corpus;
        match tally {
            Tally { examples, skipped, .. } if examples + skipped != survey.examples => {
                Err(format!("{} {mismatch}", corpus.name))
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
        self.maximise(stepwise.counts.clone(), Some(&stepwise.is_used))?;
        self.state.stepwise = Some(stepwise);
        Ok(())
    }

    /// A fact is in use if it has a count, unless `is_used` says otherwise.
    fn maximise(&mut self, mut counts: Vec<f64>, is_used: Option<&[bool]>) -> Result<(), Error> {
        if let Some(prior) = &self.prior {
            let facts = self.model.facts().zip(&mut counts);
            facts
                .filter(|it| *it.1 > self.settings.prune)
                .for_each(|(fact, count)| *count += prior(fact));
        }
        let ground = self.parser.ground();
        let used = groups_where(ground, |fact| is_used.map_or(counts[fact] > 0.0, |it| it[fact]));
        let (groups, prior) = (ground.groups(), self.settings.prior);
        let totals = (!self.ties.is_empty()).then(|| groups.totals(|fact| counts[fact] + prior));
        let mut weights = maximise(ground, counts, &used, &self.settings);
        totals.iter().for_each(|totals| self.ties.apply(&mut weights, groups, totals));
        self.update_to(weights)
    }

    fn update_to(&mut self, mut weights: Vec<f64>) -> Result<(), Error> {
        let changed =
            weights.iter_mut().zip(&*self.state.weights).filter(|(new, old)| **new != **old);
        changed.for_each(|(weight, _)| *weight = self.model.format.representable(*weight));
        self.set_weights(Arc::new(weights))
    }

    pub(super) fn set_weights(&mut self, weights: Arc<Vec<f64>>) -> Result<(), Error> {
        (self.state.weights, self.model.weights) = (weights.clone(), weights);
        self.weighted_fingerprint.take();
        self.parser.reweigh(&self.algorithm, &self.model)
    }

    fn start_run(&mut self, weights: Arc<Vec<f64>>) -> Result<(), Error> {
        let State { restarts, best, .. } = std::mem::take(&mut self.state);
        self.state = State { restarts, best, ..State::default() };
        self.set_weights(weights)?;
        if restarts == 0 && !self.settings.random_start {
            return Ok(());
        }
        // From equal weights, this draws each distribution uniformly from all that there are.
        let (mut random, ground) =
            (Random::new(self.settings.seed, restarts as u64), self.parser.ground());
        let drawn = self.state.weights.iter().map(|it| it * (f64::EPSILON - random.uniform().ln()));
        let all = groups_where(ground, |_| true);
        self.update_to(maximise(ground, drawn.collect(), &all, &Settings::default()))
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
        if let Some(start) = self.start.clone().filter(|_| state.restarts <= self.settings.restarts)
        {
            state.best = Some(best);
            return self.start_run(start);
        }
        state.has_converged = true;
        self.set_weights(best.1)
    }
}

/// Normalising counts maximises the likelihood only where a derivation multiplies the weights themselves.
fn check_braces(program: &Program) -> Result<(), Error> {
    let trained = program.groups.iter().filter(|it| it.name.is_none()).flat_map(|it| &it.patterns);
    let Some(fact) =
        program.facts_in_braces().find(|fact| trained.clone().any(|it| it.overlaps(fact)))
    else {
        return Ok(());
    };
    let name = &program.relation(fact.relation).name;
    Err(Error::CannotTrain(format!(
        "`{name}` is read within braces, so EM cannot train it; use `fit`, or take it out of its `normalize` line"
    )))
}

/// The model's weights, normalised in each group for which none of its first `given` facts has one.
fn first_weights(ground: &Ground, model: &Model, given: usize, initial: Initial) -> Vec<f64> {
    let is_written = |fact: usize| {
        fact < given
            && match initial {
                Initial::Auto => model.origins.get(fact).is_none_or(|it| it.has_weight),
                Initial::Normalized => false,
                Initial::Given => true,
            }
    };
    let bare: Vec<_> =
        groups_where(ground, is_written).into_iter().map(|has_any| !has_any).collect();
    let mut counts = pages::filled(0.0, model.weights.len());
    counts.copy_from_slice(&model.weights);
    maximise(ground, counts, &bare, &Settings::default())
}

impl fmt::Debug for Trainer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Trainer").field("settings", &self.settings).finish_non_exhaustive()
    }
}
