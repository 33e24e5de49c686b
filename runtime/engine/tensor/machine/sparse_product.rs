//! The loop that multiplies a sparse matrix by a vector.

use super::code::{Selected, SparseProduct};
use super::memory::Memory;
use super::registers::Registers;
use crate::engine::numeric::Arithmetic;

impl SparseProduct {
    /// `entries` are the first and how many there are.
    #[inline(never)]
    pub fn run(
        &self,
        entries: (i64, i64),
        factor: f64,
        registers: &Registers,
        memory: &mut Memory,
        arithmetic: Arithmetic,
    ) {
        // Each arithmetic gets loops of its own, with no choice within them.
        match arithmetic {
            Arithmetic::MaxSum => {
                self.run_in(entries, factor, registers, memory, Arithmetic::MaxSum)
            }
            Arithmetic::SumProduct => {
                self.run_in(entries, factor, registers, memory, Arithmetic::SumProduct)
            }
            Arithmetic::LogSum => {
                self.run_in(entries, factor, registers, memory, Arithmetic::LogSum)
            }
        }
    }

    #[inline(always)]
    fn run_in(
        &self,
        (first, count): (i64, i64),
        factor: f64,
        registers: &Registers,
        memory: &mut Memory,
        arithmetic: Arithmetic,
    ) {
        let (numbers, cells) = (&*memory.numbers, &mut *memory.cells);
        let places = |Selected { slot, by, column }: Selected| {
            let start = registers[slot];
            numbers[column.at(registers, first, 0) as usize..][..count as usize]
                .iter()
                .map(move |&it| (start + by * i64::from(it)) as usize)
        };
        let entries = places(self.head)
            .zip(places(self.elements[0]))
            .zip(self.weights.at(registers, first, 0) as usize..);
        // These are `for` loops, since `for_each` may be left as a call in which the arithmetic is not a constant.
        let Some(&second) = self.elements.get(1) else {
            for ((head, element), weight) in entries {
                let product =
                    arithmetic.times(arithmetic.times(factor, cells[weight]), cells[element]);
                cells[head] = arithmetic.plus(cells[head], product);
            }
            return;
        };
        for (((head, element), weight), other) in entries.zip(places(second)) {
            let product = arithmetic.times(arithmetic.times(factor, cells[weight]), cells[element]);
            cells[head] = arithmetic.plus(cells[head], arithmetic.times(product, cells[other]));
        }
    }
}
