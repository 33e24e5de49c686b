//! All that one thread needs to fill charts under one set of weights. It keeps the code for each shape that it has met.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use sorites_ir::{IndexVec, StoreId};

use super::closure::Closure;
use super::counts::Counts;
use super::elements::{Cells, Elements};
use super::loading::{Job, Loader, SharedTables};
use super::memory::{Memory, Stop};
use super::requests::{Run, Scratch, Solutions};
use crate::core::arrays::Sums;
use crate::core::items::ItemId;
use crate::engine::jit::{Argument, Frame};
use crate::engine::numeric::{Scaled, Watch};
use crate::engine::tensor::code::{Code, Part, Storage};
use crate::engine::tensor::layout::{DomainShape, Layout, Shape};
use crate::engine::tensor::numbering::{Numbering, Sources};

/// A chart of more cells than this gets a shape that fits it exactly, since its code costs little beside it.
const LARGE: usize = 1 << 20;
const MAX_SHAPES: usize = 128;
/// The least room for the items of a sparse store.
const FEW_ITEMS: usize = 256;

#[derive(Default)]
pub(crate) struct Workspace {
    pub numbering: Numbering,
    memory: Memory,
    shared: SharedTables,
    frame: Frame,
    scratch: Scratch,
    /// How many items each sparse store gets room for. That follows what the latest inputs have needed.
    capacities: IndexVec<StoreId, usize>,
    /// The lengths of a shape settle its strategy.
    places: FxHashMap<Shape, usize>,
    instances: Vec<Instance>,
    /// The shape of the latest input, and the place of its instance.
    shape: Shape,
    current: usize,
}

/// The code for one shape, with the values of its arguments.
struct Instance {
    code: Arc<Code>,
    arguments: IndexVec<Argument, i64>,
    /// One for each looping bucket.
    closures: Vec<Closure>,
    /// The size of each domain when the closures were worked out, if those serve again for the same sizes.
    closed_for: Option<Vec<usize>>,
}

/// The solutions of a query.
pub(crate) struct Listing<'a> {
    solutions: &'a Solutions,
    pub numbering: &'a Numbering,
}

impl Listing<'_> {
    /// The weight and the outputs of each.
    pub fn iter(&self) -> impl Iterator<Item = (f64, &[i32])> {
        self.solutions.iter()
    }
}

/// The next of 8, 16, 24, 32, 48, 64, 96 and so on.
fn rounded_up(number: usize) -> i64 {
    number.next_multiple_of((number.next_power_of_two() / 4).max(8)) as i64
}

impl Workspace {
    /// Numbers an input, finds the code for its shape, and puts its tokens and its tables into memory.
    pub fn prepare(&mut self, job: Job) -> Result<(), Stop> {
        self.numbering.reset(job.sources, &job.planned.strategy.narrow);
        self.find_shape(job)?;
        self.current = match self.places.get(&self.shape) {
            Some(&place) => place,
            None => self.add_instance(job)?,
        };
        self.capacities.resize(job.planned.strategy.sparse.len(), FEW_ITEMS);
        self.load(job)
    }

    /// It gives up if the dense stores would not fit.
    fn find_shape(
        &mut self,
        Job { sources: Sources { model, input, .. }, planned, keeps_all, .. }: Job,
    ) -> Result<(), Stop> {
        let (shape, strategy) = (&mut self.shape, &planned.strategy);
        shape.keeps_all = keeps_all;
        shape.domains.clear();
        shape.domains.extend(model.domains.iter_enumerated().map(|(domain, own)| {
            let (size, shared) = self.numbering.size(domain, model);
            let room = match shared {
                _ if size == shared => size as i64,
                0 => rounded_up(size),
                _ => (shared + (size - shared).next_power_of_two()) as i64,
            };
            DomainShape { first: own.first.into(), room, is_exact: size == shared }
        }));
        shape.lengths.clear();
        shape.lengths.extend(input.lengths.iter().map(|&length| rounded_up(length as usize)));
        let dense = strategy.folding.stores.iter().zip(&strategy.sparse).filter(|it| !it.1);
        let cells =
            |shape: &Shape| dense.clone().map(|it| Layout::cells_of(it.0, shape)).sum::<f64>();
        if cells(shape) <= LARGE.min(input.budget() / 16) as f64 {
            return Ok(());
        }
        if input.lengths.iter().any(|&length| length > 8) {
            shape.lengths.copy_from_slice(&input.lengths);
        }
        if cells(shape) > f64::from(i32::MAX) { Err(Stop::GivenUp) } else { Ok(()) }
    }

