//! Fills the chart for one input, task by task.

use sorites_ir::plan::Plan;

use super::chart::Chart;
use super::code::{Axioms, Code, Frame, Order, Runs, Step, Task};
use super::kernel::{Job, Kernel};
use super::labels::Labels;
use super::looping::LoopingBucket;
use super::select::Selector;
use super::weights::{Weighted, Weights};
use crate::error::Error;
use crate::input::Input;
use crate::semiring::Semiring;

/// A chart and the scratch space for filling it. It serves one input at a time.
#[derive(Debug)]
pub(super) struct Workspace<S> {
    pub chart: Chart<S>,
    order: Order,
    runs: Runs,
    /// One for each table.
    selectors: Vec<Selector>,
}

impl<S> Default for Workspace<S> {
    fn default() -> Self {
        Workspace {
            chart: Chart::default(),
            order: Order::default(),
            runs: Runs::default(),
            selectors: Vec::new(),
        }
    }
}

/// All that a pass over the chart reads.
pub(super) struct Pass<'a, S> {
    pub code: &'a Code,
    pub plan: &'a Plan,
    pub labels: &'a Labels,
    pub weights: &'a Weights<S>,
    pub input: &'a Input,
}

impl<S> Pass<'_, S> {
    pub fn table(&self, step: usize) -> &Weighted<S> {
        &self.weights.tables[self.plan.steps[step].table]
    }

    /// Replaces `runs` by those of a step with premises in the chart.
    pub fn enumerate(&self, step: usize, frame: &Frame, runs: &mut Runs) {
        runs.0.clear();
        if let Step::Products(enumerate) = self.code.steps[step] {
            enumerate(frame, runs);
        }
    }
}

impl<S: Semiring> Workspace<S> {
    /// Runs every task, and returns whether it got to the end. After each, `gives_up` is told whether a
    /// sum has diverged.
    pub fn fill<K: Kernel<S>>(
        &mut self,
        pass: &Pass<S>,
        gives_up: fn(bool) -> bool,
    ) -> Result<bool, Error> {
        let Workspace { chart, order, runs, selectors } = self;
        let frame = Frame { input: pass.input, bucket: &[] };
        chart.reset(
            pass.code,
            pass.plan.stores.iter().map(|store| store.boolean),
            pass.labels.count(),
            &frame,
        )?;
        selectors.resize_with(pass.weights.tables.len(), Selector::default);
        selectors.iter_mut().for_each(Selector::reset);
        order.clear();
        (pass.code.order)(&frame, order);

        for (task, frame) in order.iter(pass.input) {
            let mut has_diverged = false;
            let mut multiply = |step: usize, table: usize| {
                let (selector, table) = (&mut selectors[table], &pass.weights.tables[table]);
                if selector.update(&table.table, &chart.directory) {
                    pass.enumerate(step, &frame, runs);
                    K::multiply(Job { chart, table, selector, runs: &runs.0 });
                }
            };
            match task {
                Task::Step(step) => match pass.code.steps[step] {
                    Step::Axioms(enumerate) => {
                        add_axioms(chart, pass.table(step), |axioms| enumerate(&frame, axioms))
                    }
                    Step::Products(_) => multiply(step, pass.plan.steps[step].table),
                },
                Task::Loop(index) => {
                    let steps = &pass.plan.loops[index].steps;
                    match pass.weights.closures[index] {
                        Some(tables) => {
                            tables.into_iter().for_each(|table| multiply(steps[0], table))
                        }
                        None => {
                            has_diverged =
                                LoopingBucket::new(pass, chart, steps, &frame, runs).solve(chart)?
                        }
                    }
                }
            }
            chart.check()?;
            if gives_up(has_diverged) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

fn add_axioms<S: Semiring>(
    chart: &mut Chart<S>,
    Weighted { table, weights }: &Weighted<S>,
    enumerate: impl FnOnce(&mut Axioms),
) {
    if table.groups.is_empty() {
        return;
    }
    let is_boolean = chart.directory.stores[table.store].is_boolean;
    enumerate(&mut Axioms(&mut |cell, key| {
        for entry in table.entries_for(key) {
            let value = chart.get_mut(table.store, table.heads[entry], cell);
            *value = if is_boolean { S::one() } else { value.plus(&weights[entry]) };
        }
    }));
}
