//! An algorithm with a model. This is the one place that tells the engines apart.

mod image;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use super::algorithm::{Algorithm, Engine, NOT_IN_BUCKETS};
use super::bucket::Objective;
use super::forest::{Forest, Solved};
use super::formula::TokenValues;
use super::ground::Ground;
use super::logic::{Derived, Stage};
use super::numeric::Wanted;
use super::oracle::StoredGraph;
use super::oversize::SizeCheck;
use super::reverse::{Counting, Flows, Outflow, Reversible};
use super::search::Search;
use super::weighting::Weighting;
use super::{agenda, bucket, incremental, tensor};
use crate::core::error::{Error, Fault};
use crate::core::input::Input;
use crate::core::pool::Cache;
use crate::core::semiring::{self, Inside, Semiring, Viterbi};

/// The engines of an algorithm, with a model.
pub(crate) struct Loaded {
    /// Tells the inputs that were read for this model from all others.
    pub id: u64,
    pub algorithm: Algorithm,
    pub ground: Ground,
    /// The model in each semiring that has been asked for.
    pub weightings: Cache,
    /// Each engine waits for the first input that it is to take, unless it is sure to get one.
    bucket: OnceLock<bucket::Engine>,
    tensor: OnceLock<Option<tensor::Engine>>,
    agenda: OnceLock<agenda::Engine>,
    incremental: OnceLock<Option<incremental::Engine>>,
    oracle: OnceLock<Stage>,
    /// For each [`Storage`].
    size_checks: [SizeCheck; 2],
}

/// How a chart is to be stored.
#[derive(Clone, Copy, PartialEq)]
enum Storage {
    /// As the compiler and the cost model choose.
    Chosen,
    /// Only the items that are derived.
    Sparse,
}