    fn add_instance(&mut self, job: Job) -> Result<usize, Stop> {
        let Job { sources, weights, planned, .. } = job;
        let code = planned.code(sources, &self.shape, weights.arithmetic, &weights.constants);
        let mut arguments = code.routine.new_arguments();
        self.memory.reset(sources.input.budget());
        let (numbering, interface, memory) = (&self.numbering, &code.interface, &mut self.memory);
        Loader { job, numbering, interface, arguments: &mut arguments, memory }
            .load_model(&mut self.shared)?;
        if self.instances.len() == MAX_SHAPES {
            (self.instances, self.places) = Default::default();
        }
        self.instances.push(Instance { code, arguments, closures: Vec::new(), closed_for: None });
        Ok(*self.places.entry(self.shape.clone()).or_insert(self.instances.len() - 1))
    }

    fn load(&mut self, job: Job) -> Result<(), Stop> {
        self.memory.reset(job.sources.input.budget());
        let Instance { code, arguments, .. } = &mut self.instances[self.current];
        let (numbering, interface, memory) = (&self.numbering, &code.interface, &mut self.memory);
        let loaded =
            Loader { job, numbering, interface, arguments, memory }.load_input(&self.capacities);
        loaded.inspect_err(|_| self.capacities.clear())
    }

    /// Runs a part of the routine. It returns any sparse store that has run out of room, and the exponent of the rescaled ones.
    fn run(
        &mut self,
        job: Job,
        part: Part,
        scores: &[Cow<[f64]>],
        watch: Option<&Watch>,
    ) -> Result<(Option<StoreId>, i64), Stop> {
        let Instance { code, arguments, closures, .. } = &mut self.instances[self.current];
        arguments[code.interface.part] = part.0;
        let budget = if part.0 == Part::FILL.0 { job.sources.input.budget() } else { usize::MAX };
        let mut run = Run {
            job,
            code,
            scratch: &mut self.scratch,
            closures,
            scores,
            watch,
            budget,
            numbering: &self.numbering,
            exponent: 0,
            power: 0,
            rescalings: Vec::new(),
        };
        Ok((run.finish(arguments, &mut self.frame, &mut self.memory)?, run.exponent))
    }

    /// Fills the chart of the input that it is prepared for, and returns the value of the goal.
    pub fn fill(
        &mut self,
        job: Job,
        scores: &[Cow<[f64]>],
        watch: Option<&Watch>,
    ) -> Result<Scaled, Stop> {
        self.close_loops(job, watch)?;
        let exponent = loop {
            match self.run(job, Part::FILL, scores, watch)? {
                (None, exponent) => break exponent,
                (Some(full), _) => self.capacities[full] *= 4,
            }
            self.load(job)?;
        };
        let Instance { code, arguments, .. } = &self.instances[self.current];
        for (storage, capacity) in code.interface.stores.iter().zip(&mut self.capacities) {
            if let Storage::Sparse(store) = storage {
                let items = store.entries(&arguments.raw, &self.memory.numbers).len();
                *capacity = (*capacity - *capacity / 16).max(items + items / 4).max(FEW_ITEMS);
            }
        }
        job.sources.input.record_size(self.memory.bytes());
        let goal = arguments[code.interface.dense(job.sources.plan.goal).start];
        Ok(Scaled { float: self.memory.cells[goal as usize], exponent })
    }

