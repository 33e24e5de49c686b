//! A tensor plan, with the strategies that have been found for it.

use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;
use sorites_ir::tensor::Plan;

use super::planner::{Goal, Queries, Sizes, Strategy};
use crate::core::pool::lock;

/// Examples that bring their own facts can have ever new sizes.
const MAX_STRATEGIES: usize = 256;

/// What the cost model has found, which is `None` where it leaves the work to another engine.
type Strategies = FxHashMap<(Sizes, Goal), Option<Arc<Planned>>>;

/// A tensor parser without a model.
pub struct TensorParser {
    pub(super) plan: Plan,
    /// Models of about the same size share these, which matters where each example has facts of its own.
    strategies: Mutex<Strategies>,
}

pub(super) struct Planned {
    pub strategy: Strategy,
    sizes: Sizes,
    queries: OnceLock<Option<Queries>>,
}

impl From<Plan> for TensorParser {
    fn from(plan: Plan) -> TensorParser {
        TensorParser { plan, strategies: Mutex::default() }
    }
}

impl TensorParser {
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
}
