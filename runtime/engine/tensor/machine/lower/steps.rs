//! Lowers every step and every query of a strategy.

use sorites_ir::bucket::Node;
use sorites_ir::tensor::{Action, Item, Step};
use sorites_ir::{IndexVec, Linear, StoreId, Var};

use super::arrays::{Arrays, Placed, SharedTables};
use super::kernels::{self, Counters};
use super::looping::Looping;
use super::routines::Lowering;
use super::{fusion, rescaling};
use crate::engine::numeric::Arithmetic;
use crate::engine::tensor::machine::code::{
    Body, Program, Routine, Sink, Sites, Stride, Task, Work,
};
use crate::engine::tensor::machine::layout::Shape;
use crate::engine::tensor::machine::memory::{Memory, Stop};
use crate::engine::tensor::machine::registers::Slot;
use crate::engine::tensor::machine::state::State;
use crate::engine::tensor::machine::tables::Tables;
use crate::engine::tensor::planner::{self, Atom, Binder, Nest, Queries, Source, Strategy};

/// All that runs for one shape.
pub(crate) struct Code {
    pub program: Program,
    pub loops: Vec<Looping>,
    /// The query for each of the plan's rules, with the registers for the labels and the positions of its head.
    pub edges: Vec<(Routine, Vec<Var>)>,
    pub items: IndexVec<StoreId, Routine>,
    pub placed: Placed,
    /// The cell of the goal.
    pub goal: Slot,
}

/// A store of at most this many cells is cleared whole, and so is such a row of a window. That is quicker than
/// finding the cells that can have items.
const SMALL_STORE: usize = 1 << 13;
const SMALL_ROW: usize = 1 << 6;

/// There are `queries` only for a shape that keeps all its items.
pub(crate) fn lower(
    tables: Tables,
    (strategy, queries): (&Strategy, Option<&Queries>),
    shape: &Shape,
    memory: &mut Memory,
    shared: &mut SharedTables,
) -> Result<(Code, State), Stop> {
    let mut arrays = Arrays::new(tables, strategy, shape, memory, shared);
    let (folding, goal) = (arrays.folding, tables.sources.plan.goal);
    let is_windowed = |store: StoreId| !shape.keeps_all && folding.stores[store].window.is_some();
    let rescaled = if tables.weights.arithmetic == Arithmetic::SumProduct {
        rescaling::stores(folding, goal, &is_windowed)
    } else {
        Vec::new()
    };
    let is_cleared =
        |store: StoreId| store == goal || rescaled.contains(&store) || arrays.is_small(store);
    let cleared = Vec::from_iter(folding.stores.keys().filter(|&it| is_cleared(it)));
    let (mut loops, mut edges, mut items) = (Vec::new(), Vec::new(), IndexVec::new());
    let tasks = arrays.tasks(&folding.order, &rescaled, &mut loops)?;
    for (nest, rule) in queries.iter().flat_map(|it| &it.edges).zip(&tables.sources.plan.rules) {
        edges.push(arrays.query(nest, rule.step.premises.len(), &rule.step.action)?);
    }
    for nest in queries.iter().flat_map(|it| &it.items) {
        items.push(arrays.query(nest, 0, &Action::Add(None))?.0);
    }
    let cleared = cleared.into_iter().map(|store| arrays.whole(store)).collect();
    let rescaled = rescaled.into_iter().map(|store| arrays.live_rows(store)).collect();
    let (goal, registers) = (arrays.whole(goal).0, &mut arrays.state.registers);
    let rows =
        arrays.rows.into_iter().map(|(var, row, mask)| (var, registers.slot(row), mask)).collect();
    if registers.have_run_out() {
        return Err(Stop::GivenUp);
    }
    Ok((
        Code {
            program: Program { cleared, tasks, rows, rescaled },
            loops,
            edges,
            items,
            placed: arrays.placed,
            goal,
        },
        arrays.state,
    ))
}

