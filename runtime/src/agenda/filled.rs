//! A filled chart, with all that it was filled from.

use std::sync::Arc;

use sorites_ir::RelationId;

use super::Engine;
use super::beam::{Pruning, Width};
use super::directory::Key;
use super::fill::Chart;
use super::sites::{Site, Sites};
use super::tables::Tables;
use super::values::{AllWeights, Values};
use crate::error::Error;
use crate::ground::{self, Ground};
use crate::input::Input;
use crate::reverse::{Counting, Outflow, Reversible, Visitor};
use crate::semiring::{Inside, Semiring};
use crate::term::Term;
use crate::weighting::Weighting;

/// What a chart is filled from.
pub(super) struct Setting<'a, S> {
    pub engine: &'a Engine,
    pub ground: &'a Ground,
    pub weighting: Arc<Weighting<S>>,
    pub tables: Arc<Tables>,
    pub weights: Arc<AllWeights<S>>,
    pub input: &'a Input,
    pub width: Option<Width>,
}

pub(crate) struct Filled<'a, S: Semiring> {
    pub(super) setting: Setting<'a, S>,
    pub(super) values: Values<'a, S>,
}

impl<'a, S: Semiring> Setting<'a, S> {
    pub fn filled(self, pruning: Pruning) -> Result<Filled<'a, S>, Error> {
        let values = self.fill(pruning)?;
        let (items, was_pruned) = values.effort();
        self.input.record_effort(items, was_pruned);
        Ok(Filled { setting: self, values })
    }

    pub fn pruning(&self) -> Pruning<'static> {
        self.width.map_or(Pruning::None, Pruning::Beam)
    }

    pub fn store_of(&self, relation: RelationId) -> Option<usize> {
        self.engine.parser.plan.stores.iter().position(|store| store.relation == Some(relation))
    }

    pub fn goal_site(&self, sites: &Sites) -> Option<Site> {
        sites.lookup(self.store_of(self.ground.program.goal)?, Key::EMPTY)
    }

    /// The cell of the goal, if it is derivable.
    pub fn goal<T: Semiring>(&self, chart: &Chart<T>) -> Option<usize> {
        Some(chart.row(self.goal_site(&chart.sites)?, &self.tables.sizes).next()?.1)
    }
}

impl<S: Semiring> Filled<'_, S> {
    pub(super) fn goal_value(&self) -> S {
        self.values.goal(&self.setting).map_or_else(S::zero, |cell| self.values.get(cell))
    }

    /// The same, with the edges into each site at hand.
    pub(super) fn untaped(mut self) -> Self {
        self.values.untape(&self.setting.tables);
        self
    }

    /// The item that has a label at a site of one of the author's relations.
    pub(super) fn item(&self, site: Site, label: u32) -> (RelationId, Vec<Term>) {
        let (Setting { engine, ground, tables, .. }, sites) =
            (&self.setting, self.values.outline().sites);
        let (plan, store) = (&engine.parser.plan, sites.store(site));
        let relation = plan.stores[store].relation.expect("partial results are never shown");
        let (label, positions) =
            (tables.terms(plan, store, label), sites.all_positions(site).map(Term::position));
        (relation, ground::arguments(ground.program.relation(relation), label, positions))
    }
}

impl Reversible for Filled<'_, Inside> {
    fn total(&self) -> Inside {
        self.goal_value()
    }

    fn reverse(&mut self, counting: Counting) -> Result<Outflow, Error> {
        let outflow = self.values.unfill(&self.setting, counting)?;
        let Setting { engine, tables, weighting, weights, .. } = &self.setting;
        if engine.tables.shared().is_some() {
            return Ok(outflow);
        }
        // These tables go with this input, so their reverse values are passed down at once.
        let numbering = &tables.numbering;
        let flows = outflow.entries.iter().map(|&(entry, flow)| (numbering.item(entry), flow));
        let items = numbering.outflow(
            &engine.parser.plan.tabulation,
            weighting,
            &weights.exact.values,
            flows,
        );
        Ok(Outflow { counts: outflow.counts, items, ..Outflow::default() })
    }

    fn visit(&self, relation: RelationId, visit: Visitor) {
        let Some(store) = self.setting.store_of(relation) else { return };
        self.values.visit(&self.setting.tables, store, &mut |site, label, cell| {
            visit(&|| self.item(site, label).1, self.values.get(cell), &|| {
                self.values.reverse(cell)
            });
        });
    }
}
