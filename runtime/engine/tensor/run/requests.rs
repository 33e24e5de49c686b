//! Resumes a routine until it ends, and does what it asks for in between.

use std::borrow::Cow;

use sorites_ir::{Function, IndexVec, StoreId};

use super::closure::{Closure, Edge};
use super::elements::{Cells, Elements};
use super::equations::Equations;
use super::loading::Job;
use super::measure::measure;
use super::memory::{Memory, Stop};
use super::rescaling::{Rescaling, rescale, undo};
use crate::core::interrupt;
use crate::engine::formula;
use crate::engine::jit::{Argument, Frame};
use crate::engine::numeric::{Watch, scale};
use crate::engine::tensor::code::{Code, FLOAT, Interface, Request, float_in, header};
use crate::engine::tensor::numbering::Numbering;

/// What a query has listed.
#[derive(Default)]
pub(super) struct Solutions {
    numbers: Vec<i32>,
    /// How many of those each solution takes.
    width: usize,
}

/// What is kept between runs only so that it need not be allocated again.
#[derive(Default)]
pub(super) struct Scratch {
    pub solutions: Solutions,
    equations: Equations,
    columns: Vec<i64>,
    values: Vec<f64>,
}

/// One run of one part of a routine.
pub(super) struct Run<'a> {
    pub job: Job<'a>,
    pub code: &'a Code,
    pub scratch: &'a mut Scratch,
    /// One for each looping bucket.
    pub closures: &'a mut [Closure],
    /// The values of the input's arcs and spans.
    pub scores: &'a [Cow<'a, [f64]>],
    pub watch: Option<&'a Watch<'a>>,
    /// How many bytes its solutions may take.
    pub budget: usize,
    pub numbering: &'a Numbering,
    /// The cell of the goal holds its value over two to this power.
    pub exponent: i64,
    /// The rescaled stores hold their values times two to this power, which is the sum over the rescalings that have not been undone.
    pub power: i64,
    pub rescalings: Vec<Rescaling>,
}

impl Solutions {
    /// The weight and the outputs of each.
    pub fn iter(&self) -> impl Iterator<Item = (f64, &[i32])> {
        self.numbers.chunks_exact(self.width.max(1)).map(|it| (float_in(it), &it[FLOAT..]))
    }

    /// For a query whose two outputs are where an edge leads and where it comes from.
    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        self.iter().map(|(weight, ends)| Edge { to: ends[0] as u32, from: ends[1] as u32, weight })
    }
}