impl Arrays<'_> {
    fn is_small(&self, store: StoreId) -> bool {
        !self.strategy.sparse[store]
            && self.stores[store].0.window.is_none()
            && self.stores[store].0.cells <= SMALL_STORE
    }

    /// The start and the length of a dense store.
    fn whole(&mut self, store: StoreId) -> (Slot, usize) {
        (self.state.registers.slot(self.start(store)), self.stores[store].0.cells)
    }

    fn tasks(
        &mut self,
        nodes: &[Node],
        rescaled: &[StoreId],
        loops: &mut Vec<Looping>,
    ) -> Result<Vec<Task>, Stop> {
        // The store that the latest steps have cleared and added to, and the place of the task that clears it.
        let (mut tasks, mut open) = (Vec::new(), None);
        for node in nodes {
            let id = match node {
                Node::Step(id) => *id,
                Node::Buckets(ranges, body) => {
                    tasks.push(Task::Buckets(ranges.clone(), self.tasks(body, rescaled, loops)?));
                    open = None;
                    continue;
                }
                Node::Loop(_) => unreachable!("a step solves each looping bucket"),
            };
            let (step, strategy) = (&self.folding.steps[id], self.strategy);
            let is_rescaled = |item: &Item| rescaled.contains(&item.store);
            let feeds_rescaled = matches!(step.action, Action::Add(_))
                && is_rescaled(&step.head)
                && !step.premises.iter().any(is_rescaled);
            let routine =
                self.step(step, &strategy.nests[id], is_rescaled(&step.head), loops.len())?;
            let mut routine = routine.map(|it| Routine { feeds_rescaled, ..it });
            match (&step.action, open) {
                (Action::Clear, _) => {
                    open = routine.is_some().then_some((step.head.store, tasks.len()))
                }
                (Action::Add(_), Some((store, place))) if store == step.head.store => {
                    if let Task::Step(clearing) = &mut tasks[place] {
                        routine = routine.and_then(|it| {
                            fusion::fuse(clearing, it, self.tables.weights.arithmetic)
                        });
                    }
                }
                _ => open = None,
            }
            tasks.extend(routine.map(Task::Step));
            if let Action::Close(relabellings) = &step.action {
                loops.push(self.looping(step, relabellings, &strategy.relabellings[id])?);
            }
        }
        Ok(tasks)
    }

    /// The start and the length of the present row of a window, if it is the outermost axis.
    fn row(&mut self, step: &Step) -> Option<(Slot, usize)> {
        let (Item { store, positions, .. }, globals) = (&step.head, self.globals);
        // Within an inner loop over buckets, a step clears only a part of the row.
        let is_nested = |it: &Node| matches!(it, Node::Buckets(_, body) if body.iter().any(|it| matches!(it, Node::Buckets(..))));
        (!self.folding.order.iter().any(is_nested)).then_some(())?;
        let (own, layout) = (&self.folding.stores[*store], &self.stores[*store].0);
        let axis = layout.window?.0;
        let (length, mut indices) =
            (layout.strides[axis] as usize, vec![Linear::default(); layout.strides.len()]);
        (length * layout.extents[axis] as usize == layout.cells).then_some(())?;
        indices[axis] = own.axes[axis - own.domains.len()].0.apply(globals.local(0), positions);
        let start = self.item(*store, indices, &[]);
        Some((self.state.registers.slot(start), length))
    }

    /// `closure` is the place that a looping bucket would have. There is no routine for a step that has nothing to do.
    fn step(
        &mut self,
        step: &Step,
        nest: &Nest,
        is_rescaled: bool,
        closure: usize,
    ) -> Result<Option<Routine>, Stop> {
        let (store, constant) = (step.head.store, self.constant(&step.action));
        let work = match (&step.action, self.strategy.sparse[store]) {
            (Action::Add(_), _) => {
                return match step.looping {
                    None => self.sum(nest, store, constant).map(Some),
                    Some(place) => {
                        self.edges(nest, [store, step.premises[place].store], constant).map(Some)
                    }
                };
            }
            (Action::Solve, _) => return Ok(Some(unconditional(Body::Solve))),
            (Action::Copy(place), _) => {
                return Ok(Some(unconditional(Body::Copy(*place, self.scores(store)))));
            }
            (Action::Finish, true) => return Ok(Some(unconditional(Body::Finish(store)))),
            (Action::Clear, false)
                if self.is_small(store) || is_rescaled && self.stores[store].0.window.is_none() =>
            {
                return Ok(None);
            }
            // A cell that no item has must not be rescaled with what an earlier item left there.
            (Action::Clear, false) => {
                match self.row(step).filter(|row| is_rescaled || row.1 <= SMALL_ROW) {
                    Some((start, length)) => {
                        return Ok(Some(unconditional(Body::Clear(start, length))));
                    }
                    None => Some(Work::Clear),
                }
            }
            (Action::Finish, false) if self.strategy.measured[store] => None,
            (Action::Finish, false) if self.folding.stores[store].boolean => Some(Work::Saturate),
            (Action::Close(_), _) => Some(Work::Close(closure)),
            (Action::Clear | Action::Finish, _) => return Ok(None),
        };
        let mut lowering = Lowering::new(self, nest)?;
        let body = Body::Sites(lowering.sites(work, step));
        lowering.routine(constant, body).map(Some)
    }

    /// The routine of a step that adds to a store. A kernel that cannot end a batch is called for one solution at a time.
    fn sum(&mut self, nest: &Nest, store: StoreId, constant: f64) -> Result<Routine, Stop> {
        let mut lowering = Lowering::new(self, nest)?;
        match (lowering.sum_into(store)?, nest.body) {
            (Some(body), _) => lowering.routine(constant, body),
            (None, planner::Body::Kernel { terms, lanes, .. }) => self.sum(
                &Nest { body: planner::Body::Kernel { batch: None, terms, lanes }, ..nest.clone() },
                store,
                constant,
            ),
            (None, _) => unreachable!("the other bodies suit any operands"),
        }
    }

    /// The cell of an arc or a span, whose first position counts as the lane and whose second as the term.
    fn scores(&mut self, store: StoreId) -> Stride {
        let [from, to] = [(); 2].map(|()| self.state.registers.fresh());
        let item = Item { store, labels: Vec::new(), positions: vec![from.into(), to.into()] };
        let cell = self.item(store, Atom::of(&item, self.folding, self.globals).indices, &[]);
        Stride {
            slot: self.state.registers.slot(cell.clone()),
            per_lane: cell.coefficient(from),
            per_term: cell.coefficient(to),
        }
    }

    /// It lists the outputs of a nest, and then the cells of its first `premises` operands.
    fn query(
        &mut self,
        nest: &Nest,
        premises: usize,
        action: &Action,
    ) -> Result<(Routine, Vec<Var>), Stop> {
        let (constant, mut lowering) = (self.constant(action), Lowering::new(self, nest)?);
        let mut outputs = lowering.sums(&nest.outputs);
        for operand in nest.operands[..premises].iter().flatten() {
            outputs.push(lowering.operand(operand, None)?);
        }
        let (sink, given) = (
            Sink::List(outputs.into_iter().map(|it| lowering.form(it)).collect()),
            nest.given.iter(),
        );
        let (body, given) =
            (lowering.batch(sink)?, given.map(|&var| lowering.register(var)).collect());
        Ok((lowering.routine(constant, body)?, given))
    }
}

