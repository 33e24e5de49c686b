//! Log-linear training for conditional likelihood, by L-BFGS, for any rule file.

mod features;
mod gold;
mod inventory;
mod objective;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use lbfgs::Lbfgs;
use serde::{Deserialize, Serialize};

use crate::core::error::{Error, Warning};
use crate::core::model::Model;
use crate::engine::algorithm::Algorithm;
use crate::engine::parser::Parser;
use crate::formats::stored::{self, Stored};
use crate::learn::corpus::Corpus;
use crate::learn::fingerprint::Fingerprint;
use crate::learn::progress::{Iteration, Progress};
use features::Features;
use objective::Objective;

/// How many steps L-BFGS remembers.
const MEMORY: usize = 8;
/// A step must gain this part of what the slope promises, and is halved at most so often.
const ENOUGH: f64 = 1e-4;
const HALVINGS: usize = 30;

/// How to fit. Start from [`FitSettings::default`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct FitSettings {
    /// The most steps. The default is 100.
    pub iterations: usize,
    /// Fitting ends once a step gains less than this part of the objective.
    pub tolerance: f64,
    /// The objective is the log likelihood, less half of this times the squared coefficients. The
    /// default is 1.
    pub l2: f64,
    /// With a token such as `UNK`, a fact that names a word also has the features of that word's
    /// classes, and [`Parser::with_unknown`] finds facts for those.
    pub unknown: Option<String>,
}

impl Default for FitSettings {
    fn default() -> Self {
        FitSettings { iterations: 100, tolerance: 1e-6, l2: 1.0, unknown: None }
    }
}

/// Makes the right outputs of each input likely, as in a conditional random field.
///
/// An example is an input with its gold outputs. The weight of a fact is the one it started with,
/// times the exponential of a sum of coefficients: its own, or those of its features.
pub struct Fitter {
    algorithm: Algorithm,
    /// These two have the weights of the present point.
    model: Model,
    parser: Parser,
    features: Features,
    objective: Objective,
    state: State,
    point: Point,
    history: Lbfgs,
    has_converged: bool,
}

/// All that a checkpoint holds.
#[derive(Clone, Serialize, Deserialize)]
struct State {
    settings: FitSettings,
    /// The fingerprints of the first model and of the corpus.
    fingerprints: [String; 2],
    iterations: usize,
    coefficients: Vec<f64>,
}

impl Stored for State {
    const FORMAT: &str = "sorites fit checkpoint";
    const VERSION: u32 = 1;
}

/// What is known at some coefficients.
#[derive(Default)]
struct Point {
    log_likelihood: f64,
    /// The gradient of that, by the logarithm of each fact's weight.
    by_fact: Vec<f64>,
    /// The negated objective, and its gradient.
    loss: f64,
    by_coefficient: Vec<f64>,
}

impl Fitter {
    /// Prepares to fit `model`, which may be empty, on rayon's current thread pool.
    ///
    /// The corpus is in CoNLL-U, or has the gold outputs after the last `|||` of each line. It is
    /// held in memory. `observe` hears of each example once.
    pub fn new(
        algorithm: &Algorithm,
        model: Model,
        corpus: &Corpus,
        settings: FitSettings,
        mut observe: impl FnMut(Progress) + Send,
    ) -> Result<Fitter, Error> {
        if [settings.l2, settings.tolerance].iter().any(|it| !(0.0..f64::INFINITY).contains(it)) {
            return Err(Error::Setting(
                "the penalty and the tolerance must be finite and not negative",
            ));
        }
        gold::check_outputs(algorithm)?;
        let (examples, fingerprint) = gold::read(corpus, &algorithm.program)?;
        let model = model.as_read_by(&algorithm.program)?.into_owned();
        let model = inventory::complete(algorithm, model, &examples, corpus.format)?;
        let (model, parents) = inventory::with_classes(model, settings.unknown.as_deref());
        let mut parser = Parser::new(algorithm, &model)?;
        parser.warnings.extend(corpus.dropped_heads(&parser)?);
        let features = Features::new(parser.ground(), &model, &parents)?;
        let mut fitter = Fitter {
            algorithm: algorithm.clone(),
            objective: Objective::new(&parser, corpus, examples, &mut observe)?,
            state: State {
                settings,
                fingerprints: [Fingerprint::of(&model, |fact| fact.weight()), fingerprint],
                iterations: 0,
                coefficients: vec![0.0; features.count()],
            },
            model: model.reweighed(model.weights.clone()),
            history: Lbfgs::new(features.count(), MEMORY),
            point: Point::default(),
            has_converged: false,
            parser,
            features,
        };
        fitter.settle().map(|()| fitter)
    }

    /// What [`Parser::warnings`] says of the first model.
    pub fn warnings(&self) -> &[Warning] {
        self.parser.warnings()
    }

