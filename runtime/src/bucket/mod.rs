//! The bucket engine: exhaustive, with arrays over positions and no stored edges.

mod axioms;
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
mod table;
mod unfill;
mod values;
mod weights;

use std::sync::{Arc, OnceLock};

use sorites_ir::bucket::Plan;

use code::Code;
pub(crate) use explore::Explorer;
use filled::{Filled, Setting};
use labels::Labels;
use queries::Queries;
use values::AllWeights;

use crate::error::Error;
use crate::ground::Ground;
use crate::input::Input;
use crate::pool::Pool;
use crate::reverse::{Flow, Flows};
use crate::semiring::{self, Inside, Semiring};
use crate::tables::{Numbering, TableSource};
use crate::weighting::Weighting;

/// A generated parser with a model.
pub(crate) struct Engine {
    code: &'static Code,
    plan: Arc<Plan>,
    tables: TableSource<Tables>,
    workspaces: Pool,
}

/// All that is worked out from the model and a vocabulary.
struct Tables {
    labels: Labels,
    /// Made when a derivation is first asked for.
    queries: OnceLock<Queries>,
}

impl Tables {
    fn new(plan: &Plan, numbering: Numbering) -> Tables {
        Tables { labels: Labels::new(plan, numbering), queries: OnceLock::new() }
    }

    /// What has flowed to the entries of each table, by their items.
    fn flows<'a>(&'a self, tables: &'a [Vec<f64>]) -> impl Iterator<Item = Flow> {
        let flows = self.labels.by_source(tables);
        flows.map(|(source, &flow)| (self.labels.numbering.item(source), Inside::from_weight(flow)))
    }
}

impl Engine {
    pub fn new(code: &'static Code, plan: &Arc<Plan>, ground: &Ground) -> Engine {
        let tables = TableSource::new(&plan.tabulation, false, ground, |it| Tables::new(plan, it));
        Engine { code, plan: plan.clone(), tables, workspaces: Pool::default() }
    }

    pub fn fill<'a, S: Semiring>(
        &'a self,
        ground: &'a Ground,
        weighting: &Arc<Weighting<S>>,
        input: &'a Input,
    ) -> Result<Filled<'a, S>, Error> {
        semiring::check_generated_laws::<S>()?;
        let plan = &self.plan;
        let tables = self.tables.get(&plan.tabulation, ground, input, |it| Tables::new(plan, it));
        let weights = self.weights(&tables, weighting)?;
        Setting { engine: self, ground, weighting: weighting.clone(), tables, weights, input }
            .fill()
    }

    fn weights<S: Semiring>(
        &self,
        tables: &Tables,
        weighting: &Weighting<S>,
    ) -> Result<Arc<AllWeights<S>>, Error> {
        self.tables.weights(weighting, || AllWeights::new(&self.plan, &tables.labels, weighting))
    }

    /// Passes on to the model what has flowed to the entries of shared tables.
    pub fn reverse_tables(&self, flows: &mut Flows) -> Result<(), Error> {
        let Some(tables) = self.tables.shared() else { return Ok(()) };
        let (numbering, weights) =
            (&tables.labels.numbering, self.weights(tables, flows.weighting)?);
        tables
            .flows(&std::mem::take(&mut flows.tables))
            .for_each(|(item, flow)| flows.add(item, flow));
        let reverse = flows.split_off(&numbering.derived.items);
        numbering.pass_down(&self.plan.tabulation, &weights.exact.values, reverse, flows);
        Ok(())
    }
}