fn unconditional(body: Body) -> Routine {
    Routine {
        guards: Vec::new(),
        active: Default::default(),
        has_rising_key: false,
        indexes: Vec::new(),
        constant: 0.0,
        feeds_rescaled: false,
        ops: Vec::new(),
        body,
    }
}

impl Lowering<'_, '_> {
    /// The body of a step that adds to a store, unless that cannot be run as planned.
    fn sum_into(&mut self, store: StoreId) -> Result<Option<Body>, Stop> {
        let (indices, folding) = (self.sums(&self.nest.outputs), self.arrays.folding);
        if self.arrays.strategy.sparse[store] {
            let key = self.arrays.key(
                Source::Store(store),
                &Vec::from_iter(0..indices.len()),
                &indices,
            )?;
            let sink = Sink::Sparse(
                store,
                self.form(key),
                indices.into_iter().map(|it| self.form(it)).collect(),
            );
            return self.batch(sink).map(Some);
        }
        let head = self.arrays.item(store, indices, &folding.stores[store].domains);
        let sink = match self.nest.body {
            planner::Body::Point => return Ok(Some(Body::Point(self.form(head).slot))),
            planner::Body::Kernel { batch: None, terms, lanes } => {
                return Ok(Some(Body::Kernel(Box::new(kernels::kernel(
                    self, terms, lanes, head,
                )?))));
            }
            planner::Body::Kernel { terms, lanes, .. } => {
                kernels::calls(self, terms, lanes, head)?.map(|it| Sink::Calls(Box::new(it)))
            }
            planner::Body::Batch(_) => Some(Sink::Dense(self.form(head))),
        };
        sink.map(|it| self.batch(it)).transpose()
    }

    /// The outputs of the nest are the axes of the head, and then those of each premise. With no other work, it measures.
    fn sites(&mut self, work: Option<Work>, step: &Step) -> Sites {
        let (lane, lanes) = match self.nest.binders.get(self.nest.outer()) {
            Some(Binder::Loop(var, constraints)) => {
                (Some(*var), Some(self.bounds(*var, constraints)))
            }
            _ => (None, None),
        };
        let (counters, mut axes) =
            (Counters::new(self, lane, None), self.sums(&self.nest.outputs).into_iter());
        let stores =
            [&step.head].into_iter().chain(&step.premises).map(|&Item { store, .. }| {
                let own = &self.arrays.folding.stores[store];
                let indices = own
                    .domains
                    .iter()
                    .map(|_| Linear::default())
                    .chain(axes.by_ref().take(own.axes.len()))
                    .collect();
                let (first, (labels, apart)) =
                    (self.arrays.item(store, indices, &[]), self.arrays.stores[store].0.labels);
                (counters.stride(&self.form(first)), labels, apart)
            });
        let stores = stores.collect();
        let work = work.unwrap_or_else(|| {
            let (layout, labels) = (
                self.arrays.stores[step.head.store].0.clone(),
                self.arrays.folding.stores[step.head.store].domains.len(),
            );
            let ends = self.arrays.ends(step.head.store, &self.sums(&self.nest.outputs));
            Work::Measure(
                counters.stride(&self.form(ends)),
                (0..labels)
                    .map(|it| (layout.strides[it] as usize, layout.extents[it] as usize))
                    .collect(),
            )
        });
        Sites { work, lanes, stores }
    }
}
