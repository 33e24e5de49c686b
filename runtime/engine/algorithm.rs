//! A rule file that is ready to run, on whichever engine.

use crate::engine::agenda::AgendaParser;
use crate::engine::bucket::BucketParser;
use sorites_ir::Plans;
use std::fmt;
use std::sync::{Arc, LazyLock};

use sorites_ir::{Group, Program};

use super::incremental;
use super::tensor::{Goal, Override, TensorParser};
use crate::core::derivation::{LINK, SURPRISAL};
use crate::core::error::Error;
use crate::engine::search::Search;
use crate::formats::input::InputFormat;

/// The rules of a parsing algorithm, with an engine and a search.
///
/// Give it a model with [`Parser::new`](crate::Parser::new). It is cheap to clone.
#[derive(Clone)]
pub struct Algorithm {
    /// Has the rules that serve estimates only if the search uses them.
    pub(crate) program: Arc<Program>,
    pub(crate) engines: Arc<Engines>,
    /// `None` leaves the choice to the compiler.
    engine: Option<Engine>,
    /// Whether a semiring that lacks a law which that engine needs goes to the interpreter.
    pub(crate) falls_back: bool,
    pub(crate) search: Search,
    pub(crate) widens: bool,
    /// The incremental engine is offered sentences of this many tokens or more.
    long: i64,
    /// How a test overrules the cost model.
    overridden: Option<Override>,
}

pub(crate) const NOT_IN_BUCKETS: &str = "coarse-to-fine search and decoding over classes need rules that suit the bucket engine, as those of cky do; `sorites explain` says why these do not";

/// A way to fill a chart. All give the same results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Vector loops over arrays, for charts that are dense. Lattices, and inputs that allow few
    /// spans, go to the agenda engine.
    Bucket,
    /// Only the items that there are, for charts that are sparse or pruned.
    Agenda,
    /// The rules as they are written, with every edge stored. It is slow and plain.
    Interpreter,
    /// Nested loops over numbered labels and positions, which a cost model chooses for the sizes of the model and the input.
    /// It gives values and derivations in the shipped semirings, and leaves all else to [`Engine::Bucket`].
    Tensor,
}

/// What the engines run for one rule file.
pub struct Parsers {
    /// The bucket parser, unless the rules read trees or are too large for one.
    pub bucket: Option<BucketParser>,
    /// The agenda parser.
    pub agenda: AgendaParser,
    /// The tensor parser, if the rules suit that engine.
    pub tensor: Option<Arc<TensorParser>>,
    /// Whether the compiler chose the bucket parser over the agenda parser.
    pub prefers_bucket: bool,
}

impl From<Plans> for Parsers {
    fn from(Plans { bucket, agenda, tensor, prefers_bucket }: Plans) -> Parsers {
        Parsers {
            bucket: bucket.map(|(plan, loops)| BucketParser::planned(plan, loops)),
            agenda: AgendaParser::planned(agenda.0, agenda.1),
            tensor: tensor.map(|plan| Arc::new(plan.into())),
            prefers_bucket,
        }
    }
}

/// What the copies of an algorithm share.
pub(crate) struct Engines {
    /// With the rules that serve estimates.
    whole: Arc<Program>,
    /// Made when first needed, which for the interpreter is never.
    pub parsers: LazyLock<Parsers, Box<dyn FnOnce() -> Parsers + Send>>,
}

impl Algorithm {
    /// The algorithm of generated code.
    #[doc(hidden)]
    pub fn generated(program: Program, parsers: fn() -> Parsers) -> Algorithm {
        Algorithm::new(program, move |_| parsers())
    }

    /// An algorithm whose plans the engines run as they are. `plan` is the compiler's.
    #[doc(hidden)]
    pub fn planned(program: Program, plan: fn(&Program) -> Plans) -> Algorithm {
        Algorithm { falls_back: true, ..Algorithm::new(program, move |it| plan(it).into()) }
    }

    /// The same, but it starts on the interpreter.
    #[doc(hidden)]
    pub fn interpreted(program: Program, plan: fn(&Program) -> Plans) -> Algorithm {
        Algorithm { engine: Some(Engine::Interpreter), ..Algorithm::planned(program, plan) }
    }

