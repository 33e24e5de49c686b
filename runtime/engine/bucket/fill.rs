//! Fills the chart for one input, task by task.

use super::rescale::Exponents;
use crate::engine::numeric::Watch;
use sorites_ir::IndexVec;
use sorites_ir::StepId;
use sorites_ir::TableId;
use sorites_ir::bucket::Reads;

use super::code::Axioms;
use crate::engine::numeric::scale;

use rustc_hash::FxHashSet;

use super::axioms::Lookups;
use super::chart::Chart;
use super::code::{Cell, Frame, Order, Run, Runs, Task};
use super::kernel::{self, Job, Kernel, Selector};
use super::looping::Equations;
use super::pass::Pass;
use super::reverse_chart::Reverse;
use super::table::{Access, Table};
use crate::core::error::Error;
use crate::core::interrupt;
use crate::core::semiring::Semiring;

/// Looking at the range of the values costs as much as a small task, so it is done once in this many.
const PATIENCE: usize = 16;

/// A task that sums over more terms takes long enough to ask after it whether to stop.
const MANY_TERMS: i32 = 64;

/// A chart and the scratch space for filling it. It serves one input at a time.
#[derive(Debug)]
pub(super) struct Workspace<S> {
    pub chart: Chart<S>,
    pub order: Order,
    pub runs: Runs,
    /// One for each table.
    pub selectors: IndexVec<TableId, Selector>,
    pub exponents: Exponents<S>,
    pub hooked: Hooked,
    pub lookups: Lookups,
    pub reverse: Reverse<S>,
}

/// The rows that tables of hooks have been applied to.
#[derive(Debug, Default)]
pub(super) struct Hooked {
    rows: FxHashSet<(TableId, i32)>,
    pub in_order: Vec<HookedRow>,
    /// The number of the task that is running.
    task: usize,
}

#[derive(Debug)]
pub(super) struct HookedRow {
    /// The number of the task that first read the row.
    pub task: usize,
    pub table: TableId,
    pub run: Run,
}

impl<S> Default for Workspace<S> {
    fn default() -> Self {
        Workspace {
            chart: Chart::default(),
            order: Order::default(),
            runs: Runs::default(),
            selectors: IndexVec::new(),
            exponents: Exponents::default(),
            hooked: Hooked::default(),
            lookups: Lookups::default(),
            reverse: Reverse::default(),
        }
    }
}

impl<S: Semiring> Workspace<S> {
    /// Runs every task, and returns whether it got to the end. In floats it gives up if a sum diverges,
    /// or if the `watch` says to.
    pub fn fill<K: Kernel<S>>(
        &mut self,
        pass: &Pass<S>,
        watch: Option<&Watch>,
    ) -> Result<bool, Error> {
        let order = self.start(pass)?;
        let (watch, mut next_look) = (watch.filter(|_| scale::applies_to::<S>()), PATIENCE);
        for (number, (task, frame)) in order.iter(pass.input).enumerate() {
            self.hooked.task = number;
            let has_failed =
                self.run::<K>(pass, task, &frame, watch.is_some_and(Watch::is_rescaling))?;
            self.chart.check()?;
            if number % PATIENCE == 0
                || self.runs.0.first().is_some_and(|run| run.terms > MANY_TERMS)
            {
                interrupt::check()?;
            }
            if has_failed && K::IS_IN_FLOATS {
                return Ok(false);
            }
            if let Some(watch) = watch.filter(|_| number >= next_look)
                && self.show(watch, pass, task)
            {
                if watch.is_spoilt() {
                    return Ok(false);
                }
                next_look = number + PATIENCE;
            }
        }
        self.order = order;
        pass.input.record_size(self.chart.used() * size_of::<f64>());
        Ok(true)
    }

    /// Runs only the steps that have no premises.
    pub fn fill_axioms(&mut self, pass: &Pass<S>) -> Result<(), Error> {
        let order = self.start(pass)?;
        for (task, frame) in order.iter(pass.input) {
            if let Task::Step(step) = task {
                self.add_axioms(pass, step, &frame);
            }
        }
        self.order = order;
        self.chart.check()
    }

    /// Forgets the last input, and gives the tasks for this one.
    fn start(&mut self, pass: &Pass<S>) -> Result<Order, Error> {
        let frame = Frame { input: pass.input, bucket: &[] };
        self.chart.reset(pass.parser, pass.labels.count(), &frame)?;
        self.selectors.resize_with(pass.weights.tables.len(), Selector::default);
        self.selectors.iter_mut().for_each(Selector::reset);
        self.hooked = Hooked::default();
        self.lookups.clear();
        self.exponents.reset();

        let mut order = std::mem::take(&mut self.order);
        order.clear();
        pass.parser.loops.order(&frame, &mut order);
        Ok(order)
    }

