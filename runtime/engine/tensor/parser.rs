//! A tensor plan, with the strategies that have been found for it and the code that those have been compiled to.

use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;
use sorites_ir::tensor::Plan;

use super::code::Code;
use super::derivatives::Derivatives;
use super::layout::Shape;
use super::lower::{Task, lower};
use super::numbering::Sources;
use super::planner::{Goal, Queries, Sizes, Strategy};
use crate::core::pool::lock;
use crate::engine::numeric::Arithmetic;

/// Examples that bring their own facts can have ever new sizes.
const MAX_STRATEGIES: usize = 256;
const MAX_ROUTINES: usize = 256;

/// What the cost model has found, which is `None` where it leaves the work to another engine.
type Strategies = FxHashMap<(Sizes, Goal), Option<Arc<Planned>>>;

/// The code for each shape and arithmetic, under the bits of the constants that the rules have in some semiring.
type Routines = FxHashMap<(Shape, Arithmetic, Vec<u64>), Arc<Code>>;

/// A tensor parser without a model.
pub struct TensorParser {
    pub(super) plan: Plan,
    pub(super) derivatives: Derivatives,
    /// Models of about the same size share these, which matters where each example has facts of its own.
    strategies: Mutex<Strategies>,
    counting: OnceLock<Arc<TensorParser>>,
}

pub(super) struct Planned {
    pub strategy: Strategy,
    sizes: Sizes,
    queries: OnceLock<Option<Queries>>,
    routines: Mutex<Routines>,
}

impl From<Plan> for TensorParser {
    fn from(plan: Plan) -> TensorParser {
        TensorParser::new(plan, Derivatives::None)
    }
}

impl TensorParser {
    pub(super) fn new(mut plan: Plan, derivatives: Derivatives) -> TensorParser {
        if derivatives != Derivatives::None {
            plan.foldings = plan.foldings.iter().map(|it| derivatives.of(it, &plan)).collect();
        }
        TensorParser { plan, derivatives, strategies: Mutex::default(), counting: OnceLock::new() }
    }

    /// The parser that also finds expected counts.
    pub(super) fn counting(&self) -> &Arc<TensorParser> {
        self.counting
            .get_or_init(|| Arc::new(TensorParser::new(self.plan.clone(), Derivatives::Counts)))
    }

    pub(crate) fn computes_formulas(&self) -> bool {
        self.plan.formulas().next().is_some()
    }

    pub(super) fn planned(&self, sizes: Sizes, goal: Goal) -> Option<Arc<Planned>> {
        let mut strategies = lock(&self.strategies);
        if strategies.len() > MAX_STRATEGIES {
            strategies.clear();
        }
        let plan = |(sizes, _): &(Sizes, Goal)| {
            Some(Arc::new(Planned {
                strategy: Strategy::new(&self.plan, sizes, goal)?,
                sizes: sizes.clone(),
                queries: OnceLock::new(),
                routines: Mutex::default(),
            }))
        };
        strategies.entry((sizes, goal)).or_insert_with_key(plan).clone()
    }
}

impl Planned {
    /// They are found when a derivation or an item is first asked for.
    pub fn queries(&self, plan: &Plan) -> Option<&Queries> {
        self.queries.get_or_init(|| self.strategy.queries(plan, &self.sizes)).as_ref()
    }

    pub fn code(
        &self,
        Sources { plan, model, .. }: Sources,
        shape: &Shape,
        arithmetic: Arithmetic,
        constants: &[f64],
    ) -> Arc<Code> {
        let queries = shape.keeps_all.then(|| self.queries(plan)).flatten();
        let (strategy, sizes, formulas) = (&self.strategy, &self.sizes, model.formulas.as_ref());
        let task = Task { plan, strategy, sizes, queries, shape, arithmetic, constants, formulas };
        let mut routines = lock(&self.routines);
        if routines.len() > MAX_ROUTINES {
            routines.clear();
        }
        let key = (shape.clone(), arithmetic, constants.iter().map(|it| it.to_bits()).collect());
        routines.entry(key).or_insert_with(|| Arc::new(lower(task))).clone()
    }
}