    fn new(
        program: Program,
        parsers: impl FnOnce(&Program) -> Parsers + Send + 'static,
    ) -> Algorithm {
        let whole = Arc::new(program);
        let (program, shared) = (Arc::new(whole.without_estimates()), whole.clone());
        let engines =
            Arc::new(Engines { whole, parsers: LazyLock::new(Box::new(move || parsers(&shared))) });
        Algorithm {
            program,
            engines,
            engine: None,
            falls_back: false,
            search: Search::Exhaustive,
            widens: false,
            long: incremental::LONG,
            overridden: None,
        }
    }

    /// The engine that it runs on. That starts as the compiler's choice, unless the algorithm comes
    /// from `interpret`. Under that choice, the tensor engine takes the inputs that it is expected to be
    /// quicker on.
    pub fn engine(&self) -> Engine {
        match self.engine {
            _ if self.searches_buckets() => Engine::Bucket,
            _ if self.search != Search::Exhaustive => Engine::Agenda,
            Some(engine) => engine,
            None if self.engines.parsers.prefers_bucket => Engine::Bucket,
            None => Engine::Agenda,
        }
    }

    /// Whether its search is one that the bucket engine makes.
    fn searches_buckets(&self) -> bool {
        matches!(self.search, Search::CoarseToFine { .. })
            || self.search == Search::AStar && self.program.estimates.is_empty()
    }

    /// Whether the bucket engine can fill just some of the items of these rules.
    pub(crate) fn can_prune_buckets(&self) -> bool {
        self.engines.parsers.bucket.as_ref().is_some_and(BucketParser::has_only_closures)
    }

    /// Whether an input whose dense chart does not fit may go to the agenda engine.
    pub(crate) fn may_turn_sparse(&self) -> bool {
        self.engine.is_none() && self.engine() == Engine::Bucket
    }

    /// The tensor parser if it may be used, with what its cost model is to look for.
    pub(crate) fn tensor(&self) -> Option<(&Arc<TensorParser>, Goal)> {
        let goal = match (self.engine, self.engine()) {
            _ if self.search != Search::Exhaustive => return None,
            (None, Engine::Bucket) => Goal::BeatBuckets,
            (None, Engine::Agenda) => Goal::BeatAgenda,
            (_, Engine::Tensor) => self.overridden.map_or(Goal::Cheapest, Goal::Overridden),
            _ => return None,
        };
        self.engines.parsers.tensor.as_ref().zip(Some(goal))
    }

    /// The same rules on the tensor engine, whose cost model is overruled for a test.
    #[doc(hidden)]
    pub fn with_override(self, how: Override) -> Result<Algorithm, Error> {
        Ok(Algorithm { overridden: Some(how), ..self.with_engine(Engine::Tensor)? })
    }

    /// Whether a sentence of this length is first offered to the incremental engine.
    pub(crate) fn tries_incremental(&self, length: i64) -> bool {
        length >= self.long
            && self.search == Search::Exhaustive
            && (self.long == 0 || self.engine.is_none() && self.engine() == Engine::Agenda)
    }

    /// The same rules, but every sentence is first offered to the incremental engine. It is for tests.
    #[doc(hidden)]
    pub fn with_incremental_engine(self) -> Algorithm {
        Algorithm { long: 0, ..self }
    }

    /// Whether the rules have an `output surprisal` line, for
    /// [`Parser::prefixes`](crate::Parser::prefixes).
    pub fn has_prefixes(&self) -> bool {
        self.outputs(SURPRISAL)
    }

    /// The same rules, with an exhaustive search on the engine that the compiler chooses.
    pub(crate) fn plain(&self) -> Algorithm {
        let program = Arc::new(self.engines.whole.without_estimates());
        Algorithm {
            program,
            engine: None,
            search: Search::Exhaustive,
            overridden: None,
            ..self.clone()
        }
    }

    /// A digest of its rules, and one of all that its tables are made by.
    pub(crate) fn digests(&self) -> (u32, u32) {
        let (Parsers { bucket, agenda, prefers_bucket, .. }, program) =
            (&*self.engines.parsers, &self.program);
        let plans = (
            &program.relations,
            &program.rules,
            bucket.as_ref().map(BucketParser::plan),
            agenda.plan(),
            prefers_bucket,
        );
        let digest = |text: String| crc32fast::hash(text.as_bytes());
        (digest(format!("{self:?}")), digest(format!("{plans:?}")))
    }

    /// The checked rules.
    #[doc(hidden)]
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// Whether the rules mention a relation with this name.
    #[doc(hidden)]
    pub fn has_relation(&self, name: &str) -> bool {
        self.program.relations.iter().any(|relation| relation.name == name)
    }

