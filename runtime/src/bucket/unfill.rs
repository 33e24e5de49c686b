//! Finds the reverse values of a filled chart, by running its tasks backwards with the transposed
//! kernels.

use super::cells::{CHUNK, Cells};
use super::chart::Chart;
use super::code::{Run, Step, Task};
use super::fill::{Pass, Workspace};
use super::kernel::{self, Backward, Job, ReverseKernel, Selector};
use super::looping::LoopingBucket;
use super::values::Place;
use crate::budget::too_large;
use crate::error::Error;
use crate::reverse::Counting;
use crate::semiring::Semiring;
use crate::tables::Harvest;

/// The reverse values of a chart, and those of the weights that it was filled with.
#[derive(Debug)]
pub(super) struct Reverse<S> {
    /// Laid out as the chart's cells are.
    pub cells: Cells<S>,
    /// For axioms and looping buckets. A weight may be listed more than once.
    pub harvest: Harvest<S>,
    /// For the other tables, by entry.
    pub entries: Vec<Vec<S>>,
}

impl<S> Default for Reverse<S> {
    fn default() -> Self {
        Reverse { cells: Cells::default(), harvest: Harvest::default(), entries: Vec::new() }
    }
}

/// Where the reverse values of a table's heads go.
#[derive(Clone, Copy, PartialEq)]
enum To {
    Premises,
    Weights,
    Both,
}

impl<S: Semiring> Workspace<S> {
    /// Finds every reverse value, given that of the goal.
    pub fn unfill<K: ReverseKernel<S>>(
        &mut self,
        pass: &Pass<S>,
        goal: Place,
        seed: S,
        counting: Counting,
    ) -> Result<(), Error> {
        let Workspace { chart, order, runs, selectors, hooked, lookups, reverse } = self;
        if !reverse.cells.zero(0, chart.used() + 2 * CHUNK) {
            return Err(too_large());
        }
        reverse.cells[chart.directory.index(goal.0, goal.1)] = seed;
        reverse.harvest.clear();
        reverse.entries.clear();
        reverse.entries.resize_with(pass.weights.tables.len(), Vec::new);
        let mut hooked = hooked.in_order.iter().rev().peekable();
        let mut lookup = lookups.steps();

        let mut back = Back { pass, chart, selectors, reverse };
        for (number, (task, frame)) in order.iter(pass.input).enumerate().rev() {
            let mut apply = |step: usize, table: usize, to: To| {
                pass.enumerate(step, &frame, runs);
                back.apply::<K>(table, &runs.0, to);
            };
            match task {
                Task::Step(step) => match pass.code.steps[step] {
                    Step::Axioms(_) => {
                        lookup -= 1;
                        lookups.reverse(
                            lookup,
                            pass.lexical(step),
                            counting,
                            &chart.directory,
                            back.reverse,
                        );
                    }
                    Step::Scores(_) => {}
                    Step::Products(_) => apply(step, pass.plan.steps[step].table, To::Both),
                },
                Task::Loop(index) => {
                    let steps = &pass.plan.loops[index].steps;
                    if let Some(tables) = pass.weights.closures[index] {
                        // The closure's own weights are no parameters. The loop's are, and need
                        // only the finished reverse values of their heads.
                        tables
                            .into_iter()
                            .rev()
                            .for_each(|table| apply(steps[0], table, To::Premises));
                        steps.iter().for_each(|&step| {
                            apply(step, pass.plan.steps[step].table, To::Weights)
                        });
                    } else {
                        LoopingBucket::new(pass, chart, steps, &frame, runs)
                            .reverse(chart, back.reverse);
                    }
                }
            }
            while let Some(hook) = hooked.next_if(|hook| hook.task == number) {
                back.apply::<K>(hook.table, &[hook.run], To::Both);
            }
        }
        Ok(())
    }
}

struct Back<'a, S: Clone> {
    pass: &'a Pass<'a, S>,
    chart: &'a Chart<S>,
    selectors: &'a mut [Selector],
    reverse: &'a mut Reverse<S>,
}

impl<S: Semiring> Back<'_, S> {
    fn apply<K: ReverseKernel<S>>(&mut self, index: usize, runs: &[Run], to: To) {
        let (table, selector, directory) =
            (&self.pass.weights.tables[index], &mut self.selectors[index], &self.chart.directory);
        // What is only true or false does not change with any weight.
        if directory.stores[table.table.store].is_boolean
            || !selector.update(&table.table, directory)
        {
            return;
        }
        let to_weights = (to != To::Premises).then(|| {
            let entries = &mut self.reverse.entries[index];
            entries.resize(table.weights.len(), S::zero());
            &mut entries[..]
        });
        let action = Backward {
            chart: self.chart,
            reverse: &mut self.reverse.cells,
            to_premises: to != To::Weights,
            to_weights,
        };
        kernel::reverse::<S, K>(Job { action, table, selector, runs });
    }
}
