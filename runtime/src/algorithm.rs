//! A rule file that is ready to run, on whichever engine.

use std::fmt;
use std::sync::Arc;

use sorites_ir::Program;
use sorites_ir::plan::Plan;

use crate::bucket::code::Code;
use crate::ground::Ground;
use crate::input::Input;
use crate::logic::Derived;

/// The rules of a parsing algorithm, compiled or interpreted.
///
/// Give it a model with [`Parser::new`](crate::Parser::new). It is cheap to clone.
#[derive(Clone)]
pub struct Algorithm {
    pub(crate) program: Arc<Program>,
    pub(crate) engine: Engine,
}

#[derive(Clone)]
pub(crate) enum Engine {
    /// Keeps values in arrays, and no edges.
    Bucket(&'static Code, Arc<Plan>),
    /// Keeps the whole mul/add graph of an input.
    Graph(fn(&Ground) -> Box<dyn Deduce>),
}

/// An engine that finds the items of an input and every edge between them.
pub trait Deduce: Send + Sync {
    /// The input's axioms and all that follows from them.
    fn deduce(&self, ground: &Ground, input: &Input) -> Derived;
}

impl Algorithm {
    /// The algorithm of a generated bucket parser.
    #[doc(hidden)]
    pub fn generated(code: &'static Code) -> Algorithm {
        let mismatch = "generated code comes from the same release as its runtime";
        let program = Arc::new(serde_json::from_str(code.program).expect(mismatch));
        let plan = Arc::new(serde_json::from_str(code.plan).expect(mismatch));
        Algorithm { program, engine: Engine::Bucket(code, plan) }
    }

    /// An algorithm whose engine `load` makes for each model.
    #[doc(hidden)]
    pub fn with_engine(program: Program, load: fn(&Ground) -> Box<dyn Deduce>) -> Algorithm {
        Algorithm { program: Arc::new(program), engine: Engine::Graph(load) }
    }
}

impl fmt::Debug for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let rules = self.program.rules.iter().map(|rule| rule.show(&self.program.relations));
        f.debug_list().entries(rules).finish()
    }
}
