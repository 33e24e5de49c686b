//! A chart that has only the items which a search chooses. It is read as any other is.

use sorites_ir::StoreId;
use sorites_ir::bucket::Reads;

use super::cells::CHUNK;
use super::code::{Cell, Task};
use super::fill::Workspace;
use super::instance::Instance;
use super::pruned::{Blocks, Choice, Nodes, Solution, Sums};
use super::weights::Weights;
use crate::core::budget::too_large;
use crate::core::error::Error;
use crate::core::pool::Pooled;
use crate::core::semiring::{Inside, Semiring};
use crate::engine::numeric::{Scaled, SumProduct};
use crate::engine::reverse::{Counting, Outflow};
use crate::engine::tables::Label;

/// An item that has a value of its own, before any step with premises has run.
pub(super) struct Axiom<S> {
    pub store: StoreId,
    pub label: Label,
    pub cell: Cell,
    pub value: S,
}

impl<S> Axiom<S> {
    /// The same item with another value.
    pub fn with<T>(&self, value: T) -> Axiom<T> {
        Axiom { store: self.store, label: self.label, cell: self.cell, value }
    }
}

/// An input with its axioms, and with a chart that is still empty.
pub(super) struct Partial<'i, 'a, S: Semiring> {
    pub instance: &'i Instance<'a, S>,
    pub blocks: &'i Blocks,
    pub workspace: Pooled<'a, Workspace<S>>,
    pub axioms: Vec<Axiom<S>>,
}

/// The values of some nodes. They are floats where the semiring can be rescaled, with the exponents of their nodes.
pub(super) struct Values<T> {
    pub sums: Sums,
    pub axioms: Vec<T>,
    pub all: Vec<T>,
    /// The place of the goal's.
    pub goal: usize,
}

impl<'i, 'a, S: Semiring> Partial<'i, 'a, S> {
    pub fn new(instance: &'i Instance<'a, S>, blocks: &'i Blocks) -> Result<Self, Error> {
        let (mut workspace, mut axioms) =
            (instance.engine.workspaces.take::<Workspace<S>>(), Vec::new());
        workspace.fill_axioms(&instance.exact_pass())?;
        workspace.chart.each_item(&mut |store, label, cell, value| {
            axioms.push(Axiom { store, label, cell, value: value.clone() })
        });
        for &Axiom { store, label, cell, .. } in &axioms {
            *workspace.chart.get_mut(store, label, cell) = S::zero();
        }
        Ok(Partial { instance, blocks, workspace, axioms })
    }

    /// The values of the chosen nodes in the semiring itself, unless the goal is not derived from those.
    pub fn solve(&self, chosen: Vec<Choice>) -> Result<Option<Values<S>>, Error> {
        self.solve_in(chosen, &self.instance.weights.exact, &|value, _| value.clone())
    }

    /// The same in floats, which must be able to stand for the semiring. An item that underflows is lost, as if it were pruned.
    pub fn solve_in_floats(
        &self,
        chosen: Vec<Choice>,
    ) -> Result<Option<Values<SumProduct>>, Error> {
        let encoding = S::ENCODING.and_then(|it| Some((it.encode, it.rescale?)));
        let (Some(weights), Some((encode, rescale))) =
            (&self.instance.weights.sum_product, encoding)
        else {
            return Ok(None);
        };
        let float =
            |value: &S, exponent: i64| encode(&rescale(value.clone(), -exponent)).unwrap_or(0.0);
        self.solve_in(chosen, weights, &|value, exponent| SumProduct(float(value, exponent)))
    }

