//! The bucket engine with a model.

use super::code::BucketParser;
use std::sync::{Arc, OnceLock};

use sorites_ir::bucket::Plan;

use super::labels::Labels;
use super::pruned::{Blocks, Index};
use super::queries::Queries;
use super::weights::AllWeights;
use crate::core::error::Error;
use crate::core::pool::Pool;
use crate::core::semiring::{Inside, Semiring};
use crate::engine::ground::Ground;
use crate::engine::reverse::{Flow, Flows};
use crate::engine::search::Search;
use crate::engine::tables::{Numbering, TableSource};
use crate::engine::weighting::Weighting;

/// A bucket parser with a model.
pub(crate) struct Engine {
    pub(super) parser: BucketParser,
    pub(super) search: Search,
    pub(super) tables: TableSource<Tables>,
    pub(super) workspaces: Pool,
}

/// All that is worked out from the model and a vocabulary.
pub(super) struct Tables {
    pub(super) labels: Labels,
    /// Made when a derivation is first asked for.
    pub(super) queries: OnceLock<Queries>,
    /// Made when a search first asks for them. An engine serves only one kind of search.
    pub(super) blocks: OnceLock<Blocks>,
    pub(super) index: OnceLock<Index>,
}

impl Tables {
    pub(super) fn new(plan: &Plan, numbering: Numbering) -> Tables {
        Tables::of(Labels::new(plan, numbering))
    }

    pub(super) fn of(labels: Labels) -> Tables {
        Tables { labels, queries: OnceLock::new(), blocks: OnceLock::new(), index: OnceLock::new() }
    }

    /// What has flowed to the entries of each table, by their items.
    pub(super) fn flows<'a>(&'a self, tables: &'a [Vec<f64>]) -> impl Iterator<Item = Flow> {
        let flows = self.labels.by_source(tables);
        flows.map(|(source, &flow)| (self.labels.numbering.item(source), Inside::from_weight(flow)))
    }
}

impl Engine {
    pub fn new(parser: &BucketParser, search: Search, ground: &Ground) -> Engine {
        let plan = &parser.plan;
        let tables = TableSource::new(&plan.tabulation, false, ground, |it| Tables::new(plan, it));
        Engine { parser: parser.clone(), search, tables, workspaces: Pool::default() }
    }

    pub(super) fn weights<S: Semiring>(
        &self,
        tables: &Tables,
        weighting: &Weighting<S>,
    ) -> Result<Arc<AllWeights<S>>, Error> {
        self.tables
            .weights(weighting, || AllWeights::new(&self.parser.plan, &tables.labels, weighting))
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
        numbering.pass_down(&self.parser.plan.tabulation, &weights.exact.values, reverse, flows);
        Ok(())
    }
}
