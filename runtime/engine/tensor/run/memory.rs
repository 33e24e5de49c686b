//! The two arrays that hold all of a chart, with the tables that it reads: one of floats, and one of numbers.

use std::ops::{Deref, DerefMut};

use crate::engine::jit::REACH;
use crate::engine::tensor::code::header;

/// The most elements of an array, since a number must be able to hold any place.
const MAX_LENGTH: usize = i32::MAX as usize - 2 * REACH;

/// Why a chart was not filled.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Stop {
    /// It does not fit, or its floats cannot be trusted. Another way to fill it must be tried.
    GivenUp,
    Interrupted,
}

#[derive(Default)]
pub(super) struct Memory {
    pub cells: Arena<f64>,
    pub numbers: Arena<i32>,
}

impl Memory {
    /// Frees all but what has been kept, and sets how many bytes each array may take.
    pub fn reset(&mut self, budget: usize) {
        (self.cells.used, self.cells.budget) = (self.cells.kept, budget);
        (self.numbers.used, self.numbers.budget) = (self.numbers.kept, budget);
        if self.cells.kept == 0 {
            self.cells.extend(header::CELLS);
            self.numbers.extend(header::NUMBERS);
            self.cells[header::LANE_NUMBERS..][..8]
                .copy_from_slice(&[0., 1., 2., 3., 4., 5., 6., 7.]);
            self.cells[header::MASKS..][..8].fill(f64::from_bits(u64::MAX));
            self.keep();
        }
    }

    /// Keeps all that has been allocated so far for later inputs.
    pub fn keep(&mut self) {
        (self.cells.kept, self.numbers.kept) = (self.cells.used, self.numbers.used);
    }

    pub fn bytes(&self) -> usize {
        (self.cells.used - self.cells.kept) * size_of::<f64>()
            + (self.numbers.used - self.numbers.kept) * size_of::<i32>()
    }
}

/// An array from which pieces are taken in turn. It starts on a cache line.
#[derive(Default)]
pub(super) struct Arena<T> {
    buffer: Vec<T>,
    start: usize,
    used: usize,
    kept: usize,
    budget: usize,
}

impl<T: Copy + Default> Arena<T> {
    /// The place of a new piece, which may hold anything. Every place must fit in a number.
    pub fn allocate(&mut self, length: usize) -> Result<usize, Stop> {
        let end = self.used.saturating_add(length);
        let fits = end - self.kept <= self.budget / size_of::<T>() && end < MAX_LENGTH;
        if fits { Ok(self.extend(length)) } else { Err(Stop::GivenUp) }
    }

    pub fn allocate_zeros(&mut self, length: usize) -> Result<usize, Stop> {
        self.allocate(length).inspect(|&start| self[start..][..length].fill(T::default()))
    }

    fn extend(&mut self, length: usize) -> usize {
        let (place, line) = (self.used.next_multiple_of(8), 64 / size_of::<T>());
        let end = place + length;
        // A routine has a power of two of places, and its last vector may start after the last element that it wants.
        let needed = (end + REACH).next_power_of_two() + REACH;
        if needed > self.len() {
            // The system gives such zeros for free, so the cells that no item has take no memory.
            let mut larger = vec![T::default(); needed + line];
            let start = Some(larger.as_ptr().align_offset(64)).filter(|&it| it < line).unwrap_or(0);
            larger[start..][..self.used].copy_from_slice(&self[..self.used]);
            (self.buffer, self.start) = (larger, start);
        }
        self.used = end;
        place
    }
}

impl<T> Deref for Arena<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.buffer[self.start..]
    }
}

impl<T> DerefMut for Arena<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.buffer[self.start..]
    }
}
