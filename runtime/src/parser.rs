//! An algorithm with a model: the one way in to both engines.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use sorites_ir::MAX_INTEGER;

use crate::algorithm::{Algorithm, Deduce, Engine};
use crate::bucket::{self, Explorer};
use crate::derivation::{
    self, Derivation, Forest, Outputs, PackedForest, Posteriors, Solved, Step, StoredGraph,
};
use crate::error::{Error, Warning};
use crate::evaluator::Evaluator;
use crate::ground::{self, Ground};
use crate::input::{Input, SEPARATOR};
use crate::model::{Fact, Model};
use crate::pool::Cache;
use crate::random::Random;
use crate::reverse::{Flows, Marginals, Reversible};
use crate::semiring::{Inside, Semiring};
use crate::term::Shape;
use crate::weighting::Weighting;

/// An [`Algorithm`] with a [`Model`], ready for inputs.
///
/// Making one does all the work that depends on the model alone, so keep it for as long as the
/// model stays the same. Any number of threads can share it.
pub struct Parser {
    id: u64,
    pub(crate) ground: Ground,
    engine: Loaded,
    stand_in: Option<String>,
    warnings: Vec<Warning>,
    /// The model in each semiring that has been asked for.
    weightings: Cache,
}

enum Loaded {
    Bucket(Box<bucket::Engine>),
    Graph(Box<dyn Deduce>),
}

impl Parser {
    /// Binds the parameters of `algorithm` to the facts of `model`. See [`Parser::warnings`] for
    /// facts that find no use.
    pub fn new(algorithm: &Algorithm, model: &Model) -> Result<Parser, Error> {
        static PARSERS: AtomicU64 = AtomicU64::new(0);
        let ground = Ground::new(&algorithm.program, model);
        let warnings = ground::warnings(&ground.program, model, &ground.terms);
        let engine = match &algorithm.engine {
            Engine::Bucket(code, plan) => {
                Loaded::Bucket(Box::new(bucket::Engine::new(code, plan, &ground)))
            }
            Engine::Graph(load) => Loaded::Graph(load(&ground)),
        };
        let id = PARSERS.fetch_add(1, Ordering::Relaxed);
        Ok(Parser { id, ground, engine, stand_in: None, warnings, weightings: Cache::default() })
    }

    /// Reads each word that the model lacks as `token`. Trees still show the word.
    ///
    /// If the model has classes of unknown words, such as `UNK-LC-ing` beside `UNK`, a word is read
    /// as the finest that fits it.
    pub fn with_unknown(self, token: &str) -> Result<Parser, Error> {
        self.ground
            .terms
            .find(Shape::String(token))
            .ok_or_else(|| Error::UnknownStandIn(token.to_string()))?;
        Ok(Parser { stand_in: Some(token.to_string()), ..self })
    }

    /// Facts that are repeated or that no rule can use, and parameters that have no facts.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Reads a line of tokens that are separated by blanks, with `|||` between sentences.
    pub fn input(&self, line: &str) -> Result<Input, Error> {
        let sentences = line.split(SEPARATOR).map(|field| field.split_whitespace().collect());
        self.input_from_tokens(&sentences.collect::<Vec<Vec<_>>>())
    }

    /// Takes one list of tokens for each `input` line of the rules.
    pub fn input_from_tokens<W: AsRef<str>>(
        &self,
        sentences: &[impl AsRef<[W]>],
    ) -> Result<Input, Error> {
        let (expected, found) = (self.ground.program.tapes.len(), sentences.len());
        if expected != found {
            return Err(Error::Fields { expected, found });
        }
        if sentences.iter().any(|words| words.as_ref().len() as i64 >= MAX_INTEGER) {
            return Err(bucket::too_large());
        }
        let words = sentences
            .iter()
            .map(|words| words.as_ref().iter().map(|word| word.as_ref().into()).collect());
        Ok(Input::new(self.id, words.collect(), &self.ground.terms, self.stand_in.as_deref()))
    }

    /// The value of `goal` in the semiring `S`, which is zero where there is no parse.
    pub fn value<S: Semiring>(&self, input: &Input) -> Result<S, Error> {
        self.forest(&self.weighting::<S>()?, input)?.goal_value()
    }

