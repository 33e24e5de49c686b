//! The one place that tells the engines apart.

use std::sync::{Arc, OnceLock};

use crate::algorithm::{Algorithm, Deduce, Engine, Engines};
use crate::derivation::{Forest, Solved, StoredGraph};
use crate::error::Error;
use crate::ground::Ground;
use crate::input::Input;
use crate::parser::Parser;
use crate::reverse::{Flows, Reversible};
use crate::search::Search;
use crate::semiring::{Inside, Semiring, Viterbi};
use crate::weighting::Weighting;
use crate::{agenda, bucket};

/// The engines of an algorithm, with a model.
pub(crate) struct Loaded {
    pub search: Search,
    widens: bool,
    available: Arc<Engines>,
    bucket: Option<bucket::Engine>,
    interpreter: Option<Box<dyn Deduce>>,
    /// Beside the bucket engine, this waits for the first sparse input.
    agenda: OnceLock<agenda::Engine>,
}

enum Chosen<'a> {
    Bucket(&'a bucket::Engine),
    Agenda(&'a agenda::Engine),
    Interpreter(&'a dyn Deduce),
}

impl Loaded {
    pub fn new(algorithm: &Algorithm, ground: &Ground) -> Loaded {
        let (available, engine) = (&algorithm.engines, algorithm.engine());
        let bucket = available.bucket.as_ref().filter(|_| engine == Engine::Bucket);
        let loaded = Loaded {
            search: algorithm.search,
            widens: algorithm.widens,
            available: available.clone(),
            bucket: bucket.map(|(code, plan)| bucket::Engine::new(code, plan, ground)),
            interpreter: available
                .interpreter
                .filter(|_| engine == Engine::Interpreter)
                .map(|load| load(ground)),
            agenda: OnceLock::new(),
        };
        if engine == Engine::Agenda {
            loaded.agenda(ground);
        }
        loaded
    }

    fn agenda(&self, ground: &Ground) -> &agenda::Engine {
        self.agenda.get_or_init(|| {
            agenda::Engine::new(&self.available.agenda, self.search, self.widens, ground)
        })
    }
}

impl Parser {
    fn engine_for(&self, input: &Input) -> Result<Chosen<'_>, Error> {
        if input.owner != self.id {
            return Err(Error::ForeignInput);
        }
        Ok(match &self.engines {
            Loaded { interpreter: Some(interpreter), .. } => Chosen::Interpreter(&**interpreter),
            Loaded { bucket: Some(bucket), .. } if !input.is_sparse() => Chosen::Bucket(bucket),
            engines => Chosen::Agenda(engines.agenda(&self.ground)),
        })
    }

    // Other crates then share the copies for `Viterbi` and `Inside`, and compile no engines for them.
    #[inline(never)]
    pub(crate) fn forest<'a, S: Semiring>(
        &'a self,
        weighting: &Arc<Weighting<S>>,
        input: &'a Input,
    ) -> Result<Forest<'a, S>, Error> {
        let ground = &self.ground;
        let solved: Box<dyn Solved<S>> = match self.engine_for(input)? {
            Chosen::Bucket(engine) => {
                Box::new(bucket::Explorer::new(engine.fill(ground, weighting, input)?))
            }
            Chosen::Agenda(engine) => {
                Box::new(agenda::Explorer::new(self.search(engine, weighting, input)?))
            }
            Chosen::Interpreter(engine) => {
                Box::new(StoredGraph::new(engine.deduce(ground, input)?, ground, weighting, input)?)
            }
        };
        Ok(Forest::new(ground, weighting.clone(), input, solved))
    }

    /// A semiring that cannot rank items gets the beam of the best or the total weights.
    fn search<'a, S: Semiring>(
        &'a self,
        engine: &'a agenda::Engine,
        weighting: &Arc<Weighting<S>>,
        input: &'a Input,
    ) -> Result<agenda::Filled<'a, S>, Error> {
        let ground = &self.ground;
        if S::SCORE.is_some() || !matches!(self.engines.search, Search::Beam { .. }) {
            engine.fill(ground, weighting, input)
        } else if S::LAWS.idempotent {
            engine.fill_like(engine.fill::<Viterbi>(ground, &self.weighting()?, input)?, weighting)
        } else {
            engine.fill_like(engine.fill::<Inside>(ground, &self.weighting()?, input)?, weighting)
        }
    }

    /// The chart of inside weights.
    pub(crate) fn inside_chart<'a>(
        &'a self,
        weighting: &Arc<Weighting<Inside>>,
        input: &'a Input,
    ) -> Result<Box<dyn Reversible + 'a>, Error> {
        let ground = &self.ground;
        let chart: Box<dyn Reversible> = match self.engine_for(input)? {
            Chosen::Bucket(engine) => Box::new(engine.fill(ground, weighting, input)?),
            Chosen::Agenda(engine) => Box::new(engine.fill(ground, weighting, input)?),
            Chosen::Interpreter(engine) => {
                Box::new(StoredGraph::new(engine.deduce(ground, input)?, ground, weighting, input)?)
            }
        };
        if chart.total().has_diverged() {
            // This fails, and names the cycle.
            self.forest(weighting, input)?.goal_value()?;
        }
        Ok(chart)
    }

    /// The same, if there is a parse.
    pub(crate) fn reversible<'a>(
        &'a self,
        weighting: &Arc<Weighting<Inside>>,
        input: &'a Input,
    ) -> Result<Option<Box<dyn Reversible + 'a>>, Error> {
        Ok(Some(self.inside_chart(weighting, input)?).filter(|chart| !chart.total().is_zero()))
    }

    /// Passes on to the model what has flowed to the engines' own items.
    pub(crate) fn reverse_tables(&self, flows: &mut Flows) -> Result<(), Error> {
        self.engines.bucket.iter().try_for_each(|engine| engine.reverse_tables(flows))?;
        self.engines.agenda.get().map_or(Ok(()), |engine| engine.reverse_tables(flows))
    }
}
