//! A filled chart, read as values of the semiring that was asked for.

use std::sync::Arc;

use sorites_ir::RelationId;

use super::chart::Directory;
use super::code::Cell;
use super::engine::{Engine, Tables};
use super::fill::Workspace;
use super::instance::Instance;
use super::queries::home_of;
use crate::core::error::Error;
use crate::core::input::Input;
use crate::core::pool::Pooled;
use crate::core::semiring::{Inside, Semiring};
use crate::core::term::Term;
use crate::engine::ground::Ground;
use crate::engine::numeric::{self, MaxSum, Scaled, SumProduct, Values, Wanted, with_chart};
use crate::engine::reverse::{Counting, ItemVisitor, Outflow, Reversible, Visitor};
use crate::engine::tables::Label;
use crate::engine::weighting::Weighting;

type Chart<'a, S> = Pooled<'a, Workspace<S>>;

pub(crate) struct Filled<'a, S: Semiring> {
    pub(super) instance: Instance<'a, S>,
    values: Values<Chart<'a, S>, Chart<'a, SumProduct>, Chart<'a, MaxSum>>,
}

impl Engine {
    pub fn fill<'a, S: Semiring>(
        &'a self,
        ground: &'a Ground,
        weighting: &Arc<Weighting<S>>,
        input: &'a Input,
        wanted: Wanted,
    ) -> Result<Filled<'a, S>, Error> {
        let plan = &self.parser.plan;
        let tables = self.tables.get(&plan.tabulation, ground, input, |it| Tables::new(plan, it));
        let weights = self.weights(&tables, weighting)?;
        let instance = Instance {
            engine: self,
            ground,
            weighting: weighting.clone(),
            tables,
            weights,
            input,
            wanted,
        };
        let values = numeric::fill(&instance, weighting.circumstances(ground, input, wanted))?;
        Ok(Filled { instance, values })
    }
}

impl<S: Semiring> Filled<'_, S> {
    pub fn goal_value(&self) -> S {
        self.instance.goal().map_or_else(S::zero, |(label, cell)| self.get(label, cell))
    }

    /// The value of an item.
    #[inline(always)]
    pub(super) fn get(&self, label: Label, cell: Cell) -> S {
        match &self.values {
            Values::Exact(workspace) => workspace.chart.get(label, cell).clone(),
            Values::SumProduct(workspace) => workspace.get((label, cell)).value(),
            Values::MaxSum(workspace) => Scaled::plain(workspace.chart.get(label, cell).0).value(),
        }
    }

    /// Visits each item of a relation.
    pub(super) fn each_item(&self, relation: RelationId, visit: ItemVisitor<S, (Label, Cell)>) {
        let Instance { engine, ground, tables, input, .. } = &self.instance;
        let Some(home) = home_of(&engine.parser.plan, relation) else { return };
        let numbering = &tables.labels.numbering;
        let labels = numbering.derived.items.of(engine.parser.plan.homes[home].labels).iter();
        let mut labels: Vec<_> = labels.map(|&item| (item, numbering.number(item))).collect();
        labels.retain(|&(_, label)| self.directory().is_live(label));

        let positions = ground.program.relation(relation).positions();
        let lengths: Vec<_> = positions.map(|(_, tape)| input.lengths[tape.0]).collect();
        let mut place = vec![0; lengths.len()];
        loop {
            if let Some(cell) = self.instance.cell(home, &place) {
                for &(item, label) in &labels {
                    let value = self.get(label, cell);
                    if !value.is_zero() {
                        let positions = || place.iter().map(|&at| Term::position(at));
                        let arguments = || self.instance.arguments(home, item, positions());
                        visit(&arguments, value, (label, cell));
                    }
                }
            }
            let Some(next) = (0..place.len()).rfind(|&at| place[at] < lengths[at]) else { break };
            place[next] += 1;
            place[next + 1..].fill(0);
        }
    }

    #[inline(always)]
    pub(super) fn directory(&self) -> &Directory {
        with_chart!(&self.values, workspace => &workspace.chart.directory)
    }
}

impl Filled<'_, Inside> {
    /// The reverse value of a derivable item, once those have been found.
    fn reverse_value(&self, label: Label, cell: Cell) -> Inside {
        match &self.values {
            Values::Exact(workspace) => {
                workspace.reverse.cells[self.directory().index(label, cell)]
            }
            Values::SumProduct(workspace) => workspace.get_reverse((label, cell)).value(),
            Values::MaxSum(_) => unreachable!("inside weights are sums of products"),
        }
    }
}

impl Reversible for Filled<'_, Inside> {
    fn total(&self) -> Inside {
        self.goal_value()
    }

    fn reverse(&mut self, counting: Counting) -> Result<Outflow, Error> {
        let Filled { instance, values } = self;
        let Instance { engine, ground, tables, weighting, weights, input, wanted } = &*instance;
        let Some(goal) = instance.goal() else { return Ok(Outflow::default()) };
        let outflow = numeric::backward(
            instance,
            values,
            (goal, counting),
            weighting.circumstances(ground, input, *wanted),
        )?;
        let may_be_critical = engine.parser.plan.loops.iter().any(|it| !it.closure);
        // The cell of an item that is not derivable may hold anything.
        let has_diverged = || {
            with_chart!(&*values, it => {
                (0..it.chart.used()).any(|cell| it.reverse.cells[cell].has_diverged() && !it.chart.cells[cell].is_zero())
            })
        };
        if may_be_critical && has_diverged() {
            return Err(Error::InfiniteExpectation);
        }
        if engine.tables.shared().is_some() {
            return Ok(outflow);
        }
        // These tables go with this input, so their reverse values are passed down at once.
        let (plan, values) = (&engine.parser.plan.tabulation, &weights.exact.values);
        let flows = outflow.items.into_iter().chain(tables.flows(&outflow.tables));
        let items = tables.labels.numbering.outflow(plan, weighting, values, flows);
        Ok(Outflow { counts: outflow.counts, items, ..Outflow::default() })
    }

    fn visit(&self, relation: RelationId, visit: Visitor) {
        self.each_item(relation, &mut |arguments, value, (label, cell)| {
            visit(arguments, value, &|| self.reverse_value(label, cell))
        });
    }
}