    /// Gives each fact the value that `value` says, for a semiring that needs more than its weight.
    /// No such value may be zero.
    pub fn evaluator<S: Semiring>(
        &self,
        mut value: impl FnMut(Fact) -> S,
    ) -> Result<Evaluator<'_, S>, Error> {
        let Ground { program, terms, parameters, weights, .. } = &self.ground;
        let values = parameters.ids().zip(weights).map(|(item, &weight)| {
            let (relation, arguments) = parameters.get(item);
            value(Fact { relation: &program.relation(relation).name, arguments, terms, weight })
        });
        Ok(Evaluator {
            parser: self,
            weighting: Arc::new(Weighting::from_values(&self.ground, values.collect())?),
        })
    }

    /// The derivation of greatest weight, if there is any.
    ///
    /// Of several that are equal to within rounding, it is the one that takes the earliest rule and
    /// then the earliest body items at each step. That is the same on every engine and every run.
    pub fn best(&self, input: &Input) -> Result<Option<Derivation>, Error> {
        Ok(self.k_best(input, 1)?.pop())
    }

    /// The `k` derivations of greatest weight, from the best, or all if there are fewer. The work
    /// grows with the number found.
    pub fn k_best(&self, input: &Input, k: usize) -> Result<Vec<Derivation>, Error> {
        let mut forest = self.forest(&self.weighting()?, input)?;
        let found = derivation::k_best(&mut forest, k)?;
        let (mut derivations, mut ceiling) = (present(&forest, &found), f64::INFINITY);
        // Rounding must not put tied derivations out of order.
        for derivation in &mut derivations {
            ceiling = ceiling.min(derivation.log_weight);
            derivation.log_weight = ceiling;
        }
        Ok(derivations)
    }

    /// `count` derivations, drawn independently in proportion to their weights, or none if there is
    /// no parse. One seed always gives the same ones.
    pub fn samples(
        &self,
        input: &Input,
        count: usize,
        seed: u64,
    ) -> Result<Vec<Derivation>, Error> {
        let mut forest = self.forest(&self.weighting()?, input)?;
        let found = derivation::samples(&mut forest, count, Random::new(seed, 0))?;
        Ok(present(&forest, &found))
    }

    /// The derivation whose outputs, such as constituents or links, have the greatest total of
    /// their posteriors less one half each. It has the fewest that are expected to be wrong or
    /// missing.
    ///
    /// Only edges with a posterior of at least 0.0001 are tried, and the heaviest into each item.
    pub fn max_posterior(&self, input: &Input) -> Result<Option<Derivation>, Error> {
        let outputs = Outputs::new(&self.ground, input);
        let Some(posteriors) =
            self.marginals(input)?.map(|marginals| Posteriors::new(&marginals, &outputs))
        else {
            return Ok(None);
        };
        let mut forest = self.forest(&self.weighting()?, input)?;
        match derivation::consensus(&mut forest, &posteriors)? {
            Some(steps) => Ok(Some(outputs.present(&forest, &steps))),
            None => self.best(input),
        }
    }

    /// Every derivation, if there is any. This can be very large.
    pub fn packed_forest(&self, input: &Input) -> Result<Option<PackedForest>, Error> {
        Ok(derivation::packed(&mut self.forest(&self.weighting()?, input)?))
    }

    /// The reverse values and posteriors of the items and the facts, if there is a parse.
    pub fn marginals<'a>(&'a self, input: &'a Input) -> Result<Option<Marginals<'a>>, Error> {
        Marginals::new(self, self.weighting()?, input)
    }
}

// The one place that tells the engines apart.
impl Parser {
    fn weighting<S: Semiring>(&self) -> Result<Arc<Weighting<S>>, Error> {
        self.weightings.get(|| Weighting::from_weights(&self.ground, &self.ground.weights))
    }

    fn check_owner(&self, input: &Input) -> Result<(), Error> {
        if input.owner == self.id { Ok(()) } else { Err(Error::ForeignInput) }
    }

    pub(crate) fn forest<'a, S: Semiring>(
        &'a self,
        weighting: &Arc<Weighting<S>>,
        input: &'a Input,
    ) -> Result<Forest<'a, S>, Error> {
        self.check_owner(input)?;
        let ground = &self.ground;
        let solved: Box<dyn Solved<S>> = match &self.engine {
            Loaded::Bucket(engine) => {
                Box::new(Explorer::new(engine.fill(ground, weighting, input)?))
            }
            Loaded::Graph(engine) => {
                Box::new(StoredGraph::new(engine.deduce(ground, input), ground, weighting)?)
            }
        };
        Ok(Forest::new(ground, weighting.clone(), input, solved))
    }

    /// The chart of inside weights, if there is a parse.
    pub(crate) fn reversible<'a>(
        &'a self,
        weighting: &Arc<Weighting<Inside>>,
        input: &'a Input,
    ) -> Result<Option<Box<dyn Reversible + 'a>>, Error> {
        self.check_owner(input)?;
        let ground = &self.ground;
        let chart: Box<dyn Reversible> = match &self.engine {
            Loaded::Bucket(engine) => Box::new(engine.fill(ground, weighting, input)?),
            Loaded::Graph(engine) => {
                Box::new(StoredGraph::new(engine.deduce(ground, input), ground, weighting)?)
            }
        };
        if chart.total().has_diverged() {
            // This fails, and names the cycle.
            self.forest(weighting, input)?.goal_value()?;
        }
        Ok((!chart.total().is_zero()).then_some(chart))
    }

    /// Passes on to the model what has flowed to the engine's own items.
    pub(crate) fn reverse_tables(
        &self,
        weighting: &Weighting<Inside>,
        flows: &mut Flows,
    ) -> Result<(), Error> {
        match &self.engine {
            Loaded::Bucket(engine) => engine.reverse_tables(weighting, flows),
            Loaded::Graph(_) => Ok(()),
        }
    }
}

fn present<S: Semiring>(forest: &Forest<S>, derivations: &[Vec<Step>]) -> Vec<Derivation> {
    let outputs = Outputs::new(forest.ground, forest.input);
    derivations.iter().map(|steps| outputs.present(forest, steps)).collect()
}

impl fmt::Debug for Parser {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Parser").field("facts", &self.ground.weights.len()).finish_non_exhaustive()
    }
}
