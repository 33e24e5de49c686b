//! A rule file that is ready to run, on whichever engine.

use std::fmt;
use std::sync::{Arc, LazyLock};

use serde::de::DeserializeOwned;
use sorites_ir::{Group, Program};

use crate::derivation::{LINK, SURPRISAL};
use crate::error::Error;
use crate::ground::Ground;
use crate::input::Input;
use crate::logic::Derived;
use crate::search::Search;
use crate::{agenda, bucket};

/// The rules of a parsing algorithm, compiled or interpreted, with an engine and a search.
///
/// Give it a model with [`Parser::new`](crate::Parser::new). It is cheap to clone.
#[derive(Clone)]
pub struct Algorithm {
    /// Has the rules that serve estimates only if the search uses them.
    pub(crate) program: Arc<Program>,
    pub(crate) engines: Arc<Engines>,
    engine: Engine,
    pub(crate) search: Search,
    pub(crate) widens: bool,
}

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
}

type Lazy<T> = LazyLock<Arc<T>, Box<dyn FnOnce() -> Arc<T> + Send>>;

/// The engines that an algorithm can run on. Each is prepared when it is first needed.
pub(crate) struct Engines {
    whole: Arc<Program>,
    pub bucket: Option<(&'static bucket::code::Code, Lazy<sorites_ir::bucket::Plan>)>,
    pub agenda: Lazy<agenda::code::Parser>,
    pub interpreter: Option<Load>,
}

type Load = fn(&Ground) -> Box<dyn Deduce>;

/// An engine that finds the items of an input and every edge between them.
pub trait Deduce: Send + Sync {
    /// The input's axioms and all that follows from them.
    fn deduce(&self, ground: &Ground, input: &Input) -> Result<Derived, Error>;
}

/// All that the compiler generates for a rule file.
#[derive(Debug)]
pub struct Generated {
    /// The checked program, in JSON.
    pub program: &'static str,
    /// The bucket parser, unless a rule is too large for one.
    pub bucket: Option<&'static bucket::code::Code>,
    /// The agenda parser.
    pub agenda: &'static agenda::code::Code,
    /// Which of the two the compiler chose.
    pub prefers_bucket: bool,
}

fn lazy<T>(make: impl FnOnce() -> T + Send + 'static) -> Lazy<T> {
    LazyLock::new(Box::new(|| Arc::new(make())))
}

fn embedded<T: DeserializeOwned>(json: &str) -> T {
    serde_json::from_str(json).expect("generated code comes from the same release as its runtime")
}

impl Algorithm {
    /// The algorithm of generated code.
    #[doc(hidden)]
    pub fn generated(code: &'static Generated) -> Algorithm {
        let agenda = || agenda::code::Parser {
            plan: embedded(code.agenda.plan),
            joins: Box::new(code.agenda),
        };
        let engines = Engines {
            whole: Arc::new(embedded(code.program)),
            bucket: code.bucket.map(|bucket| (bucket, lazy(|| embedded(bucket.plan)))),
            agenda: lazy(agenda),
            interpreter: None,
        };
        Algorithm::new(engines, if code.prefers_bucket { Engine::Bucket } else { Engine::Agenda })
    }

    /// An algorithm whose interpreter `load` makes for each model.
    #[doc(hidden)]
    pub fn interpreted(
        program: Program,
        load: Load,
        agenda: fn(&Program) -> agenda::code::Parser,
    ) -> Algorithm {
        let whole = Arc::new(program);
        let program = whole.clone();
        let agenda = lazy(move || agenda(&program));
        Algorithm::new(
            Engines { whole, bucket: None, agenda, interpreter: Some(load) },
            Engine::Interpreter,
        )
    }

    fn new(engines: Engines, engine: Engine) -> Algorithm {
        let program = Arc::new(engines.whole.without_estimates());
        Algorithm {
            program,
            engines: Arc::new(engines),
            engine,
            search: Search::Exhaustive,
            widens: false,
        }
    }

    /// The engine that it runs on. For generated code, that starts as the compiler's choice.
    pub fn engine(&self) -> Engine {
        if self.search == Search::Exhaustive { self.engine } else { Engine::Agenda }
    }

    /// Whether the rules have an `output surprisal` line, for
    /// [`Parser::prefixes`](crate::Parser::prefixes).
    pub fn has_prefixes(&self) -> bool {
        self.outputs(SURPRISAL)
    }

    /// Whether the rules read two sentences and have an `output link` line.
    #[doc(hidden)]
    pub fn links_two_sentences(&self) -> bool {
        self.program.tapes.len() == 2 && self.outputs(LINK)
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
    /// Every algorithm has the agenda engine. Generated code has the bucket engine too, unless the
    /// rules read trees or are beyond its limits, and rules that are read at run time have the interpreter.
    pub fn with_engine(self, engine: Engine) -> Result<Algorithm, Error> {
        Err(Error::Setting(match engine {
            Engine::Bucket | Engine::Interpreter if self.search != Search::Exhaustive => {
                "only the agenda engine has beams and best-first search"
            }
            Engine::Bucket if self.engines.interpreter.is_some() => {
                "the bucket engine needs generated code, and these rules were read at run time"
            }
            Engine::Bucket if self.engines.bucket.is_none() => {
                "the bucket engine cannot run these rules, which read trees or are too large for it"
            }
            Engine::Interpreter if self.engines.interpreter.is_none() => {
                "generated code has no interpreter; give the text of the rules to `interpret`"
            }
            _ => return Ok(Algorithm { engine, ..self }),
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
            Search::AStar if whole.estimates.is_empty() => {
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