    /// The model with the current weights.
    pub fn model(&self) -> Model {
        self.model.clone()
    }

    /// The sum of the natural logarithms of the gold outputs' probabilities, under those weights.
    pub fn log_likelihood(&self) -> f64 {
        self.point.log_likelihood
    }

    /// Its derivative by the logarithm of each weight, in the order of [`Model::facts`].
    pub fn gradient(&self) -> &[f64] {
        &self.point.by_fact
    }

    /// Takes one step, or returns `None` when fitting is over.
    pub fn step(&mut self) -> Result<Option<Iteration>, Error> {
        let State { settings, iterations, .. } = &self.state;
        if self.has_converged || *iterations >= settings.iterations {
            return Ok(None);
        }
        let (iteration, before) = (*iterations + 1, self.point.loss);
        let (log_likelihood, skipped) = (self.point.log_likelihood, self.objective.skipped);
        if !self.search()? {
            self.has_converged = true;
            return self.settle().map(|()| None);
        }
        self.state.iterations = iteration;
        self.has_converged =
            before - self.point.loss <= self.state.settings.tolerance * before.abs();
        let (held_out_log_likelihood, held_out_skipped) = (None, 0);
        Ok(Some(Iteration {
            run: 1,
            iteration,
            log_likelihood,
            skipped,
            held_out_log_likelihood,
            held_out_skipped,
        }))
    }

    /// Moves along the direction that L-BFGS gives, unless nothing is gained there.
    fn search(&mut self) -> Result<bool, Error> {
        let mut direction = self.point.by_coefficient.clone();
        self.history.update_hessian(&self.point.by_coefficient, &self.state.coefficients);
        self.history.apply_hessian(&mut direction);
        let slope = dot(&direction, &self.point.by_coefficient);
        // With no curvature known yet, the first step has the length one.
        let mut length = if direction == self.point.by_coefficient {
            slope.sqrt().recip().min(1.0)
        } else {
            1.0
        };
        for _ in (0..HALVINGS).take_while(|_| slope > 0.0) {
            let moved =
                self.state.coefficients.iter().zip(&direction).map(|(at, by)| at - length * by);
            let coefficients = Vec::from_iter(moved);
            match self.evaluate(&coefficients) {
                Ok(point) if point.loss <= self.point.loss - ENOUGH * length * slope => {
                    (self.point, self.state.coefficients) = (point, coefficients);
                    return Ok(true);
                }
                // A step that is too long can make a cycle diverge.
                Ok(_)
                | Err(Error::Diverges { .. } | Error::InfiniteExpectation | Error::Rule { .. }) => {
                    length /= 2.0
                }
                Err(error) => return Err(error),
            }
        }
        Ok(false)
    }

    /// Brings everything in line with the coefficients.
    fn settle(&mut self) -> Result<(), Error> {
        self.point = self.evaluate(&self.state.coefficients.clone())?;
        Ok(())
    }

    fn evaluate(&mut self, coefficients: &[f64]) -> Result<Point, Error> {
        let weights =
            self.features.weights(coefficients).map(|it| self.model.format.representable(it));
        self.model.weights = Arc::new(weights.collect());
        self.parser.reweigh(&self.algorithm, &self.model)?;
        let (log_likelihood, by_fact) = self.objective.evaluate(&self.parser)?;
        let (l2, mut gradient) = (self.state.settings.l2, self.features.gather(&by_fact));
        gradient.iter_mut().zip(coefficients).for_each(|(slope, at)| *slope = l2 * at - *slope);
        let loss = l2 / 2.0 * dot(coefficients, coefficients) - log_likelihood;
        Ok(Point { log_likelihood, by_fact, loss, by_coefficient: gradient })
    }

    /// Saves the coefficients, and replaces any old file atomically.
    pub fn checkpoint(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        stored::write(path.as_ref(), &self.state)
    }

    /// Goes on from a checkpoint of the same model, corpus and settings, but for the number of
    /// iterations. L-BFGS has to learn the curvature again.
    pub fn resume(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let (mut saved, own): (State, _) = (stored::read(path.as_ref())?, &self.state);
        saved.settings.iterations = own.settings.iterations;
        let cause = match () {
            () if saved.fingerprints != own.fingerprints => "it is for another model or corpus",
            () if saved.settings != own.settings => "it was saved with other settings",
            () if saved.coefficients.len() != own.coefficients.len() => "it is damaged",
            () => {
                (self.state, self.has_converged) = (saved, false);
                self.history.reset();
                return self.settle();
            }
        };
        Err(Error::Stored { path: path.as_ref().into(), cause: cause.into() })
    }
}

fn dot(these: &[f64], those: &[f64]) -> f64 {
    these.iter().zip(those).map(|(a, b)| a * b).sum()
}

impl fmt::Debug for Fitter {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Fitter").field("settings", &self.state.settings).finish_non_exhaustive()
    }
}
