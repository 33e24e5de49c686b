//! The backward pass. It finds the reverse values of a filled chart by running its tasks from the last to
//! the first, with the transposed kernels.

use sorites_ir::bucket::Reads;
use sorites_ir::{IndexVec, Program, StepId, StoreId, TableId};

use super::cells::CHUNK;
use super::chart::{Chart, Place};
use super::code::{Run, Task};
use super::demand::wanted_stores;
use super::fill::Workspace;
use super::kernel::{self, Backward, Job, ReverseKernel, Selector};
use super::looping::Equations;
use super::pass::Pass;
use super::reverse_chart::Reverse;
use crate::core::budget::too_large;
use crate::core::error::Error;
use crate::core::semiring::Semiring;
use crate::engine::reverse::Counting;

/// Where the reverse values of a table's heads go.
#[derive(Clone, Copy, PartialEq)]
enum To {
    Premises,
    Weights,
    Both,
}

impl<S: Semiring> Workspace<S> {
    /// Finds the reverse values that `counting` calls for, given that of the goal.
    pub fn backward<K: ReverseKernel<S>>(
        &mut self,
        pass: &Pass<S>,
        program: &Program,
        (goal, seed): (Place, S),
        counting: Counting,
    ) -> Result<(), Error> {
        let Workspace { chart, order, runs, selectors, exponents, hooked, lookups, reverse } = self;
        if !reverse.cells.zero(0, chart.used() + 2 * CHUNK) {
            return Err(too_large());
        }
        reverse.cells[chart.directory.index(goal.0, goal.1)] = seed;
        reverse.gradient.clear();
        reverse.entries.clear();
        reverse.entries.resize_with(pass.weights.tables.len(), Vec::new);
        let mut hooked = hooked.in_order.iter().rev().peekable();
        let mut lookup = lookups.steps();

        let to_all = if counting.counts_facts() { To::Both } else { To::Premises };
        let wanted = wanted_stores(pass, program, counting);
        let mut back = Back { pass, chart, selectors, reverse, wanted };
        for (number, (task, frame)) in order.iter(pass.input).enumerate().rev() {
            let mut apply = |step: StepId, table: TableId, to: To| {
                let Some(to) = back.narrowed(table, to) else { return };
                pass.enumerate(step, &frame, runs);
                if exponents.are_in_use() && matches!(task, Task::Step(_)) {
                    exponents.prepare_backward(&pass.weights.tables[table].table, &mut runs.0);
                }
                back.apply::<K>(table, &runs.0, &exponents.scales, to);
            };
            match task {
                Task::Step(step) => match pass.plan.steps[step].reads {
                    Reads::Axioms => {
                        lookup -= 1;
                        lookups.reverse(
                            lookup,
                            pass.lexical(step),
                            counting,
                            (&chart.directory, exponents),
                            back.reverse,
                        );
                    }
                    Reads::Scores(_) => {}
                    Reads::Premises => apply(step, pass.plan.steps[step].table, to_all),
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
                        steps.iter().filter(|_| to_all == To::Both).for_each(|&step| {
                            apply(step, pass.plan.steps[step].table, To::Weights)
                        });
                    } else {
                        Equations::new(pass, chart, steps, &frame, runs)?
                            .reverse(chart, back.reverse);
                    }
                }
            }
            while let Some(hook) = hooked.next_if(|hook| hook.task == number) {
                back.apply::<K>(hook.table, &[hook.run], &[], to_all);
            }
        }
        Ok(())
    }
}

struct Back<'a, S: Clone> {
    pass: &'a Pass<'a, S>,
    chart: &'a Chart<S>,
    selectors: &'a mut IndexVec<TableId, Selector>,
    reverse: &'a mut Reverse<S>,
    wanted: IndexVec<StoreId, bool>,
}

impl<S: Semiring> Back<'_, S> {
    /// The part of `to` that anything will read.
    fn narrowed(&self, index: TableId, to: To) -> Option<To> {
        let premises = &self.pass.weights.tables[index].table.premises;
        let to_premises = to != To::Weights && premises.iter().any(|&store| self.wanted[store]);
        let to_weights =
            to != To::Premises && self.pass.parser.is_weighted.get(index) != Some(&false);
        match (to_premises, to_weights) {
            (true, true) => Some(To::Both),
            (true, false) => Some(To::Premises),
            (false, true) => Some(To::Weights),
            (false, false) => None,
        }
    }

    fn apply<K: ReverseKernel<S>>(&mut self, index: TableId, runs: &[Run], scales: &[S], to: To) {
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
            is_wanted: [0, 1]
                .map(|at| table.table.premises.get(at).is_some_and(|&it| self.wanted[it])),
            to_weights,
        };
        kernel::reverse::<S, K>(Job { action, table, selector, runs, scales });
    }
}