    /// Works out the closure of each looping bucket, unless that of an earlier input still holds.
    fn close_loops(&mut self, job: Job, watch: Option<&Watch>) -> Result<(), Stop> {
        let (Sources { plan, model, .. }, own) = (job.sources, &self.instances[self.current]);
        if own.code.interface.loops.is_empty() {
            return Ok(());
        }
        let (code, sizes) = (
            own.code.clone(),
            Vec::from_iter(plan.domains.keys().map(|it| self.numbering.size(it, model).0)),
        );
        if own.closed_for.as_ref() != Some(&sizes) {
            let mut closures = Vec::new();
            for looping in &code.interface.loops {
                let mut edges = Vec::new();
                for &part in &looping.edges {
                    self.run(job, part, &[], watch)?;
                    edges.extend(self.scratch.solutions.edges());
                }
                let labels =
                    looping.stores.iter().map(|&it| code.interface.dense(it).layout.labels.0).sum();
                // A closure is kept for later inputs, so no float in it may have left its range.
                let closure = Closure::new(labels, edges, job.weights.arithmetic);
                closures.push(
                    closure.filter(|_| watch.is_none_or(Watch::is_clean)).ok_or(Stop::GivenUp)?,
                );
            }
            let own = &mut self.instances[self.current];
            (own.closures, own.closed_for) =
                (closures, (!job.planned.strategy.narrow.contains(&true)).then_some(sizes));
        }
        for (looping, closure) in
            code.interface.loops.iter().zip(&mut self.instances[self.current].closures)
        {
            if let Some(domain) = looping.read_by_words {
                closure.aim_at(
                    self.numbering.words_and_constants(domain, job.sources).map(|it| it as u32),
                );
            }
        }
        Ok(())
    }

    /// The float in a store that has one cell.
    pub fn float_of(&self, store: StoreId) -> f64 {
        let Instance { code, arguments, .. } = &self.instances[self.current];
        self.memory.cells[arguments[code.interface.dense(store).start] as usize]
    }

    /// For each element of an array, adds some products of its items in two stores, each times a factor and over the value of the goal.
    pub fn add_shares(
        &self,
        Job { sources, weights, planned, .. }: Job,
        array: usize,
        products: &[([StoreId; 2], f64)],
        sums: &mut Sums,
    ) {
        let Instance { code, arguments, .. } = &self.instances[self.current];
        let (Some(arrays), Some(([first, _], _))) = (sources.arrays, products.first()) else {
            return;
        };
        let stores = &planned.strategy.folding.stores;
        let cells = |it| Cells::new(&stores[it], code.interface.dense(it), &arguments.raw, sources);
        let products = Vec::from_iter(products.iter().map(|it| (it.0.map(cells), it.1)));
        let chart = (&self.memory.cells[..], self.float_of(sources.plan.goal));
        Elements::new(arrays.example, array, &stores[*first], &self.numbering, sources).add_shares(
            &products,
            chart,
            weights.arithmetic,
            sums,
        );
    }

    /// Visits each item of the model with a part of its expected count. The plan must have found those, and the goal must have a value.
    pub fn each_count(&self, job: Job, visit: &mut dyn FnMut(ItemId, f64)) {
        let (Instance { code, arguments, .. }, plan) =
            (&self.instances[self.current], job.sources.plan);
        let (numbering, interface, memory) = (&self.numbering, &code.interface, &self.memory);
        let (arguments, goal) = (&arguments.raw, self.float_of(plan.goal));
        let counts = Counts { job, numbering, interface, arguments, memory, goal };
        let tables = plan.tables.keys().filter(|&it| plan.tables[it].has_weights());
        tables.for_each(|table| counts.each(table, visit));
    }

    /// The edges of one of the plan's rules into a head with these labels and positions.
    pub fn edges(&mut self, job: Job, rule: usize, head: &[i64]) -> Result<Listing<'_>, Stop> {
        let Instance { code, arguments, .. } = &mut self.instances[self.current];
        code.interface.given.iter().zip(head).for_each(|(&it, &value)| arguments[it] = value);
        let part = code.interface.edges[rule];
        self.list(job, part)
    }

    pub fn items(&mut self, job: Job, store: StoreId) -> Result<Listing<'_>, Stop> {
        self.list(job, self.instances[self.current].code.interface.items[store])
    }

    fn list(&mut self, job: Job, part: Part) -> Result<Listing<'_>, Stop> {
        self.run(job, part, &[], None)?;
        Ok(Listing { solutions: &self.scratch.solutions, numbering: &self.numbering })
    }
}
