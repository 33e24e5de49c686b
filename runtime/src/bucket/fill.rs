//! Fills the chart for one input, task by task.

use std::borrow::Cow;

use rustc_hash::FxHashSet;
use sorites_ir::bucket::Plan;

use super::axioms::Lookups;
use super::chart::Chart;
use super::code::{Cell, Code, Frame, Order, Run, Runs, Step, Task};
use super::kernel::{self, Job, Kernel, Selector};
use super::labels::Labels;
use super::looping::LoopingBucket;
use super::table::{Access, Table};
use super::unfill::Reverse;
use super::weights::{Weighted, Weights};
use crate::error::Error;
use crate::input::Input;
use crate::semiring::Semiring;
use crate::tables::TableValues;

/// Asking whether to give up costs as much as a small task, so it is done once in this many.
const PATIENCE: usize = 16;

/// A chart and the scratch space for filling it. It serves one input at a time.
#[derive(Debug)]
pub(super) struct Workspace<S> {
    pub chart: Chart<S>,
    pub order: Order,
    pub runs: Runs,
    /// One for each table.
    pub selectors: Vec<Selector>,
    pub hooked: Hooked,
    pub lookups: Lookups,
    pub reverse: Reverse<S>,
}

/// The rows that tables of hooks have been applied to.
#[derive(Debug, Default)]
pub(super) struct Hooked {
    rows: FxHashSet<(usize, i32)>,
    pub in_order: Vec<HookedRow>,
    /// The number of the task that is running.
    task: usize,
}

#[derive(Debug)]
pub(super) struct HookedRow {
    /// The number of the task that first read the row.
    pub task: usize,
    pub table: usize,
    pub run: Run,
}

impl<S> Default for Workspace<S> {
    fn default() -> Self {
        Workspace {
            chart: Chart::default(),
            order: Order::default(),
            runs: Runs::default(),
            selectors: Vec::new(),
            hooked: Hooked::default(),
            lookups: Lookups::default(),
            reverse: Reverse::default(),
        }
    }
}

/// All that a pass over the chart reads.
pub(super) struct Pass<'a, S: Clone> {
    pub code: &'a Code,
    pub plan: &'a Plan,
    pub labels: &'a Labels,
    pub weights: &'a Weights<S>,
    pub input: &'a Input,
    /// The values of the input's arcs and spans.
    pub scores: Vec<Cow<'a, [S]>>,
}

impl<S: Clone> Pass<'_, S> {
    pub fn table(&self, step: usize) -> &Weighted<S> {
        &self.weights.tables[self.plan.steps[step].table]
    }

    /// The table of a step with no premises, and the values of its entries.
    pub fn lexical(&self, step: usize) -> (&Table, &TableValues<S>) {
        (&self.table(step).table, &self.weights.values)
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
    /// Runs every task, and returns whether it got to the end. Now and then `gives_up` is
    /// asked, and told whether a sum has diverged.
    pub fn fill<K: Kernel<S>>(
        &mut self,
        pass: &Pass<S>,
        gives_up: &dyn Fn(bool) -> bool,
    ) -> Result<bool, Error> {
        let frame = Frame { input: pass.input, bucket: &[] };
        let boolean = pass.plan.stores.iter().map(|store| store.boolean);
        self.chart.reset(pass.code, boolean, pass.labels.count(), &frame)?;
        self.selectors.resize_with(pass.weights.tables.len(), Selector::default);
        self.selectors.iter_mut().for_each(Selector::reset);
        self.hooked = Hooked::default();
        self.lookups.clear();

        let mut order = std::mem::take(&mut self.order);
        order.clear();
        (pass.code.order)(&frame, &mut order);
        for (number, (task, frame)) in order.iter(pass.input).enumerate() {
            self.hooked.task = number;
            let has_diverged = self.run::<K>(pass, task, &frame)?;
            self.chart.check()?;
            if (has_diverged || number % PATIENCE == 0) && gives_up(has_diverged) {
                return Ok(false);
            }
        }
        self.order = order;
        Ok(!gives_up(false))
    }

    /// Returns whether a sum diverged.
    fn run<K: Kernel<S>>(
        &mut self,
        pass: &Pass<S>,
        task: Task,
        frame: &Frame,
    ) -> Result<bool, Error> {
        match task {
            Task::Step(step) => match pass.code.steps[step] {
                Step::Axioms(enumerate) => {
                    self.lookups.add(pass.lexical(step), (enumerate, frame), &mut self.chart)
                }
                Step::Scores(place) => self.copy_scores(pass, step, place, frame),
                Step::Products(_) => {
                    self.multiply::<K>(pass, step, pass.plan.steps[step].table, frame)
                }
            },
            Task::Loop(index) => {
                let steps = &pass.plan.loops[index].steps;
                let Some(tables) = pass.weights.closures[index] else {
                    return LoopingBucket::new(pass, &self.chart, steps, frame, &mut self.runs)
                        .solve(&mut self.chart);
                };
                tables
                    .into_iter()
                    .for_each(|table| self.multiply::<K>(pass, steps[0], table, frame));
            }
        }
        Ok(false)
    }

    #[inline(never)]
    fn copy_scores(&mut self, pass: &Pass<S>, step: usize, place: usize, frame: &Frame) {
        let Table { store, access: Access::Key(_, label), .. } = *pass.table(step).table else {
            unreachable!("the step has no premises")
        };
        let cell = |from, to| (pass.code.stores[store].cell)(frame, &[from, to]);
        let scores = pass.input.scores[place].pairs.iter().zip(&*pass.scores[place]);
        // A layout is affine, so three cells tell all of it. One word has only the first.
        let Some(first) = cell(0, 1) else { return };
        let [second, third] = [cell(0, 2), cell(1, 2)].map(|cell| cell.unwrap_or(first));
        let cells = scores.map(move |(&[from, to], value)| {
            let (from, to) = (from as i32, to as i32 - 1);
            let part = |a: i32, b: i32, c: i32| a + to * (b - a) + from * (c - b);
            let (row, lane) =
                (part(first.row, second.row, third.row), part(first.lane, second.lane, third.lane));
            (label, Cell { row, lane }, value.clone())
        });
        self.chart.add_all(store, cells);
    }

    /// Applies a table over the runs of a step.
    fn multiply<K: Kernel<S>>(&mut self, pass: &Pass<S>, step: usize, index: usize, frame: &Frame) {
        let Workspace { chart, runs, selectors, hooked, .. } = self;
        let table = &pass.weights.tables[index].table;
        if table.groups.is_empty() {
            return;
        }
        pass.enumerate(step, frame, runs);
        let mut apply = |index: usize, chart: &mut Chart<S>, runs: &[Run]| {
            let (selector, table) = (&mut selectors[index], &pass.weights.tables[index]);
            if selector.update(&table.table, &chart.directory) {
                kernel::forward::<S, K>(Job { action: chart, table, selector, runs });
            }
        };
        if let Some(hook) = table.hook {
            let rows = runs.0.iter().flat_map(|run| {
                (0..run.terms).map(|term| run.premises[hook.premise].cell(term, 0).row)
            });
            for row in rows.filter(|&row| hooked.rows.insert((hook.table, row))) {
                let length = chart.row_length(table.premises[hook.premise], row);
                let run = Run::in_place(row, length);
                hooked.in_order.push(HookedRow { task: hooked.task, table: hook.table, run });
                apply(hook.table, chart, &[run]);
            }
        }
        apply(index, chart, &runs.0);
    }
}
