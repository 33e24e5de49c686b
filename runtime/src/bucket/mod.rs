//! The bucket engine: exhaustive, with arrays over positions and no stored edges.

mod chart;
pub(crate) mod code;
mod explore;
mod fill;
mod hooks;
mod kernel;
mod labels;
mod lanes;
mod looping;
mod queries;
mod range_flags;
mod select;
mod simd;
mod table;
mod values;
mod weights;

use std::sync::{Arc, OnceLock};

use sorites_ir::plan::{Plan, Vocabulary};

pub(crate) use chart::too_large;
use code::{Code, Frame};
use explore::{Explorer, Filled};
use labels::Labels;
use queries::Queries;
use values::{AllWeights, Source, Values};

use crate::error::Error;
use crate::ground::Ground;
use crate::input::Input;
use crate::logic::Stage;
use crate::pool::{Cache, Pool};
use crate::semiring::Semiring;
use crate::term::{Shape, Symbols, Term};

/// A generated parser with a model.
pub(crate) struct Engine {
    code: &'static Code,
    plan: Arc<Plan>,
    tables: TableSource,
    workspaces: Pool,
}

enum TableSource {
    Shared(Arc<Tables>),
    PerInput(Stage),
}

/// All that is worked out from the model and a vocabulary. Parts are made on first use.
struct Tables {
    labels: Labels,
    /// In each semiring.
    weights: Cache,
    queries: OnceLock<Queries>,
}

impl Tables {
    fn new(
        plan: &Plan,
        ground: &Ground,
        stage: &Stage,
        symbols: Symbols,
        vocabulary: &[Term],
    ) -> Arc<Tables> {
        let labels = Labels::new(plan, ground, stage, symbols, vocabulary);
        Arc::new(Tables { labels, weights: Cache::default(), queries: OnceLock::new() })
    }
}

impl Engine {
    pub fn new(code: &'static Code, plan: &Arc<Plan>, ground: &Ground) -> Engine {
        let (stage, symbols) = (labels::stage(plan, ground), ground.terms.symbols());
        let tables = if plan.source != Vocabulary::Model {
            TableSource::PerInput(stage)
        } else {
            let words =
                ground.terms.iter().filter(|&term| matches!(symbols.shape(term), Shape::String(_)));
            TableSource::Shared(Tables::new(
                plan,
                ground,
                &stage,
                symbols,
                &words.collect::<Vec<_>>(),
            ))
        };
        Engine { code, plan: plan.clone(), tables, workspaces: Pool::default() }
    }

    pub fn solve<'a, S: Semiring>(
        &'a self,
        ground: &'a Ground,
        ground_values: &Arc<Vec<S>>,
        input: &'a Input,
    ) -> Result<Explorer<'a, S>, Error> {
        for (holds, law) in [(S::LAWS.commutative, "commutative"), (S::LAWS.positive, "positive")] {
            if !holds {
                return Err(Error::MissingLaw { law, needed_by: "a generated parser" });
            }
        }
        let (code, plan) = (self.code, &*self.plan);
        let tables = match &self.tables {
            TableSource::Shared(tables) => tables.clone(),
            TableSource::PerInput(stage) => Tables::new(
                plan,
                ground,
                stage,
                input.symbols(&ground.terms),
                &vocabulary(plan.source, input),
            ),
        };
        let labels = &tables.labels;
        let weights = tables.weights.get(|| AllWeights::new(plan, labels, ground_values))?;
        let goal = queries::home_of(plan, ground.program.goal)
            .map(|home| &plan.homes[home])
            .and_then(|home| {
                let cell = (code.stores[home.store].cell)(&Frame { input, bucket: &[] }, &[]);
                labels.find(home.labels, &[]).zip(cell)
            });
        let values =
            Values::fill(Source { code, plan, labels, input, goal }, &weights, &self.workspaces)?;
        let goal_value = goal.map_or_else(S::zero, |(label, cell)| values.get(label, cell));
        let filled = Filled {
            engine: self,
            ground,
            ground_values: ground_values.clone(),
            tables,
            input,
            values,
        };
        Ok(Explorer::new(filled, goal_value))
    }
}

fn vocabulary(source: Vocabulary, input: &Input) -> Vec<Term> {
    let mut vocabulary = input.tokens.concat();
    if let Vocabulary::InputAndIntegers { scale, offset } = source {
        let reach = scale * input.lengths.iter().sum::<i64>() + offset;
        vocabulary.extend((-reach..=reach).filter_map(Term::integer));
    }
    vocabulary
}
