//! A filled chart, read as values of the semiring that was asked for.

use sorites_ir::{RelationId, StoreId};

use super::chart::Directory;
use super::code::Cell;
use super::fill::Workspace;
use super::instance::Instance;
use super::partial;
use super::queries::home_of;
use crate::core::error::Error;
use crate::core::pool::Pooled;
use crate::core::semiring::{Inside, Semiring};
use crate::core::term::Term;
use crate::engine::numeric::{self, MaxSum, Scaled, SumProduct, Values, with_chart};
use crate::engine::reverse::{Counting, ItemVisitor, Outflow, Reversible, Visitor};
use crate::engine::tables::Label;

type Chart<'a, S> = Pooled<'a, Workspace<S>>;

pub(crate) struct Filled<'a, S: Semiring> {
    pub(super) instance: Instance<'a, S>,
    values: Values<Chart<'a, S>, Chart<'a, SumProduct>, Chart<'a, MaxSum>>,
    /// What the values were made from, if a search has summed only some of the items.
    floats: Option<partial::Values<SumProduct>>,
}

impl<'a, S: Semiring> Filled<'a, S> {
    /// Derives every item.
    pub(super) fn new(instance: Instance<'a, S>) -> Result<Self, Error> {
        let Instance { ground, weighting, input, wanted, .. } = &instance;
        let values = numeric::fill(&instance, weighting.circumstances(ground, input, *wanted))?;
        Ok(Filled { instance, values, floats: None })
    }

    /// A chart that a search has filled.
    pub(super) fn partly(
        instance: Instance<'a, S>,
        chart: Chart<'a, S>,
        floats: Option<partial::Values<SumProduct>>,
    ) -> Self {
        Filled { instance, values: Values::Exact(chart), floats }
    }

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

    /// Visits each item of a relation, but for those whose cells `is_wanted` refuses.
    pub(super) fn each_item(
        &self,
        relation: RelationId,
        is_wanted: impl Fn(Label, Cell) -> bool,
        visit: ItemVisitor<S, (Label, Cell)>,
    ) {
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
                for &(item, label) in labels.iter().filter(|it| is_wanted(it.1, cell)) {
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
    /// Visits each item with its posterior, once the reverse values have been found.
    pub(super) fn each_posterior(&self, visit: &mut impl FnMut(StoreId, Label, Cell, f64)) {
        match &self.values {
            Values::SumProduct(own) => own.chart.each_item(&mut |store, label, cell, _| {
                visit(store, label, cell, own.posterior((label, cell)))
            }),
            Values::Exact(own) => own.chart.each_item(&mut |store, label, cell, value| {
                visit(store, label, cell, value.times(&self.reverse_value(label, cell)).to_f64())
            }),
            Values::MaxSum(_) => unreachable!("inside weights are sums of products"),
        }
    }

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
        let Filled { instance, values, floats } = self;
        let Instance { engine, ground, tables, weighting, weights, input, wanted } = &*instance;
        let Some(goal) = instance.goal() else { return Ok(Outflow::default()) };
        let outflow = match (floats, &mut *values, tables.blocks.get()) {
            (Some(floats), Values::Exact(chart), Some(blocks)) => {
                floats.backward(instance, blocks, chart, counting)?
            }
            _ => {
                let circumstances = weighting.circumstances(ground, input, *wanted);
                numeric::backward(instance, values, (goal, counting), circumstances)?
            }
        };
        let may_be_critical = !engine.parser.has_only_closures();
        // The cell of an item that is not derivable may hold anything.
        let has_diverged = || {
            with_chart!(&*values, it => {
                (0..it.chart.used()).any(|cell| it.reverse.cells[cell].has_diverged() && !it.chart.cells[cell].is_zero())
            })
        };
        if may_be_critical && has_diverged() {
            return Err(Error::InfiniteExpectation);
        }
        if engine.tables.shared().is_some() || !counting.counts_facts() {
            return Ok(outflow);
        }
        // These tables go with this input, so their reverse values are passed down at once.
        let (plan, values) = (&engine.parser.plan.tabulation, &weights.exact.values);
        let flows = outflow.items.into_iter().chain(tables.flows(&outflow.tables));
        let items = tables.labels.numbering.outflow(plan, weighting, values, flows);
        Ok(Outflow { counts: outflow.counts, items, ..Outflow::default() })
    }

    fn visit(&self, relation: RelationId, visit: Visitor) {
        self.visit_likely(relation, 0.0, visit)
    }

    fn visit_likely(&self, relation: RelationId, floor: f64, visit: Visitor) {
        let floats: Option<&Workspace<_>> = match &self.values {
            Values::SumProduct(own) if floor > 0.0 => Some(own),
            _ => None,
        };
        let may_be_likely =
            |label, cell| floats.is_none_or(|it| it.posterior((label, cell)) >= floor / 2.0);
        self.each_item(relation, may_be_likely, &mut |arguments, value, (label, cell)| {
            visit(arguments, value, &|| self.reverse_value(label, cell))
        });
    }
}
