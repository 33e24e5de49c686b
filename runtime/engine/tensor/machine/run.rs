//! Goes through the buckets, and through the outer loops of each step.

use std::borrow::Cow;

use sorites_ir::tensor::{Folding, Globals};
use sorites_ir::{Range, Var};

use super::batch::Runner;
use super::code::{Assignment, Body, Kernel, Lanes, Op, Program, Routine, Task};
use super::frame::Frame;

use super::fused::Product;
use super::memory::{Memory, Stop, TILE};
use super::sites::fill;
use super::state::State;
use super::tiles::Tile;
use crate::core::input::Input;
use crate::core::interrupt;
use crate::engine::numeric::{Arithmetic, SumProduct, Watch, scale};

/// The range of the values is looked at once in so many buckets. Whether to stop is asked then, and once in so many
/// solutions of the outer loops.
const BUCKETS_BETWEEN_CHECKS: i64 = 8;
const SOLUTIONS_BETWEEN_CHECKS: u32 = 1 << 12;

pub(super) struct Machine<'a> {
    pub globals: Globals,
    pub folding: &'a Folding,
    pub state: &'a mut State,
    pub memory: &'a mut Memory,
    pub frames: &'a mut Vec<Frame>,
    pub arithmetic: Arithmetic,
    pub input: &'a Input,
    /// The values of its arcs and spans.
    pub scores: &'a [Cow<'a, [f64]>],
    pub watch: Option<&'a Watch<'a>>,
    pub budget: usize,
    /// The cells that are rescaled hold their values over two to this power.
    pub exponent: i64,
    /// The counter of the outermost loop over buckets.
    pub time: i64,
    pub solutions: u32,
}

