//! An algorithm with a model: the one way in to both engines.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};

use sorites_ir::MAX_INTEGER;

use crate::algorithm::{Algorithm, Deduce, Engine};
use crate::bucket;
use crate::derivation::{self, Derivation, Forest, Solved, StoredGraph};
use crate::error::{Error, Warning};
use crate::ground::{self, Ground};
use crate::input::{Input, SEPARATOR};
use crate::model::Model;
use crate::pool::Cache;
use crate::semiring::{Semiring, Viterbi};
use crate::term::{Shape, Term};

/// An [`Algorithm`] with a [`Model`], ready for inputs.
///
/// Making one does all the work that depends on the model alone, so keep it for as long as the model
/// stays the same. Any number of threads can share it.
pub struct Parser {
    id: u64,
    ground: Ground,
    engine: Loaded,
    stand_in: Option<Term>,
    warnings: Vec<Warning>,
    /// The values of the ground items, in each semiring that has been asked for.
    values: Cache,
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
        Ok(Parser { id, ground, engine, stand_in: None, warnings, values: Cache::default() })
    }

    /// Reads each word that the model lacks as `token`. Trees still show the word.
    pub fn with_unknown(self, token: &str) -> Result<Parser, Error> {
        let stand_in = self.ground.terms.find(Shape::String(token));
        let stand_in = stand_in.ok_or_else(|| Error::UnknownStandIn(token.to_string()))?;
        Ok(Parser { stand_in: Some(stand_in), ..self })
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
        Ok(Input::new(self.id, words.collect(), &self.ground.terms, self.stand_in))
    }

    /// The value of `goal` in the semiring `S`, which is zero where there is no parse.
    pub fn value<S: Semiring>(&self, input: &Input) -> Result<S, Error> {
        self.forest::<S>(input)?.goal_value()
    }

    /// The derivation of greatest weight, if there is any.
    ///
    /// Of several that are equal to within rounding, it is the one that takes the earliest rule and
    /// then the earliest body items at each step. That is the same on every engine and every run.
    pub fn best(&self, input: &Input) -> Result<Option<Derivation>, Error> {
        derivation::best(&mut self.forest::<Viterbi>(input)?)
    }

    fn forest<'a, S: Semiring>(&'a self, input: &'a Input) -> Result<Forest<'a, S>, Error> {
        if input.owner != self.id {
            return Err(Error::ForeignInput);
        }
        let values = self.values.get(|| self.ground.values::<S>())?;
        let solved: Box<dyn Solved<S>> = match &self.engine {
            Loaded::Bucket(engine) => Box::new(engine.solve(&self.ground, &values, input)?),
            Loaded::Graph(engine) => Box::new(StoredGraph::new(
                engine.deduce(&self.ground, input),
                &self.ground,
                &values,
            )?),
        };
        Ok(Forest::new(&self.ground, values, input, solved))
    }
}

impl fmt::Debug for Parser {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Parser").field("facts", &self.ground.weights.len()).finish_non_exhaustive()
    }
}
