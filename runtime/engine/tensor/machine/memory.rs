//! The two arrays that hold all of a chart, with the tables that it reads: one of floats, and one of numbers.

use super::equations::Equations;
use std::ops::{Deref, DerefMut};

/// A kernel reads whole vectors, so it may go this far past the last cell that it wants.
pub(super) const SLACK: usize = 32;
/// The first cells are for operands that are gathered. Each takes one tile.
pub(super) const TILE: usize = 1024;
pub(super) const TILES: usize = 5;
pub(super) const SCRATCH: usize = tile(TILES);

/// The first cell of a tile. Each has slack on both sides.
pub(super) const fn tile(place: usize) -> usize {
    SLACK + place * (TILE + SLACK)
}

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
    /// The places from which one tile is gathered.
    pub places: Vec<i64>,
    /// For the operands of formulas.
    pub spare: Vec<Vec<f64>>,
    pub equations: Equations,
}

impl Memory {
    /// Frees all but what has been kept, and sets how many bytes each array may take.
    pub fn reset(&mut self, budget: usize) -> Result<(), Stop> {
        (self.cells.used, self.cells.budget) = (self.cells.kept, budget);
        (self.numbers.used, self.numbers.budget) = (self.numbers.kept, budget);
        self.equations.edges.clear();
        if self.cells.kept == 0 {
            self.cells.allocate(SCRATCH)?;
            self.numbers.allocate(SLACK)?;
            self.places = vec![0; 2 * (TILE + SLACK)];
            self.keep();
        }
        Ok(())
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
    /// The place of a new piece, which may hold anything.
    pub fn allocate(&mut self, length: usize) -> Result<usize, Stop> {
        let (place, line) = (self.used.next_multiple_of(8), 64 / size_of::<T>());
        let end = place.saturating_add(length);
        if end.saturating_sub(self.kept.max(SCRATCH)) > self.budget / size_of::<T>() {
            return Err(Stop::GivenUp);
        }
        if end + SLACK > self.len() {
            // The system gives such zeros for free, so the cells that no item has take no memory.
            let mut larger = vec![T::default(); end + SLACK + line + self.used / 2];
            let start = Some(larger.as_ptr().align_offset(64)).filter(|&it| it < line).unwrap_or(0);
            larger[start..][..self.used].copy_from_slice(&self[..self.used]);
            (self.buffer, self.start) = (larger, start);
        }
        self.used = end;
        Ok(place)
    }

    /// The element at a place. An outer loop may ask for one that is not there, if the loops within it are empty.
    #[inline(always)]
    pub fn at(&self, place: i64) -> T {
        self.buffer.get(self.start.wrapping_add(place as usize)).copied().unwrap_or_default()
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