    /// Whether the rules read two sentences and have an `output link` line.
    #[doc(hidden)]
    pub fn links_two_sentences(&self) -> bool {
        self.program.tapes.len() == 2 && self.outputs(LINK)
    }

    /// Whether the rules have any `output` line.
    #[doc(hidden)]
    pub fn has_outputs(&self) -> bool {
        !self.program.outputs.is_empty()
    }

    /// Whether the rules have an `output` line of this name.
    #[doc(hidden)]
    pub fn outputs(&self, name: &str) -> bool {
        self.program.outputs.iter().any(|output| output.name == name)
    }

    /// How many sentences an input has, if any of them is a row of trees.
    #[doc(hidden)]
    pub fn sentences_with_trees(&self) -> Option<usize> {
        self.program.reads_trees().then_some(self.program.tapes.len())
    }

    /// Says so if the rules would read nothing but `_` from an example in CoNLL-U.
    #[doc(hidden)]
    pub fn unfilled_column(&self, example: &str, format: InputFormat) -> Option<String> {
        format.unfilled_column(example, &self.program)
    }

    /// The same rules, with the `normalize` lines of this name before the others.
    pub(crate) fn with_groups(&self, name: &str) -> Result<Algorithm, Error> {
        let mut program = Program::clone(&self.program);
        let named = program.groups.iter().filter(|group| group.name.as_deref() == Some(name));
        let named = Vec::from_iter(named.map(|group| Group { name: None, ..group.clone() }));
        if named.is_empty() {
            return Err(Error::Setting(
                "the rules have no `normalize` line with that name after `as`",
            ));
        }
        program.groups.splice(..0, named);
        Ok(Algorithm { program: Arc::new(program), ..self.clone() })
    }

    /// The same rules on another engine.
    ///
    /// Every algorithm has the agenda engine and the interpreter. It has the bucket engine too, unless
    /// the rules read trees or are beyond its limits. Most whose charts suit arrays also have the tensor engine.
    pub fn with_engine(self, engine: Engine) -> Result<Algorithm, Error> {
        Err(Error::Setting(match engine {
            Engine::Agenda | Engine::Tensor | Engine::Interpreter if self.searches_buckets() => {
                "only the bucket engine has coarse-to-fine search, and A* with no `estimate`"
            }
            Engine::Bucket | Engine::Tensor | Engine::Interpreter
                if self.search != Search::Exhaustive && !self.searches_buckets() =>
            {
                "only the agenda engine has beams and best-first search"
            }

            Engine::Bucket if self.engines.parsers.bucket.is_none() => {
                "the bucket engine cannot run these rules, which read trees or are too large for it"
            }

            Engine::Tensor if self.engines.parsers.tensor.is_none() => {
                "the tensor engine cannot run these rules; `sorites explain` says why"
            }
            _ => return Ok(Algorithm { engine: Some(engine), falls_back: false, ..self }),
        }))
    }

    /// The same rules, but an input that a beam leaves with no parse is tried again with a beam
    /// that is 4, 16 and then 64 times as wide.
    pub fn with_widening(self) -> Algorithm {
        Algorithm { widens: true, ..self }
    }

    /// The same rules with another search, for parsing and for training alike.
    pub fn with_search(self, search: Search) -> Result<Algorithm, Error> {
        let whole = &self.engines.whole;
        Err(Error::Setting(match search {
            Search::Beam { count: 0, .. } => "a beam must keep at least one item",
            Search::Beam { threshold, .. } if !(0.0..=1.0).contains(&threshold) => {
                "the threshold of a beam is a part of the best weight, from 0 to 1"
            }
            Search::CoarseToFine { threshold } if !(0.0..=1.0).contains(&threshold) => {
                "the threshold of coarse-to-fine search is a posterior, from 0 to 1"
            }
            Search::CoarseToFine { .. } if !self.can_prune_buckets() => NOT_IN_BUCKETS,
            Search::AStar if whole.estimates.is_empty() && !self.can_prune_buckets() => {
                "A* needs an `estimate` rule, and these rules have none; best-first search does without"
            }
            _ if search.uses_estimates() => {
                return Ok(Algorithm { program: whole.clone(), search, ..self });
            }
            _ => {
                return Ok(Algorithm {
                    program: Arc::new(whole.without_estimates()),
                    search,
                    ..self
                });
            }
        }))
    }
}

impl fmt::Debug for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Program { rules, relations, .. } = &*self.engines.whole;
        f.debug_list().entries(rules.iter().map(|rule| rule.show(relations))).finish()
    }
}
