//! All that one thread needs to fill charts under one set of weights. It keeps the code for each shape that it has met.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use sorites_ir::StoreId;

use super::closure::{Closure, Edge};
use super::code::Routine;
use super::frame::Frame;

use super::layout::{Layout, Shape};
use super::lower::{Code, Looping, SharedTables, lower};
use super::memory::{Memory, Stop};
use super::run::Machine;
use super::state::State;
use super::tables::{Tables, Weights};
use crate::engine::numeric::{Scaled, Watch};
use crate::engine::tensor::numbering::{Numbering, Sources};
use crate::engine::tensor::planner::{Queries, Source, Strategy};

/// A chart of more cells than this gets a shape that fits it exactly, since its code costs little beside it.
const LARGE: usize = 1 << 20;
const MAX_SHAPES: usize = 128;

#[derive(Default)]
pub(crate) struct Workspace {
    pub numbering: Numbering,
    memory: Memory,
    shared: SharedTables,
    frames: Vec<Frame>,
    /// The lengths of a shape settle its strategy.
    places: FxHashMap<Shape, usize>,
    instances: Vec<Instance>,
    /// The shape of the latest input, and the place of its instance.
    shape: Shape,
    current: usize,
}

struct Instance {
    code: Code,
    state: State,
    /// The size of each domain when the closures were worked out, if those serve again for the same sizes.
    closed_for: Option<Vec<usize>>,
}

/// One input, with all that its chart is filled from.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub sources: Sources<'a>,
    pub weights: &'a Weights,
    pub strategy: &'a Strategy,
    /// Without these, only the goal can be read.
    pub queries: Option<&'a Queries>,
}

/// The solutions of a query.
pub(crate) struct Listing<'a> {
    state: &'a State,
    pub cells: &'a [f64],
    pub numbering: &'a Numbering,
}

impl Listing<'_> {
    /// The weight and the outputs of each.
    pub fn iter(&self) -> impl Iterator<Item = (f64, &[i64])> {
        let State { weights, outputs, .. } = self.state;
        let width = outputs.len() / weights.len().max(1);
        weights
            .iter()
            .enumerate()
            .map(move |(row, &weight)| (weight, &outputs[row * width..][..width]))
    }
}

/// The next of 8, 16, 24, 32, 48, 64, 96 and so on.
fn rounded_up(number: usize) -> i64 {
    number.next_multiple_of((number.next_power_of_two() / 4).max(8)) as i64
}

impl Workspace {
    /// Numbers an input, finds the code for its shape, and puts its tokens and its tables into memory.
    pub fn prepare(&mut self, job: Job) -> Result<(), Stop> {
        self.numbering.reset(job.sources, &job.strategy.narrow);
        self.memory.reset(job.sources.input.budget())?;
        self.measure(job);
        let tables =
            Tables { sources: job.sources, numbering: &self.numbering, weights: job.weights };
        self.current = match self.places.get(&self.shape) {
            Some(&place) => place,
            None => {
                let (code, state) = lower(
                    tables,
                    (job.strategy, job.queries),
                    &self.shape,
                    &mut self.memory,
                    &mut self.shared,
                )?;
                if self.instances.len() == MAX_SHAPES {
                    (self.instances, self.places) = Default::default();
                }
                self.instances.push(Instance { code, state, closed_for: None });
                *self.places.entry(self.shape.clone()).or_insert(self.instances.len() - 1)
            }
        };
        self.instances[self.current].load(tables, &mut self.memory)
    }

    fn measure(
        &mut self,
        Job { sources: Sources { plan, model, input, .. }, strategy, queries, .. }: Job,
    ) {
        let shape = &mut self.shape;
        shape.keeps_all = queries.is_some();
        shape.extents.clear();
        shape.extents.extend(plan.domains.keys().map(|domain| {
            match self.numbering.size(domain, model) {
                (size, shared) if size == shared => size as i64,
                (size, 0) => rounded_up(size),
                (size, shared) => (shared + (size - shared).next_power_of_two()) as i64,
            }
        }));
        shape.lengths.clear();
        shape.lengths.extend(input.lengths.iter().map(|&length| rounded_up(length as usize)));
        let dense =
            strategy.folding.stores.iter().zip(&strategy.sparse).filter(|it| !it.1).map(|it| it.0);
        let is_long = input.lengths.iter().any(|&length| length > 8);
        if is_long
            && dense.map(|store| Layout::cells_of(store, shape)).sum::<f64>()
                > LARGE.min(input.budget() / 16) as f64
        {
            shape.lengths.copy_from_slice(&input.lengths);
        }
    }

    /// Fills the chart of the input that it is prepared for, and returns the value of the goal.
    pub fn fill(
        &mut self,
        job: Job,
        scores: &[Cow<[f64]>],
        watch: Option<&Watch>,
    ) -> Result<Scaled, Stop> {
        let Instance { code, state, closed_for } = &mut self.instances[self.current];
        let Sources { plan, model, input, .. } = job.sources;
        let mut machine =
            Machine { scores, watch, ..machine(job, state, &mut self.memory, &mut self.frames) };
        let sizes = || plan.domains.keys().map(|domain| self.numbering.size(domain, model).0);
        if !code.loops.is_empty()
            && closed_for.as_ref().is_none_or(|known| !sizes().eq(known.iter().copied()))
        {
            *closed_for = None;
            machine.state.closures =
                code.loops.iter().map(|it| closure(&mut machine, it)).collect::<Result<_, _>>()?;
            *closed_for = (!job.strategy.narrow.contains(&true)).then(|| sizes().collect());
        }
        for (looping, closure) in code.loops.iter().zip(&mut machine.state.closures) {
            if let Some(domain) = looping.read_by_words {
                closure.aim_at(
                    self.numbering.words_and_constants(domain, job.sources).map(|it| it as u32),
                );
            }
        }
        machine.fill(&code.program)?;
        let goal = Scaled {
            float: machine.memory.cells.at(machine.state.registers[code.goal]),
            exponent: machine.exponent,
        };
        // A query has no way to fail, so its indexes are made now.
        let mut queries = code.edges.iter().map(|it| &it.0).chain(&code.items);
        queries.try_for_each(|it| state.refresh(&it.indexes, &mut self.memory))?;
        input.record_size(self.memory.bytes());
        Ok(goal)
    }

