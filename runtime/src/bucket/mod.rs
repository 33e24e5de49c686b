//! The bucket engine: exhaustive, with arrays over positions and no stored edges.

mod cells;
mod chart;
pub(crate) mod code;
mod explore;
mod fill;
mod filled;
mod hooks;
mod kernel;
mod labels;
mod looping;
mod queries;
mod range_flags;
mod table;
mod unfill;
mod values;
mod weights;

use std::sync::{Arc, OnceLock};

use sorites_ir::plan::{Plan, Vocabulary};

pub(crate) use chart::too_large;
use code::Code;
pub(crate) use explore::Explorer;
use filled::{Filled, Setting};
use labels::Labels;
use queries::Queries;
use values::AllWeights;

use crate::error::Error;
use crate::ground::Ground;
use crate::input::Input;
use crate::logic::Stage;
use crate::pool::Pool;
use crate::reverse::Flows;
use crate::semiring::{Inside, Semiring};
use crate::term::{Shape, Symbols, Term};
use crate::weighting::Weighting;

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

/// All that is worked out from the model and a vocabulary.
struct Tables {
    labels: Labels,
    /// Made when a derivation is first asked for.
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
        Arc::new(Tables { labels, queries: OnceLock::new() })
    }

    /// Takes out of `flows` what has flowed to the items of the plan's relations.
    fn take_reverse(&self, flows: &mut Flows) -> Vec<Inside> {
        let items = &self.labels.derived.items;
        let mut reverse = flows.split_off(items.first(), items.end());
        for (source, &flow) in self.labels.by_source(&std::mem::take(&mut flows.tables)) {
            reverse[source as usize] = reverse[source as usize].plus(&Inside::from_weight(flow));
        }
        reverse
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

    pub fn fill<'a, S: Semiring>(
        &'a self,
        ground: &'a Ground,
        weighting: &Arc<Weighting<S>>,
        input: &'a Input,
    ) -> Result<Filled<'a, S>, Error> {
        for (holds, law) in [(S::LAWS.commutative, "commutative"), (S::LAWS.positive, "positive")] {
            if !holds {
                return Err(Error::MissingLaw { law, needed_by: "a generated parser" });
            }
        }
        let (tables, weights) = match &self.tables {
            TableSource::Shared(tables) => {
                (tables.clone(), self.shared_weights(tables, weighting)?)
            }
            TableSource::PerInput(stage) => {
                let (symbols, vocabulary) =
                    (input.symbols(&ground.terms), vocabulary(self.plan.source, input));
                let tables = Tables::new(&self.plan, ground, stage, symbols, &vocabulary);
                let weights = AllWeights::new(&self.plan, &tables.labels, &weighting.values)?;
                (tables, Arc::new(weights))
            }
        };
        Setting { engine: self, ground, weighting: weighting.clone(), tables, weights, input }
            .fill()
    }

    fn shared_weights<S: Semiring>(
        &self,
        tables: &Tables,
        weighting: &Weighting<S>,
    ) -> Result<Arc<AllWeights<S>>, Error> {
        weighting.tables.get(|| AllWeights::new(&self.plan, &tables.labels, &weighting.values))
    }

    /// Passes on to the model what has flowed to the entries of shared tables.
    pub fn reverse_tables(
        &self,
        weighting: &Weighting<Inside>,
        flows: &mut Flows,
    ) -> Result<(), Error> {
        let TableSource::Shared(tables) = &self.tables else { return Ok(()) };
        let (derived, weights) = (&tables.labels.derived, self.shared_weights(tables, weighting)?);
        let mut reverse = tables.take_reverse(flows);
        derived.reverse(
            &weighting.values,
            &weights.values,
            &self.plan.rules,
            &mut reverse,
            |item, flow| flows.add(item, flow),
        );
        Ok(())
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