impl Machine<'_> {
    pub fn fill(&mut self, program: &Program) -> Result<(), Stop> {
        for &(start, length) in &program.cleared {
            fill(
                &mut self.memory.cells[self.state.registers[start] as usize..][..length],
                self.arithmetic.zero(),
            );
        }
        program.tasks.iter().for_each(|task| task.prepare(&self.state.registers));
        self.tasks(&program.tasks, program, 0)
    }

    /// `depth` is the number of loops over buckets around the tasks.
    fn tasks(&mut self, tasks: &[Task], program: &Program, depth: usize) -> Result<(), Stop> {
        for task in tasks {
            match task {
                Task::Step(routine) if routine.is_active(self.time) => self.routine(routine)?,
                Task::Step(_) => {}
                Task::Buckets(ranges, body) => self.buckets(ranges, body, program, depth)?,
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn buckets(
        &mut self,
        ranges: &[Range],
        body: &[Task],
        program: &Program,
        depth: usize,
    ) -> Result<(), Stop> {
        let values = &self.state.registers.values;
        let first = ranges.iter().map(|range| range.first(values)).fold(i64::MAX, i64::min);
        let last = ranges.iter().map(|range| range.last(values)).fold(i64::MIN, i64::max);
        let counter = self.globals.bucket(depth);
        for time in first..last.saturating_add(1) {
            self.enter(program, (depth, counter), time)?;
            if time % BUCKETS_BETWEEN_CHECKS == 0 && body.iter().all(|task| self.has_died_out(task))
            {
                break;
            }
            self.tasks(body, program, depth + 1)?;
        }
        Ok(())
    }

    /// Whether a task will do nothing in any later bucket, unless another adds to a sparse store first.
    fn has_died_out(&self, task: &Task) -> bool {
        let (Task::Step(routine), State { registers, indexes, elements, .. }) =
            (task, &*self.state)
        else {
            return false;
        };
        match &routine.body {
            Body::Finish(_) => true,
            _ if routine.active.get().1 < self.time => true,
            Body::Batch(batch) if routine.has_rising_key => {
                let Some((Op::Scan(_, place, key), _)) = batch.ops.first() else { return false };
                indexes[*place].is_complete(elements)
                    && indexes[*place].index.largest_key() < registers[key.slot]
            }
            _ => false,
        }
    }

    #[inline(always)]
    fn enter(
        &mut self,
        program: &Program,
        (depth, counter): (usize, Var),
        time: i64,
    ) -> Result<(), Stop> {
        let registers = &mut self.state.registers;
        registers.set(counter, time);
        if depth == 0 {
            self.time = time;
            program
                .rows
                .iter()
                .for_each(|&(var, row, mask)| registers.set(var, registers[row] & mask));
        }
        if time % BUCKETS_BETWEEN_CHECKS == 0 {
            self.check()?;
            if depth == 0
                && !program.rescaled.is_empty()
                && self.watch.is_some_and(Watch::may_rescale)
            {
                self.rescale(program);
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn check(&self) -> Result<(), Stop> {
        interrupt::check().map_err(|_| Stop::Interrupted)?;
        if self.watch.is_some_and(Watch::is_spoilt) { Err(Stop::GivenUp) } else { Ok(()) }
    }

    /// Multiplies all that the rest of a linear recursion can read by one power of two, if it has drifted.
    #[inline(never)]
    fn rescale(&mut self, program: &Program) {
        let (registers, cells) = (&self.state.registers, &mut *self.memory.cells);
        let stretches = program.rescaled.iter().flat_map(|it| it.stretches(registers));
        let largest = stretches
            .clone()
            .filter_map(|it| scale::extremes(cells[it].iter().copied()))
            .map(|it| it.1)
            .reduce(f64::max);
        if let Some(power) = largest.and_then(scale::correction) {
            let SumProduct(factor) = scale::power_of_two(power);
            stretches.for_each(|it| cells[it].iter_mut().for_each(|cell| *cell *= factor));
            self.exponent -= power;
        }
    }

    /// Runs a step or a query whose guards hold.
    #[inline(always)]
    pub fn routine(&mut self, routine: &Routine) -> Result<(), Stop> {
        self.state.refresh(&routine.indexes, self.memory)?;
        let constant = self.constant(routine);
        if routine.ops.is_empty() {
            self.body(&routine.body, constant)
        } else {
            self.ops(&routine.ops, constant, &routine.body)
        }
    }

    #[inline(always)]
    fn constant(&self, routine: &Routine) -> f64 {
        match self.exponent != 0 && routine.feeds_rescaled {
            true => self.rescaled(routine.constant),
            false => routine.constant,
        }
    }

    /// In line, this could be worked out for other steps too, and raise a floating-point flag there.
    #[inline(never)]
    fn rescaled(&self, weight: f64) -> f64 {
        std::hint::black_box(weight) * scale::power_of_two::<SumProduct>(-self.exponent).0
    }

    /// Runs the operations up to any loop. It gives the rest and the product so far, unless the solution fails.
    #[inline(always)]
    fn until_loop<'o>(&mut self, mut ops: &'o [Op], mut product: f64) -> Option<(&'o [Op], f64)> {
        let registers = &mut self.state.registers;
        while let [op, inner @ ..] = ops {
            match op {
                Op::Loop(..) | Op::Scan(..) => break,
                Op::Lookup(var, at) => {
                    registers.set(*var, self.memory.numbers.at(registers[at.slot]).into())
                }
                Op::Test(sum, how) => how.holds(registers[sum.slot].cmp(&0)).then_some(())?,
                Op::Compute(formula) => {
                    product = self
                        .arithmetic
                        .times(product, formula.weight(registers, self.memory, self.arithmetic));
                    (product != self.arithmetic.zero()).then_some(())?;
                }
                Op::Factor(at) => {
                    product =
                        self.arithmetic.times(product, self.memory.cells.at(registers[at.slot]));
                    (product != self.arithmetic.zero()).then_some(())?;
                }
            }
            ops = inner;
        }
        Some((ops, product))
    }

    #[inline(never)]
    fn ops(&mut self, ops: &[Op], product: f64, body: &Body) -> Result<(), Stop> {
        match self.until_loop(ops, product) {
            None => Ok(()),
            Some(([Op::Loop(var, bounds), inner @ ..], product)) => {
                let (first, count) = bounds.span(&self.state.registers);
                self.each(*var, first..first + count, inner, product, body)
            }
            Some(([Op::Scan(var, index, key), inner @ ..], product)) => {
                let mut group =
                    self.state.indexes[*index].index.latest(self.state.registers[key.slot]);
                while group != 0 {
                    let entries;
                    (entries, group) = self.state.indexes[*index].index.group(group);
                    self.each(*var, entries, inner, product, body)?;
                }
                Ok(())
            }
            Some((_, product)) => self.body(body, product),
        }
    }

    #[inline(never)]
    fn each(
        &mut self,
        var: Var,
        values: std::ops::Range<i64>,
        inner: &[Op],
        product: f64,
        body: &Body,
    ) -> Result<(), Stop> {
        for value in values {
            self.solutions = self.solutions.wrapping_add(1);
            if self.solutions.is_multiple_of(SOLUTIONS_BETWEEN_CHECKS) {
                self.check()?;
            }
            self.state.registers.set(var, value);
            match self.until_loop(inner, product) {
                None => {}
                Some(([], product)) => self.body(body, product)?,
                Some((loops, product)) => self.ops(loops, product, body)?,
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn body(&mut self, body: &Body, product: f64) -> Result<(), Stop> {
        let registers = &self.state.registers;
        match body {
            Body::Kernel(kernel) => self.kernel(kernel, product),
            Body::Assignment(own) => self.assign(own),
            Body::Point(head) => {
                let cell = &mut self.memory.cells[registers[*head] as usize];
                *cell = self.arithmetic.plus(*cell, product);
            }
            Body::Clear(start, length) => fill(
                &mut self.memory.cells[registers[*start] as usize..][..*length],
                self.arithmetic.zero(),
            ),
            Body::Finish(store) => self.state.elements[*store]
                .finish(self.folding.stores[*store].boolean.then(|| self.arithmetic.one())),
            // A sparse store has nothing in most buckets.
            Body::Batch(batch) if matches!(batch.ops.first(), Some((Op::Scan(_, index, key), _)) if self.state.indexes[*index].index.latest(registers[key.slot]) == 0) =>
                {}
            _ => return self.larger_body(body, product),
        }
        Ok(())
    }

    #[inline(never)]
    fn larger_body(&mut self, body: &Body, product: f64) -> Result<(), Stop> {
        let (State { registers, closures, .. }, arithmetic) = (&mut *self.state, self.arithmetic);
        match body {
            Body::Batch(batch) => {
                return Runner {
                    batch,
                    state: self.state,
                    memory: self.memory,
                    arithmetic,
                    budget: self.budget,
                }
                .run(product, self.frames);
            }
            Body::Solve => {
                let Memory { equations, cells, .. } = self.memory;
                return equations.solve(cells, arithmetic).ok_or(Stop::GivenUp);
            }
            Body::Sites(sites) => sites.apply(registers, self.memory, closures, arithmetic),
            Body::Copy(place, head) => {
                let cells = &mut *self.memory.cells;
                for (&[from, to], &value) in
                    self.input.scores[*place].pairs.iter().zip(&*self.scores[*place])
                {
                    cells[head.at(registers, from.into(), to.into()) as usize] = value;
                }
            }
            _ => unreachable!("the others are run in line"),
        }
        Ok(())
    }

    /// A long row is taken a tile at a time, since a step may have to gather for it.
    #[inline(never)]
    fn assign(&mut self, own: &Assignment) {
        let (first, count) = own.lanes.as_ref().map_or((0, 1), |it| it.span(&self.state.registers));
        let mut head = own.start.at(&self.state.registers, first, 0);
        let end = head + count * own.width as i64;
        while head < end {
            let (cells, mut tiles) = ((end - head).min(TILE as i64), 0);
            self.state.products.clear();
            for step in &own.steps {
                if let Body::Kernel(kernel) = &step.body
                    && let Lanes::Loop(bounds) = &kernel.lanes
                    && step.is_active(self.time)
                    && let Some((_, factor)) = self.until_loop(&step.ops, self.constant(step))
                {
                    let State { registers, products, .. } = &mut *self.state;
                    let ((lane, count), offset) =
                        (bounds.span(registers), registers[kernel.head.linear.slot] - head);
                    let (first, end) = ((lane + offset).max(0), (lane + offset + count).min(cells));
                    if first < end {
                        let tile = Tile {
                            registers,
                            lanes: (first - offset, end - first),
                            terms: (0, 1),
                            factor,
                            arithmetic: self.arithmetic,
                        };
                        let starts = tile
                            .rows(kernel, &mut tiles, self.memory)
                            .map(|it| it.wrapping_sub(first as usize));
                        products.push(Product {
                            first: first as usize,
                            end: end as usize,
                            factor,
                            rows: kernel.operands.len(),
                            starts,
                        });
                    }
                }
            }
            (own.run)(&mut self.memory.cells, head as usize, cells as usize, &self.state.products);
            head += cells;
        }
    }

    #[inline(always)]
    fn kernel(&mut self, kernel: &Kernel, product: f64) {
        let State { registers, indexes, .. } = &*self.state;
        let terms = kernel.terms.as_ref().map_or((0, 1), |it| it.span(registers));
        let (mut lanes, mut group) = match &kernel.lanes {
            _ if terms.1 <= 0 => return,
            Lanes::Loop(bounds) => (bounds.span(registers), 0),
            Lanes::Scan(index, key) => ((0, 0), indexes[*index].index.latest(registers[*key])),
        };

        loop {
            if lanes.1 > 0 {
                Tile { registers, lanes, terms, factor: product, arithmetic: self.arithmetic }
                    .run(kernel, self.memory);
            }
            let (Lanes::Scan(index, _), 1..) = (&kernel.lanes, group) else { return };
            let entries;
            (entries, group) = indexes[*index].index.group(group);
            lanes = (entries.start, entries.end - entries.start);
        }
    }
}