    /// The edges of one of the plan's rules into a head with these labels and positions.
    pub fn edges(&mut self, job: Job, rule: usize, head: &[i64]) -> Result<Listing<'_>, Stop> {
        let Instance { code, state, .. } = &mut self.instances[self.current];
        code.edges[rule]
            .1
            .iter()
            .zip(head)
            .for_each(|(&var, &value)| state.registers.set(var, value));
        list(&mut machine(job, state, &mut self.memory, &mut self.frames), &code.edges[rule].0)?;
        Ok(Listing { state, cells: &self.memory.cells, numbering: &self.numbering })
    }

    pub fn items(&mut self, job: Job, store: StoreId) -> Result<Listing<'_>, Stop> {
        let Instance { code, state, .. } = &mut self.instances[self.current];
        list(&mut machine(job, state, &mut self.memory, &mut self.frames), &code.items[store])?;
        Ok(Listing { state, cells: &self.memory.cells, numbering: &self.numbering })
    }
}

impl Instance {
    fn load(
        &mut self,
        tables @ Tables { sources, numbering, .. }: Tables,
        memory: &mut Memory,
    ) -> Result<(), Stop> {
        let (Sources { plan, model, input, .. }, placed, state) =
            (sources, &self.code.placed, &mut self.state);
        let origins = [
            memory.cells.allocate(placed.origins[0].1)?,
            memory.numbers.allocate(placed.origins[1].1)?,
        ];
        let mut set = |var, value| state.registers.update(var, value);
        placed.origins.iter().zip(origins).for_each(|(it, origin)| set(it.0, origin as i64));
        input
            .lengths
            .iter()
            .enumerate()
            .for_each(|(tape, &length)| set(sorites_ir::Var(tape), length));
        for (domain, own) in model.domains.iter_enumerated() {
            let ([first, last], size) =
                (plan.globals.ends(domain), numbering.size(domain, model).0);
            set(first, own.first.into());
            set(last, i64::from(own.first) + size as i64 - 1);
        }
        for (place, (constant, &wide)) in plan.constants.iter().zip(&model.constants).enumerate() {
            set(
                plan.globals.constant(place),
                numbering.narrowed(constant.0, wide).expect("every constant has a number").into(),
            );
        }
        for &(tape, domain, start) in &placed.tokens {
            memory.numbers[origins[1] + start..]
                .iter_mut()
                .zip(numbering.tokens(domain, tape, sources))
                .for_each(|(own, it)| *own = it);
        }
        for &(part, start) in &placed.parts {
            let values = &sources.token_values.expect("a plan with formulas is given them").0[part];
            memory.cells[origins[0] + start..][..values.len()].copy_from_slice(values);
        }
        for copy in &placed.tables {
            tables.write(copy.table, &copy.layout, &mut memory.cells[origins[0] + copy.start..])?;
        }
        state.elements.iter_mut().for_each(|it| it.clear());
        for own in state.indexes.iter_mut().filter(|it| it.is_per_input) {
            own.index.clear();
            if let Source::Table(table) = own.source {
                own.extend(
                    &tables.elements(table),
                    &mut state.registers,
                    memory,
                    &mut state.scratch,
                )?;
            }
        }
        Ok(())
    }
}

fn machine<'a>(
    job: Job<'a>,
    state: &'a mut State,
    memory: &'a mut Memory,
    frames: &'a mut Vec<Frame>,
) -> Machine<'a> {
    let (Sources { plan, input, .. }, arithmetic) = (job.sources, job.weights.arithmetic);
    let folding = &job.strategy.folding;
    Machine {
        globals: plan.globals,
        exponent: 0,
        time: 0,

        folding,
        state,
        memory,
        frames,
        arithmetic,
        input,
        scores: &[],
        watch: None,
        budget: input.budget(),
        solutions: 0,
    }
}

/// Leaves the solutions of a query in the state.
fn list(machine: &mut Machine, query: &Routine) -> Result<(), Stop> {
    machine.state.weights.clear();
    machine.state.outputs.clear();
    let (first, last) = query.buckets(&machine.state.registers);
    if first > last { Ok(()) } else { machine.routine(query) }
}

/// A closure is kept for later inputs, so no float in it may have left its range.
fn closure(
    machine: &mut Machine,
    Looping { labels, edges: queries, .. }: &Looping,
) -> Result<Closure, Stop> {
    let mut edges = Vec::new();
    for query in queries {
        list(machine, query)?;
        let State { weights, outputs, .. } = &*machine.state;
        edges.extend(outputs.chunks(2).zip(weights).map(|(ends, &weight)| Edge {
            to: ends[0] as u32,
            from: ends[1] as u32,
            weight,
        }));
    }
    let closure = Closure::new(*labels, edges, machine.arithmetic);
    closure.filter(|_| machine.watch.is_none_or(Watch::is_clean)).ok_or(Stop::GivenUp)
}
