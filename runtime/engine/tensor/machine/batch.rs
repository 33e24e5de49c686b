//! Runs binders on many solutions at once. Each variable is a column, and each binder one tight loop down the columns,
//! so loops that are short or empty cost no more for each solution than long ones do.

use super::closure::Edge;
use super::code::{Batch, Op, Sink};
use super::frame::{Cursor, Frame};
use super::memory::{Memory, Stop};
use super::state::State;
use crate::core::interrupt;
use crate::engine::numeric::Arithmetic;

/// About what an element of a sparse store takes for each of its axes, with its indexes.
const BYTES_AN_AXIS: usize = 32;
/// The same for an edge of a looping bucket, while that is solved.
const BYTES_AN_EDGE: usize = 64;

pub(super) struct Runner<'a> {
    pub batch: &'a Batch,
    pub state: &'a mut State,
    pub memory: &'a mut Memory,
    pub arithmetic: Arithmetic,
    pub budget: usize,
}

impl Runner<'_> {
    /// Runs the batch for one solution of the outer loops.
    pub fn run(&mut self, product: f64, frames: &mut Vec<Frame>) -> Result<(), Stop> {
        // A loop binds a column, so there are no more loops than columns.
        if frames.len() <= self.batch.columns {
            *frames = (0..=self.batch.columns).map(|_| Frame::new(self.batch.columns)).collect();
        }
        (frames[0].rows, frames[0].products[0]) = (1, product);
        self.from(0, frames)
    }

    /// Takes the first of some frames through the binders from a place on.
    fn from(&mut self, first: usize, frames: &mut [Frame]) -> Result<(), Stop> {
        let (frame, later) = frames.split_first_mut().expect("each loop has a frame");
        for (place, (op, live)) in self.batch.ops.iter().enumerate().skip(first) {
            let registers = &self.state.registers;
            match op {
                Op::Loop(..) | Op::Scan(..) => return self.expand(place, frame, later),
                Op::Lookup(var, at) => frame.look_up(var.0, at, registers, &self.memory.numbers),
                Op::Test(sum, how) => frame.test(sum, *how, registers, live),
                Op::Compute(formula) => {
                    frame.compute(formula, registers, self.memory, self.arithmetic, live)
                }
                Op::Factor(at) => {
                    frame.multiply(at, registers, &self.memory.cells, self.arithmetic, live)
                }
            }
            if frame.rows == 0 {
                return Ok(());
            }
        }
        self.deliver(frame)
    }

    /// Gives each solution a row of the next frame for each value of a loop, and runs the rest on those.
    fn expand(&mut self, place: usize, frame: &mut Frame, later: &mut [Frame]) -> Result<(), Stop> {
        let ((op, live), mut cursor) = (&self.batch.ops[place], Cursor::default());
        match op {
            Op::Loop(var, bounds) => frame.bound(bounds, var.0, &self.state.registers),
            Op::Scan(_, index, key) => {
                frame.find(key, &self.state.registers, &self.state.indexes[*index].index)
            }
            _ => unreachable!("only loops expand"),
        }
        loop {
            let is_done = match op {
                Op::Loop(var, _) => frame.count(var.0, live, &mut cursor, &mut later[0]),
                Op::Scan(var, index, _) => frame.scan(
                    var.0,
                    live,
                    &self.state.indexes[*index].index,
                    &mut cursor,
                    &mut later[0],
                ),
                _ => true,
            };
            if later[0].rows > 0 {
                self.from(place + 1, later)?;
            }
            if is_done {
                return Ok(());
            }
            interrupt::check().map_err(|_| Stop::Interrupted)?;
        }
    }

    fn deliver(&mut self, frame: &mut Frame) -> Result<(), Stop> {
        let (State { registers, elements, weights, outputs, scratch: rows, calls, .. }, arithmetic) =
            (&mut *self.state, self.arithmetic);
        match &self.batch.sink {
            Sink::Dense(head) => {
                let cells = &mut *self.memory.cells;
                frame.values(head, registers).for_each(|(at, product)| {
                    cells[at as usize] = arithmetic.plus(cells[at as usize], product)
                });
            }
            Sink::Sparse(store, key, indices) => {
                let elements = &mut elements[*store];
                elements.add(frame.values(key, registers), arithmetic, rows);
                for (index, column) in indices.iter().zip(&mut elements.columns) {
                    frame.append(index, registers, rows, column);
                }
                if elements.values.len() * (indices.len() + 1) * BYTES_AN_AXIS > self.budget {
                    return Err(Stop::GivenUp);
                }
            }
            Sink::Calls(own) => {
                frame.calls(own, registers, calls);
                (own.run)(&mut self.memory.cells, &own.walk, calls);
            }
            Sink::Edges([head, premise]) => {
                let edges = &mut self.memory.equations.edges;
                let known = edges.len();
                edges.extend(frame.values(head, registers).map(|(to, weight)| Edge {
                    to: to as u32,
                    from: 0,
                    weight,
                }));
                edges[known..]
                    .iter_mut()
                    .zip(frame.values(premise, registers))
                    .for_each(|(edge, it)| edge.from = it.0 as u32);
                if edges.len() * BYTES_AN_EDGE > self.budget {
                    return Err(Stop::GivenUp);
                }
            }
            Sink::List(forms) => {
                let start = outputs.len();
                outputs.resize(start + frame.rows * forms.len(), 0);
                for (place, form) in forms.iter().enumerate() {
                    outputs[start + place..]
                        .iter_mut()
                        .step_by(forms.len())
                        .zip(frame.values(form, registers))
                        .for_each(|(own, it)| *own = it.0);
                }
                weights.extend(&frame.products[..frame.rows]);
            }
        }
        Ok(())
    }
}