impl Run<'_> {
    /// If a sparse store runs out of room first, that is returned.
    pub fn finish(
        &mut self,
        arguments: &IndexVec<Argument, i64>,
        frame: &mut Frame,
        memory: &mut Memory,
    ) -> Result<Option<StoreId>, Stop> {
        self.scratch.solutions.numbers.clear();
        memory.cells[header::SCALE..][..2].fill(1.0);
        let Code { routine, interface } = self.code;
        let mut suspended = routine.start(arguments, frame, &mut memory.cells, &mut memory.numbers);
        while let Some(request) = suspended.resume() {
            let (arguments, cells, numbers) = suspended.memory();
            match &interface.requests[request] {
                Request::Grow(store) => return Ok(Some(*store)),
                request => self.serve(request, arguments, cells, numbers)?,
            }
        }
        Ok(None)
    }

    #[inline(always)]
    fn serve(
        &mut self,
        request: &Request,
        arguments: &[i64],
        cells: &mut [f64],
        numbers: &mut [i32],
    ) -> Result<(), Stop> {
        let (Job { sources, weights, planned, .. }, interface) = (self.job, &self.code.interface);
        let (folding, arithmetic) = (&planned.strategy.folding, weights.arithmetic);
        let report = |place: usize| arguments[usize::from(interface.reports[place])] as usize;
        let time = || arguments[sources.plan.globals.bucket(0).0];
        let Scratch { solutions, equations, columns, .. } = self.scratch;
        match *request {
            Request::Poll => {
                interrupt::check().map_err(|_| Stop::Interrupted)?;
                if self.watch.is_some_and(Watch::is_spoilt) {
                    return Err(Stop::GivenUp);
                }
            }
            Request::Rescale => {
                let goal = arguments[usize::from(interface.dense(sources.plan.goal).start)];
                if self.watch.is_some_and(Watch::may_rescale)
                    && let Some(power) =
                        rescale((folding, sources.plan), interface, arguments, cells)
                {
                    let had_goal = cells[goal as usize] != 0.0;
                    self.rescalings.push(Rescaling { time: time(), power, had_goal });
                    self.exponent -= power;
                    self.set_scale(power, cells);
                }
            }
            Request::Unscale => {
                if let Some(last) = self.rescalings.pop_if(|it| it.time == time()) {
                    self.set_scale(-last.power, cells);
                    undo(last, (folding, sources.plan), interface, arguments, cells);
                }
            }
            Request::Copy(place, store) => self.copy(place, store, arguments, cells)?,
            Request::Close(looping) => self.close(looping, &report, cells),
            Request::Measure(store) => {
                let (layout, labels) =
                    (&interface.dense(store).layout, folding.stores[store].domains.len());
                let ends = &mut numbers[report(1)..].as_chunks_mut().0[..labels];
                measure(
                    &cells[report(0)..][..layout.labels.0],
                    layout,
                    arithmetic.zero(),
                    ends,
                    columns,
                );
            }
            Request::Drain(width) => {
                solutions.numbers.extend(&numbers[header::SOLUTIONS..][..report(0) * width]);
                solutions.width = width;
                if size_of_val(&solutions.numbers[..]) > self.budget {
                    return Err(Stop::GivenUp);
                }
            }
            Request::Solve => {
                equations.edges.splice(.., solutions.edges());
                solutions.numbers.clear();
                equations.solve(cells, arithmetic).ok_or(Stop::GivenUp)?;
            }
            Request::Pow => {
                let (bases, exponents) = cells[header::POWERS..].split_at_mut(8);
                let lanes = bases[..report(0)].iter_mut().zip(exponents);
                lanes.for_each(|(base, exponent)| {
                    *base = formula::apply(Function::Pow, *base, *exponent)
                });
            }
            Request::Grow(_) => unreachable!("the run ends there"),
        }
        Ok(())
    }

    /// Notes that the rescaled stores have been multiplied by a power of two.
    fn set_scale(&mut self, power: i64, cells: &mut [f64]) {
        self.power += power;
        cells[header::SCALE..][..2].copy_from_slice(&scale::halves(self.power));
    }

    fn copy(
        &self,
        place: usize,
        id: StoreId,
        arguments: &[i64],
        cells: &mut [f64],
    ) -> Result<(), Stop> {
        let Job { sources, weights, planned, .. } = self.job;
        let store = &planned.strategy.folding.stores[id];
        let own = Cells::new(store, self.code.interface.dense(id), arguments, sources);
        let Some(arrays) = sources.arrays else {
            let scores = sources.input.scores[place].pairs.iter().zip(&*self.scores[place]);
            scores.for_each(|(pair, &value)| cells[own.at(pair)] = value);
            return Ok(());
        };
        let elements = Elements::new(arrays.example, place, store, self.numbering, sources);
        let from = (arrays, place, store.relation.is_none());
        elements.copy(from, (&own, cells), weights.arithmetic).then_some(()).ok_or(Stop::GivenUp)
    }

    /// `start` gives the first cell in each of the stores.
    fn close(&mut self, looping: usize, start: &impl Fn(usize) -> usize, cells: &mut [f64]) {
        let (interface, arithmetic): (&Interface, _) =
            (&self.code.interface, self.job.weights.arithmetic);
        let (stores, closure) = (&interface.loops[looping].stores, &mut self.closures[looping]);
        if let [store] = stores[..]
            && let (labels, 1) = interface.dense(store).layout.labels
        {
            return closure.apply(&mut cells[start(0)..][..labels], arithmetic);
        }
        let places = stores.iter().enumerate().flat_map(|(place, &store)| {
            let (labels, apart) = interface.dense(store).layout.labels;
            (start(place)..).step_by(apart).take(labels)
        });
        let values = &mut self.scratch.values;
        values.clear();
        places.clone().for_each(|at| values.push(cells[at]));
        closure.apply(values, arithmetic);
        places.enumerate().for_each(|(label, at)| cells[at] = values[label]);
    }
}