    /// Runs a step if it has no premises.
    fn add_axioms(&mut self, pass: &Pass<S>, step: StepId, frame: &Frame) {
        match pass.plan.steps[step].reads {
            Reads::Axioms => {
                let enumerate = |axioms: &mut Axioms| pass.parser.loops.axioms(step, frame, axioms);
                let classes = pass.weights.classes.as_deref();
                self.lookups.add(pass.lexical(step), classes, &enumerate, &mut self.chart)
            }
            Reads::Scores(place) => self.copy_scores(pass, step, place, frame),
            Reads::Premises => {}
        }
    }

    /// Shows the watch how large the values of the last task are. It returns false if that task has
    /// none to show.
    fn show(&self, watch: &Watch, pass: &Pass<S>, task: Task) -> bool {
        let (Task::Step(step), Some(run)) = (task, self.runs.0.last()) else { return false };
        let Table { store, groups, .. } = &*pass.table(step).table;
        if groups.is_empty() || pass.plan.stores[*store].boolean {
            return false;
        }
        if !watch.is_rescaling() {
            let lanes = run.head.lane as usize..(run.head.lane + run.lanes) as usize;
            if let Some((least, largest)) = self.chart.extremes(*store, run.head.row, lanes) {
                watch.observe(least, largest);
            }
        }
        true
    }

    /// Returns whether a sum diverged, or could not be rescaled.
    fn run<K: Kernel<S>>(
        &mut self,
        pass: &Pass<S>,
        task: Task,
        frame: &Frame,
        rescales: bool,
    ) -> Result<bool, Error> {
        match task {
            Task::Step(step) if pass.plan.steps[step].reads == Reads::Premises => {
                let table = pass.plan.steps[step].table;
                return Ok(!self.multiply::<K>(pass, step, table, frame, rescales));
            }
            Task::Step(step) => self.add_axioms(pass, step, frame),
            Task::Loop(index) => {
                let steps = &pass.plan.loops[index].steps;
                let Some(tables) = pass.weights.closures[index] else {
                    return Equations::new(pass, &self.chart, steps, frame, &mut self.runs)?
                        .solve(&mut self.chart);
                };
                // A closure's heads lie where its premises do, and so have the same exponents.
                for table in tables {
                    self.multiply::<K>(pass, steps[0], table, frame, false);
                }
                if self.exponents.are_in_use() {
                    pass.enumerate(steps[0], frame, &mut self.runs);
                    self.exponents.settle(&mut self.chart, pass.table(steps[0]), &self.runs.0);
                }
            }
        }
        Ok(false)
    }

    #[inline(never)]
    fn copy_scores(&mut self, pass: &Pass<S>, step: StepId, place: usize, frame: &Frame) {
        let Table { store, access: Access::Key(_, label), .. } = *pass.table(step).table else {
            unreachable!("the step has no premises")
        };
        let cell = |from, to| pass.parser.loops.find(store, frame, &[from, to]);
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

    /// Applies a table over the runs of a step. It returns false if rescaling may have changed a sum.
    fn multiply<K: Kernel<S>>(
        &mut self,
        pass: &Pass<S>,
        step: StepId,
        index: TableId,
        frame: &Frame,
        rescales: bool,
    ) -> bool {
        let Workspace { chart, runs, selectors, hooked, exponents, .. } = self;
        let table = &pass.weights.tables[index].table;
        if table.groups.is_empty() {
            return true;
        }
        pass.enumerate(step, frame, runs);
        let mut apply = |index: TableId, chart: &mut Chart<S>, runs: &[Run], scales: &[S]| {
            let (selector, table) = (&mut selectors[index], &pass.weights.tables[index]);
            if selector.update(&table.table, &chart.directory) {
                kernel::forward::<S, K>(Job { action: chart, table, selector, runs, scales });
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
                apply(hook.table, chart, &[run], &[]);
            }
        }
        if !(rescales && scale::applies_to::<S>()) {
            apply(index, chart, &runs.0, &[]);
            return true;
        }
        exponents.prepare(chart, table, &mut runs.0);
        apply(index, chart, &runs.0, &exponents.scales);
        exponents.settle(chart, &pass.weights.tables[index], &runs.0)
    }
}