    /// `convert` takes the value of an axiom and the exponent of its node.
    fn solve_in<T: Semiring>(
        &self,
        chosen: Vec<Choice>,
        weights: &Weights<T>,
        convert: &dyn Fn(&S, i64) -> T,
    ) -> Result<Option<Values<T>>, Error> {
        let (Instance { engine, tables, input, .. }, projection) =
            (self.instance, &self.blocks.projection);
        let nodes = Nodes::new(chosen, &self.workspace.chart.directory, projection);
        let goal = self.instance.goal().zip(self.instance.goal_store());
        let goal =
            goal.and_then(|((label, cell), store)| nodes.place(store, label, cell, projection));
        let (Some(goal), size) = (goal, nodes.all[nodes.unit()].values.end) else {
            return Ok(None);
        };
        if 3 * size * size_of::<T>() > input.budget() {
            return Err(too_large());
        }
        let mut axioms = vec![T::zero(); size];
        for Axiom { store, label, cell, value } in &self.axioms {
            if let Some(place) = nodes.place(*store, *label, *cell, projection) {
                axioms[place] =
                    convert(value, nodes.all[nodes.at(*store, *cell).start].choice.exponent);
            }
        }
        let sums = Sums::new(
            nodes,
            self.blocks,
            (&engine.parser, &tables.labels),
            (input, &self.workspace.order),
        )?;
        let mut all = axioms.clone();
        solution(&sums, self.blocks, weights).forward(&mut all);
        let is_found = !all[goal].is_zero() && !all.iter().any(T::has_diverged);
        Ok(is_found.then_some(Values { sums, axioms, all, goal }))
    }

    /// The chart with these values. `convert` takes one and the exponent of its node.
    pub fn into_chart<T: Semiring>(
        mut self,
        values: &Values<T>,
        convert: &dyn Fn(&T, i64) -> S,
    ) -> Result<Pooled<'a, Workspace<S>>, Error> {
        let chart = &mut self.workspace.chart;
        values.each_item(self.blocks, &mut |Choice { store, cell, exponent, .. }, label, place| {
            *chart.get_mut(store, label, cell) = convert(&values.all[place], exponent)
        });
        chart.check().map(|()| self.workspace)
    }
}

pub(super) fn solution<'a, T: Semiring>(
    sums: &'a Sums,
    blocks: &'a Blocks,
    weights: &'a Weights<T>,
) -> Solution<'a, T> {
    Solution { sums, blocks, weights: weights.in_order_of(&blocks.sources) }
}

impl<T: Semiring> Values<T> {
    /// Visits the node, the label and the place of each value that is not zero.
    fn each_item(&self, blocks: &Blocks, visit: &mut dyn FnMut(Choice, Label, usize)) {
        for node in &self.sums.nodes.all[..self.sums.nodes.unit()] {
            let members =
                blocks.projection.members(node.choice.class).iter().zip(node.values.clone());
            members
                .filter(|it| !self.all[it.1].is_zero())
                .for_each(|(&it, place)| visit(node.choice, it, place));
        }
    }
}

impl Values<SumProduct> {
    /// Gives the chart that was made from these its reverse values, and returns what flows out of it.
    pub fn backward(
        &self,
        instance: &Instance<Inside>,
        blocks: &Blocks,
        workspace: &mut Workspace<Inside>,
        counting: Counting,
    ) -> Result<Outflow, Error> {
        let weights = instance.weights.sum_product.as_ref().expect("these were made from them");
        let mut gradient = counting.counts_facts().then(|| vec![0.0; blocks.sources.len()]);
        let floats = solution(&self.sums, blocks, weights).backward(
            &self.all,
            self.goal,
            gradient.as_deref_mut(),
        );
        let (Workspace { chart, order, exponents, lookups, reverse, .. }, pass) =
            (workspace, instance.exact_pass());
        if !reverse.cells.zero(0, chart.used() + 2 * CHUNK) {
            return Err(too_large());
        }
        self.each_item(blocks, &mut |Choice { cell, exponent, .. }, label, place| {
            let value = Scaled { float: floats[place].0, exponent: -exponent }.value();
            reverse.cells[chart.directory.index(label, cell)] = value;
        });
        reverse.gradient.clear();
        let entries =
            blocks.sources.iter().zip(gradient.unwrap_or_default()).filter(|it| it.1 > 0.0);
        reverse
            .gradient
            .entries
            .extend(entries.map(|(&source, it)| (source, Inside::from_weight(it))));
        let steps = order.iter(pass.input).filter_map(|(task, _)| match task {
            Task::Step(step) if pass.plan.steps[step].reads == Reads::Axioms => Some(step),
            _ => None,
        });
        for (number, step) in steps.enumerate() {
            lookups.reverse(
                number,
                pass.lexical(step),
                counting,
                (&chart.directory, exponents),
                reverse,
            );
        }
        Ok(instance.by_items(Outflow::of(&reverse.gradient)))
    }
}
