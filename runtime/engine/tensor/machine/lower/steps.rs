//! Lowers every step and every query of a strategy.

use sorites_ir::bucket::Node;
use sorites_ir::tensor::{Action, Item, Step};
use sorites_ir::{DomainId, IndexVec, Linear, StoreId, Var};

use super::arrays::{Arrays, Placed, SharedTables};
use super::kernels::{self, Counters};
use super::rescaling;
use super::routines::Lowering;
use crate::engine::numeric::Arithmetic;
use crate::engine::tensor::machine::code::{
    Body, Program, Routine, Sink, Sites, Stride, Task, Work,
};
use crate::engine::tensor::machine::layout::{self, Shape};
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

/// A looping bucket.
pub(crate) struct Looping {
    /// How many labels it has, and the queries that list the edges among them.
    pub labels: usize,
    pub edges: Vec<Routine>,
    /// The domain of its one label, if only the words and the constants in that are ever read.
    pub read_by_words: Option<DomainId>,
}

/// A store of at most this many cells is cleared whole, and so is such a row of a window. That is quicker than
/// finding the cells that can have items.
const SMALL_STORE: usize = 1 << 13;
const SMALL_ROW: usize = 1 << 9;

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
    let is_windowed =
        |store: StoreId| !strategy.sparse[store] && arrays.stores[store].0.window.is_some();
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
    let [cleared, rescaled] = [cleared, rescaled]
        .map(|it| Vec::from_iter(it.into_iter().map(|store| arrays.whole(store))));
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
    fn constant(&self, action: &Action) -> f64 {
        let weights = self.tables.weights;
        if let Action::Add(Some(rule)) = action {
            weights.constants[*rule]
        } else {
            weights.arithmetic.one()
        }
    }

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
        let mut tasks = Vec::new();
        for node in nodes {
            let id = match node {
                Node::Step(id) => *id,
                Node::Buckets(ranges, body) => {
                    tasks.push(Task::Buckets(ranges.clone(), self.tasks(body, rescaled, loops)?));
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
            tasks.extend(
                routine.map(|it| Task::Step(Routine { feeds_rescaled, ..it }, Default::default())),
            );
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
                let mut lowering = Lowering::new(self, nest)?;
                let body = lowering.sum_into(store)?;
                return lowering.routine(constant, body).map(Some);
            }
            (Action::Copy(place), _) => {
                return Ok(Some(unconditional(Body::Copy(*place, self.scores(store)))));
            }
            (Action::Finish, true) => return Ok(Some(unconditional(Body::Finish(store)))),
            (Action::Clear, false) if self.is_small(store) => return Ok(None),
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

    /// The labels of a looping bucket are numbered store by store, each in the order of its cells.
    fn looping(
        &mut self,
        step: &Step,
        relabellings: &[Step],
        nests: &[Nest],
    ) -> Result<Looping, Stop> {
        let stores = Vec::from_iter(
            [&step.head]
                .into_iter()
                .chain(&step.premises)
                .map(|it| (it.store, self.stores[it.store].0.clone())),
        );
        let (folding, globals) = (self.folding, self.globals);
        let number = |store: StoreId, labels: &[Linear]| {
            let place = stores.iter().position(|it| it.0 == store).expect("it is on the cycles");
            let (layout, earlier) =
                (&stores[place].1, stores[..place].iter().map(|it| it.1.labels.0).sum::<usize>());
            let strides =
                Vec::from_iter(layout.strides.iter().map(|it| it / layout.labels.1 as i64));
            layout::offset(
                labels.iter().zip(folding.stores[store].domains.iter().map(Some)),
                &strides,
                globals,
            )
            .plus(earlier as i64, &1.into())
        };
        let queries = relabellings.iter().zip(nests).map(|(own, nest)| {
            let (constant, mut lowering) = (self.constant(&own.action), Lowering::new(self, nest)?);
            let outputs = lowering.sums(&nest.outputs);
            let (head, premise) = outputs.split_at(own.head.labels.len());
            let ends = [number(own.head.store, head), number(own.premises[0].store, premise)]
                .map(|it| lowering.form(it));
            let body = lowering.batch(Sink::List(ends.into()))?;
            lowering.routine(constant, body)
        });
        let edges = queries.collect::<Result<_, _>>()?;
        let read_by_words = self
            .read_by_words(step.head.store)
            .filter(|_| stores.len() == 1 && !self.shape.keeps_all);
        Ok(Looping { labels: stores.iter().map(|it| it.1.labels.0).sum(), edges, read_by_words })
    }

    /// The domain of a store's one label, if each step that reads the store has a word or a constant there.
    fn read_by_words(&self, store: StoreId) -> Option<DomainId> {
        let [domain] = self.folding.stores[store].domains[..] else { return None };
        let is_given = |step: &Step, label: &Linear| {
            step.tokens.iter().any(|it| it.number == *label)
                || label.vars().all(|var| var < self.globals.local(0))
        };
        let reads_few = |step: &Step| {
            step.premises
                .iter()
                .filter(|it| it.store == store)
                .all(|it| is_given(step, &it.labels[0]))
        };
        (!self.tables.sources.plan.domains[domain].is_numeric
            && self.folding.steps.iter().all(reads_few))
        .then_some(domain)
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
        indexes: Vec::new(),
        constant: 0.0,
        feeds_rescaled: false,
        ops: Vec::new(),
        body,
    }
}

impl Lowering<'_, '_> {
    /// The body of a step that adds to a store.
    fn sum_into(&mut self, store: StoreId) -> Result<Body, Stop> {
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
            return self.batch(sink);
        }
        let head = self.arrays.item(store, indices, &folding.stores[store].domains);
        match self.nest.body {
            planner::Body::Point => Ok(Body::Point(self.form(head).slot)),
            planner::Body::Kernel { terms, lanes } => {
                Ok(Body::Kernel(Box::new(kernels::kernel(self, terms, lanes, head)?)))
            }
            planner::Body::Batch(_) => {
                let sink = Sink::Dense(self.form(head));
                self.batch(sink)
            }
        }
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
