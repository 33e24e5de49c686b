//! A filled chart, with all that it was filled from.

use std::sync::Arc;

use sorites_ir::RelationId;

use super::code::{Cell, Frame, Position};
use super::queries::home_of;
use super::values::{AllWeights, Place, Source, Values};
use super::{Engine, Tables};
use crate::error::Error;
use crate::ground::{self, Ground};
use crate::input::Input;
use crate::logic::ItemId;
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
}

pub(crate) struct Filled<'a, S: Semiring> {
    pub(super) setting: Setting<'a, S>,
    pub(super) values: Values<'a, S>,
}

impl<'a, S: Semiring> Setting<'a, S> {
    pub fn fill(self) -> Result<Filled<'a, S>, Error> {
        let values = self.with_source(|source| Values::fill(source, &self.engine.workspaces))?;
        Ok(Filled { setting: self, values })
    }

    fn with_source<R>(&self, run: impl FnOnce(&Source<S>) -> R) -> R {
        run(&Source {
            code: self.engine.code,
            plan: &self.engine.plan,
            labels: &self.tables.labels,
            weights: &self.weights,
            input: self.input,
            goal: self.goal(),
            is_normalized: &|| {
                !self.input.is_weighted() && self.weighting.is_normalized(self.ground)
            },
        })
    }

    fn goal(&self) -> Option<Place> {
        let home = home_of(&self.engine.plan, self.ground.program.goal)?;
        self.tables
            .labels
            .numbering
            .find(self.engine.plan.homes[home].labels, &[])
            .zip(self.cell(home, &[]))
    }

    /// The cell for these positions, unless no item of the home can have them.
    pub fn cell(&self, home: usize, positions: &[Position]) -> Option<Cell> {
        let store = &self.engine.code.stores[self.engine.plan.homes[home].store];
        (store.cell)(&Frame { input: self.input, bucket: &[] }, positions)
    }

    /// The arguments of the item of a home that has this label and these positions.
    pub fn arguments(
        &self,
        home: usize,
        label: ItemId,
        positions: impl Iterator<Item = Term>,
    ) -> Vec<Term> {
        let relation = self.ground.program.relation(self.engine.plan.homes[home].relation);
        ground::arguments(
            relation,
            self.tables.labels.numbering.derived.items.get(label).1,
            positions,
        )
    }
}

impl<S: Semiring> Filled<'_, S> {
    pub fn goal_value(&self) -> S {
        self.setting.goal().map_or_else(S::zero, |(label, cell)| self.values.get(label, cell))
    }
}

impl Reversible for Filled<'_, Inside> {
    fn total(&self) -> Inside {
        self.goal_value()
    }

    fn reverse(&mut self, counting: Counting) -> Result<Outflow, Error> {
        let Filled { setting, values } = self;
        let Setting { engine, tables, weighting, weights, .. } = &*setting;
        let outflow =
            setting.with_source(|source| values.unfill(source, counting, &engine.workspaces))?;
        if engine.tables.shared().is_some() {
            return Ok(outflow);
        }
        // These tables go with this input, so their reverse values are passed down at once.
        let (plan, values) = (&engine.plan.tabulation, &weights.exact.values);
        let flows = outflow.items.into_iter().chain(tables.flows(&outflow.tables));
        let items = tables.labels.numbering.outflow(plan, weighting, values, flows);
        Ok(Outflow { counts: outflow.counts, items, ..Outflow::default() })
    }

    fn visit(&self, relation: RelationId, visit: Visitor) {
        let Setting { engine, ground, tables, input, .. } = &self.setting;
        let Some(home) = home_of(&engine.plan, relation) else { return };
        let numbering = &tables.labels.numbering;
        let labels = numbering.derived.items.of(engine.plan.homes[home].labels).iter();
        let mut labels: Vec<_> = labels.map(|&item| (item, numbering.number(item))).collect();
        labels.retain(|&(_, label)| self.values.directory().is_live(label));

        let positions = ground.program.relation(relation).positions();
        let lengths: Vec<_> = positions.map(|(_, tape)| input.lengths[tape.0]).collect();
        let mut place = vec![0; lengths.len()];
        loop {
            if let Some(cell) = self.setting.cell(home, &place) {
                for &(item, label) in &labels {
                    let value = self.values.get(label, cell);
                    if !value.is_zero() {
                        let positions = || place.iter().map(|&at| Term::position(at));
                        let arguments = || self.setting.arguments(home, item, positions());
                        visit(&arguments, value, &|| self.values.reverse(label, cell));
                    }
                }
            }
            let Some(next) = (0..place.len()).rfind(|&at| place[at] < lengths[at]) else { break };
            place[next] += 1;
            place[next + 1..].fill(0);
        }
    }
}