enum Chosen<'a> {
    Bucket(&'a bucket::Engine),
    Agenda(&'a agenda::Engine),
    Oracle(&'a Stage),
}

fn new_id() -> u64 {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    COUNT.fetch_add(1, Ordering::Relaxed)
}

impl Loaded {
    /// If the rules need more facts than the model's, this parses nothing itself, and starts no engine.
    pub fn new(algorithm: &Algorithm, ground: Ground) -> Result<Loaded, Error> {
        let loaded = Loaded::idle(new_id(), algorithm, ground)?;
        Ok(if algorithm.program.needs_more_facts() { loaded } else { loaded.started() })
    }

    /// The same algorithm for the same inputs, with all the facts that it needs.
    pub fn with_ground(&self, ground: Ground) -> Result<Loaded, Error> {
        Loaded::idle(self.id, &self.algorithm, ground).map(Loaded::started)
    }

    fn idle(id: u64, algorithm: &Algorithm, ground: Ground) -> Result<Loaded, Error> {
        algorithm.search.check_weights(&ground)?;
        Ok(Loaded {
            id,
            algorithm: algorithm.clone(),
            weightings: Cache::default(),
            bucket: OnceLock::new(),
            tensor: OnceLock::new(),
            agenda: OnceLock::new(),
            incremental: OnceLock::new(),
            oracle: OnceLock::new(),
            size_checks: Default::default(),
            ground,
        })
    }

    fn started(self) -> Loaded {
        match self.algorithm.engine() {
            _ if self.algorithm.tensor().is_some() => {}
            Engine::Bucket => _ = self.bucket(),
            Engine::Agenda => _ = self.agenda(),
            _ => {}
        }
        self
    }

    /// The rules as they are written, for the interpreter.
    pub fn oracle(&self) -> &Stage {
        self.oracle.get_or_init(|| self.ground.chart_stage())
    }

    /// The bucket engine, if the algorithm is to use it.
    fn bucket(&self) -> Option<&bucket::Engine> {
        let parser = self
            .algorithm
            .engines
            .parsers
            .bucket
            .as_ref()
            .filter(|_| self.algorithm.engine() != Engine::Agenda)?;
        Some(
            self.bucket
                .get_or_init(|| bucket::Engine::new(parser, self.algorithm.search, &self.ground)),
        )
    }

    /// Whether the tensor engine works out the braces by itself, and so reads only the model's facts.
    pub fn computes_formulas(&self) -> bool {
        self.algorithm.tensor().is_some_and(|it| it.0.computes_formulas())
    }

    /// The tensor engine, if it may take an input of this parser's that has one dense chart.
    pub fn tensor(&self, input: &Input) -> Option<&tensor::Engine> {
        let (parser, goal) = self
            .algorithm
            .tensor()
            .filter(|_| input.owner == self.id && input.paths.is_none() && !input.is_sparse())?;
        let is_for_one_input = input.prepared.0.is_some() && !parser.computes_formulas();
        if is_for_one_input && !tensor::Engine::repays_loading(goal, &self.ground, input) {
            return None;
        }
        self.tensor.get_or_init(|| tensor::Engine::new(parser, &self.ground, goal)).as_ref()
    }

    fn agenda(&self) -> &agenda::Engine {
        let Algorithm { engines, search, widens, .. } = &self.algorithm;
        self.agenda.get_or_init(|| {
            agenda::Engine::new(&engines.parsers.agenda, *search, *widens, &self.ground)
        })
    }

    /// The edges that the derivations of an input use, if the incremental engine is offered it and gets to the end.
    fn derive_incrementally(
        &self,
        input: &Input,
        wanted: Wanted,
    ) -> Result<Option<Derived>, Error> {
        let is_offered = wanted != Wanted::AllItems
            && input.owner == self.id
            && input.paths.is_none()
            && !input.has_lattice()
            && matches!(input.lengths[..], [length] if self.algorithm.tries_incremental(length))
            && self.tensor(input).is_none();
        let engine = is_offered
            .then(|| self.incremental.get_or_init(|| incremental::Engine::new(&self.ground)));
        engine
            .and_then(Option::as_ref)
            .map_or(Ok(None), |engine| engine.derive(&self.ground, input))
    }

    /// `laws` says whether the semiring has those that the bucket and agenda engines rely on.
    fn engine_for(
        &self,
        input: &Input,
        storage: Storage,
        laws: Result<(), Error>,
    ) -> Result<Chosen<'_>, Error> {
        if input.owner != self.id {
            return Err(Error::ForeignInput);
        }
        if input.paths.is_some() {
            let cause = "these rules parse each path of a lattice by itself, so there is no one chart to give this result from; ask for a value, the best derivations or samples";
            return Err(Fault::new(1, cause).into());
        }
        input.check_pairs()?;
        let may_fall_back =
            self.algorithm.falls_back && self.algorithm.search == Search::Exhaustive;
        if self.algorithm.engine() == Engine::Interpreter || laws.is_err() && may_fall_back {
            return Ok(Chosen::Oracle(self.oracle()));
        }
        laws?;
        let bucket =
            if input.is_sparse() || storage == Storage::Sparse { None } else { self.bucket() };
        Ok(bucket.map_or_else(|| Chosen::Agenda(self.agenda()), Chosen::Bucket))
    }

    /// The chart that `fill` gives, which may fit the budget as a sparse one if it does not otherwise. `try_out` does the
    /// same for a stretch of the input, and drops it.
    fn within_budget<T>(
        &self,
        input: &Input,
        try_out: &dyn Fn(&Input, Storage) -> Result<(), Error>,
        fill: &dyn Fn(Storage) -> Result<T, Error>,
    ) -> Result<T, Error> {
        // A search that prunes may do less work on the whole of an input than on its stretches.
        let is_measurable = self.algorithm.search == Search::Exhaustive
            && input.has_stretches(&self.ground.program);
        let attempt = |storage: Storage| {
            if is_measurable {
                self.size_checks[storage as usize]
                    .run(input, &|stretch| try_out(stretch, storage))?;
            }
            fill(storage)
        };
        match attempt(Storage::Chosen) {
            Err(Error::TooLarge { .. })
                if self.algorithm.may_turn_sparse()
                    && !input.is_sparse()
                    && input.check_pairs().is_ok() =>
            {
                attempt(Storage::Sparse)
            }
            outcome => outcome,
        }
    }

    #[inline(never)]
    pub fn weighting<S: Semiring>(&self) -> Result<Arc<Weighting<S>>, Error> {
        self.weightings.get(|| Weighting::new(&self.ground))
    }

    #[inline(never)]
    pub fn forest<'a, S: Semiring>(
        &'a self,
        weighting: &Arc<Weighting<S>>,
        input: &'a Input,
        wanted: Wanted,
    ) -> Result<Forest<'a, S>, Error> {
        if let Some(derived) = self.derive_incrementally(input, wanted)? {
            let graph = StoredGraph::new(derived, &self.ground, weighting, input)?;
            return Ok(Forest::new(&self.ground, weighting.clone(), input, Box::new(graph)));
        }
        let try_out = |stretch: &Input, storage| {
            self.forest_as(storage, weighting, stretch, wanted).map(drop)
        };
        self.within_budget(input, &try_out, &|storage| {
            self.forest_as(storage, weighting, input, wanted)
        })
    }

    #[inline(never)]
    fn forest_as<'a, S: Semiring>(
        &'a self,
        storage: Storage,
        weighting: &Arc<Weighting<S>>,
        input: &'a Input,
        wanted: Wanted,
    ) -> Result<Forest<'a, S>, Error> {
        let ground = &self.ground;
        if storage == Storage::Chosen
            && !self.computes_formulas()
            && let Some(forest) = self.tensor_forest(weighting, input, None, wanted)?
        {
            return Ok(forest);
        }
        let solved: Box<dyn Solved<S>> =
            match self.engine_for(input, storage, semiring::check_laws::<S>())? {
                Chosen::Bucket(engine) => Box::new(bucket::Explorer::new(engine.fill(
                    ground,
                    (weighting, &|| self.weighting()),
                    input,
                    wanted,
                )?)),
                Chosen::Agenda(engine) => {
                    Box::new(agenda::Explorer::new(self.search(engine, weighting, input, wanted)?))
                }
                Chosen::Oracle(stage) => {
                    Box::new(StoredGraph::new(ground.run(stage, input)?, ground, weighting, input)?)
                }
            };
        Ok(Forest::new(ground, weighting.clone(), input, solved))
    }

    /// `None` if another engine should be asked. There are `token_values` if it [computes formulas](Self::computes_formulas).
    #[inline(never)]
    pub fn tensor_forest<'a, S: Semiring>(
        &'a self,
        weighting: &Arc<Weighting<S>>,
        input: &'a Input,
        token_values: Option<&'a TokenValues>,
        wanted: Wanted,
    ) -> Result<Option<Forest<'a, S>>, Error> {
        let Some(engine) = self.tensor(input) else { return Ok(None) };
        let solved = engine.solve(&self.ground, weighting, input, token_values, wanted)?;
        Ok(solved.map(|it| Forest::new(&self.ground, weighting.clone(), input, it)))
    }

    /// A forest whose best derivation has the classes that an objective prefers.
    pub fn forest_by<'a>(
        &'a self,
        objective: Objective,
        input: &'a Input,
    ) -> Result<Forest<'a, Viterbi>, Error> {
        let (Algorithm { search, .. }, ground, wanted) =
            (&self.algorithm, &self.ground, Wanted::LikelyItems);
        search.check_result(false)?;
        let engine = match self.engine_for(input, Storage::Chosen, Ok(()))? {
            Chosen::Bucket(engine) if self.algorithm.can_prune_buckets() => engine,
            _ if input.is_sparse() => {
                return Err(Fault::new(
                    1,
                    "decoding over classes takes no lattice, and no list of just a few spans",
                )
                .into());
            }
            _ => return Err(Error::Setting(NOT_IN_BUCKETS)),
        };
        let Some(filled) =
            engine.fill_by(objective, ground, (&self.weighting()?, &self.weighting()?), input)?
        else {
            // This fails, unless it is only the sums over classes that diverge.
            self.forest::<Inside>(&self.weighting()?, input, wanted)?.goal_value()?;
            return self.forest(&self.weighting()?, input, wanted);
        };
        Ok(Forest::new(ground, self.weighting()?, input, Box::new(bucket::Explorer::new(filled))))
    }

    /// A semiring that cannot rank items gets the beam of the best or the total weights.
    fn search<'a, S: Semiring>(
        &'a self,
        engine: &'a agenda::Engine,
        weighting: &Arc<Weighting<S>>,
        input: &'a Input,
        wanted: Wanted,
    ) -> Result<agenda::Filled<'a, S>, Error> {
        let ground = &self.ground;
        if S::SCORE.is_some() || !matches!(self.algorithm.search, Search::Beam { .. }) {
            engine.fill(ground, weighting, input, wanted)
        } else if S::LAWS.idempotent {
            engine.fill_like(
                engine.fill::<Viterbi>(ground, &self.weighting()?, input, wanted)?,
                weighting,
            )
        } else {
            // A light item counts for as much as any other in the semiring that follows this chart.
            engine.fill_like(
                engine.fill::<Inside>(ground, &self.weighting()?, input, Wanted::AllItems)?,
                weighting,
            )
        }
    }

    /// The inside weight, and what flows out of the chart if there is a parse.
    pub fn expected_counts(
        &self,
        input: &Input,
        counting: Counting,
    ) -> Result<(Inside, Outflow), Error> {
        let (ground, weighting) = (&self.ground, self.weighting()?);
        let must_agree = counting == Counting::Agreed && !ground.program.agreements.is_empty();
        if !must_agree
            && !self.computes_formulas()
            && let Some(engine) = self.tensor(input)
            && let Some(found) = engine.expected_counts(ground, &weighting, input)?
        {
            return Ok(found);
        }
        let mut chart = self.inside_chart(&weighting, input, Wanted::LikelyItems)?;
        let total = chart.total();
        Ok((total, if total.is_zero() { Outflow::default() } else { chart.reverse(counting)? }))
    }

    /// The chart of inside weights.
    pub fn inside_chart<'a>(
        &'a self,
        weighting: &Arc<Weighting<Inside>>,
        input: &'a Input,
        wanted: Wanted,
    ) -> Result<Box<dyn Reversible + 'a>, Error> {
        let try_out = |stretch: &Input, storage| {
            self.inside_chart_as(storage, weighting, stretch, wanted).map(drop)
        };
        let chart = match self.derive_incrementally(input, wanted)? {
            Some(derived) => Box::new(StoredGraph::new(derived, &self.ground, weighting, input)?),
            None => self.within_budget(input, &try_out, &|storage| {
                self.inside_chart_as(storage, weighting, input, wanted)
            })?,
        };
        if chart.total().has_diverged() {
            // This fails, and names the cycle.
            self.forest(weighting, input, wanted)?.goal_value()?;
        }
        Ok(chart)
    }

    fn inside_chart_as<'a>(
        &'a self,
        storage: Storage,
        weighting: &Arc<Weighting<Inside>>,
        input: &'a Input,
        wanted: Wanted,
    ) -> Result<Box<dyn Reversible + 'a>, Error> {
        let ground = &self.ground;
        Ok(match self.engine_for(input, storage, Ok(()))? {
            Chosen::Bucket(engine) => {
                Box::new(engine.fill(ground, (weighting, &|| self.weighting()), input, wanted)?)
            }
            Chosen::Agenda(engine) => Box::new(engine.fill(ground, weighting, input, wanted)?),
            Chosen::Oracle(stage) => {
                Box::new(StoredGraph::new(ground.run(stage, input)?, ground, weighting, input)?)
            }
        })
    }

    /// Completes a backward pass. It gives the count of each fact, and the reverse values of the
    /// items that depend on the facts alone.
    pub fn finish(&self, mut flows: Flows) -> Result<(Vec<f64>, Vec<Inside>), Error> {
        self.bucket.get().into_iter().try_for_each(|engine| engine.reverse_tables(&mut flows))?;
        self.agenda.get().into_iter().try_for_each(|engine| engine.reverse_tables(&mut flows))?;
        let (mut counts, derived) = flows.finish(&self.ground)?;
        self.ground.parameters.add_derivatives(&mut counts);
        Ok((counts, derived))
    }
}
