//! Calls a kernel on a rectangle of terms and lanes. If some operand does not lie in rows, as when words select
//! it, the rectangle is cut into tiles, and that operand is gathered for each.

use std::array::from_fn;

use super::code::{Kernel, Read, Stride};
use super::gather::{Rectangle, Span};
use super::kernel::{Call, MAX_VECTORS};
use super::memory::{self, Memory, TILE, TILES};
use super::registers::Registers;

use crate::engine::numeric::Arithmetic;

/// Where a kernel leaves a row that is to be scattered.
const RESULT: usize = memory::tile(TILES - 1);

/// Some terms and lanes of a kernel.
#[derive(Clone, Copy)]
pub(super) struct Tile<'a> {
    pub registers: &'a Registers,
    pub lanes: Span,
    pub terms: Span,
    pub factor: f64,
    pub arithmetic: Arithmetic,
}

impl<'a> Tile<'a> {
    fn rectangle(self) -> Rectangle<'a> {
        Rectangle { registers: self.registers, lanes: self.lanes, terms: self.terms }
    }

    #[inline(always)]
    pub fn run(self, kernel: &Kernel, memory: &mut Memory) {
        if let Some(product) = &kernel.sparse {
            return product.run(self.lanes, self.factor, self.registers, memory, self.arithmetic);
        }
        let Some(strides) = &kernel.direct else { return self.in_pieces(kernel, memory) };
        let mut call = self.call(self.start(kernel.head.linear) as usize);
        call.starts
            .iter_mut()
            .zip(strides)
            .for_each(|(start, &stride)| *start = self.start(stride) as usize);
        (kernel.run)(&mut memory.cells, &kernel.walk, &[call]);
    }

    /// With no operands yet.
    #[inline(always)]
    fn call(self, head: usize) -> Call {
        Call {
            head,
            lanes: self.lanes.1 as usize,
            terms: self.terms.1 as usize,
            factor: self.factor,
            ..Call::default()
        }
    }

    #[inline(always)]
    fn start(self, stride: Stride) -> i64 {
        stride.at(self.registers, self.lanes.0, self.terms.0)
    }

    #[inline(never)]
    fn in_pieces(self, kernel: &Kernel, memory: &mut Memory) {
        if self.terms.1 * self.lanes.1 <= TILE as i64 {
            return self.gather_and_call(kernel, memory);
        }
        let width = self.lanes.1.min(if self.terms.1 > 1 { 64 } else { TILE as i64 });
        let pieces = |(first, count): Span, size: i64| {
            (0..count)
                .step_by(size as usize)
                .map(move |done| (first + done, size.min(count - done)))
        };
        for lanes in pieces(self.lanes, width) {
            pieces(self.terms, TILE as i64 / width)
                .for_each(|terms| Tile { lanes, terms, ..self }.gather_and_call(kernel, memory));
        }
    }

    fn gather_and_call(self, kernel: &Kernel, memory: &mut Memory) {
        let is_in_a_row =
            kernel.head.lookups.is_empty() && matches!(kernel.head.linear.per_lane, 0 | 1);
        let (mut call, mut walk) = (
            self.call(if is_in_a_row { self.start(kernel.head.linear) as usize } else { RESULT }),
            kernel.walk,
        );
        for (place, read) in kernel.operands.iter().enumerate() {
            call.starts[place] = match read {
                Read::Direct(address) => self.start(address.linear) as usize,
                Read::Gathered { factors, has_lanes, has_terms } => {
                    let span = |span: Span, has_all: bool| if has_all { span } else { (span.0, 1) };
                    let own = Rectangle {
                        lanes: span(self.lanes, *has_lanes),
                        terms: span(self.terms, *has_terms),
                        ..self.rectangle()
                    };
                    walk.steps[place] = if *has_terms { own.lanes.1 as isize } else { 0 };
                    own.gather(factors, memory::tile(place), self.arithmetic, memory);
                    memory::tile(place)
                }
            };
        }
        if is_in_a_row {
            return (kernel.run)(&mut memory.cells, &walk, &[call]);
        }
        memory.cells[RESULT..][..self.lanes.1 as usize].fill(self.arithmetic.zero());
        (kernel.run)(&mut memory.cells, &walk, &[call]);
        let Memory { cells, numbers, places, .. } = memory;
        let cells = &mut **cells;
        for (&at, own) in self
            .rectangle()
            .places(kernel.head.linear, &kernel.head.lookups, 0, numbers, places)
            .iter()
            .zip(RESULT..)
        {
            // A lane that fails a test has the value zero, and may have no cell.
            let value = cells[own];
            if let Some(cell) = cells.get_mut(at as usize) {
                *cell = self.arithmetic.plus(*cell, value);
            }
        }
    }

    /// Where each operand of a kernel with no terms starts. One that must be gathered takes the next of the tiles.
    #[inline(always)]
    pub fn rows(
        self,
        kernel: &Kernel,
        tiles: &mut usize,
        memory: &mut Memory,
    ) -> [usize; MAX_VECTORS] {
        if let Some(strides) = &kernel.direct {
            return from_fn(|place| self.start(strides[place]) as usize);
        }
        let mut starts = [0; MAX_VECTORS];
        for (start, read) in starts.iter_mut().zip(&kernel.operands) {
            *start = match read {
                Read::Direct(address) => self.start(address.linear) as usize,
                Read::Gathered { factors, .. } => {
                    *tiles += 1;
                    self.rectangle().gather(
                        factors,
                        memory::tile(*tiles - 1),
                        self.arithmetic,
                        memory,
                    );
                    memory::tile(*tiles - 1)
                }
            };
        }
        starts
    }
}
