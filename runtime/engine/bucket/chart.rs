//! The values of one input's items.
//!
//! A row is allocated when it is first written, so a label that an input never uses costs nothing.
//! Every other row is the zero row at offset 0, which lets the kernels read without testing.

use super::code::BucketParser;
use sorites_ir::IndexVec;
use sorites_ir::StoreId;
use std::ops::Range;

use crate::engine::numeric::scale;

use super::cells::{CHUNK, Cells};
use super::code::{Cell, Frame, MAX_ROWS, Rows};
use super::matrix::Scratch;
use crate::core::budget::too_large;
use crate::core::error::Error;
use crate::core::semiring::Semiring;
use crate::engine::tables::Label;

/// The first and the last row that a label has. They bound the sums that it can take part in.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    pub first: i32,
    pub last: i32,
}

const NOWHERE: Extent = Extent { first: 2 * MAX_ROWS as i32, last: -2 * MAX_ROWS as i32 };

#[derive(Debug, Default)]
pub(super) struct StoreRows {
    pub rows: Rows,
    pub is_boolean: bool,
    pub has_whole_rows: bool,
    /// The labels that have a row, in the order in which they got it.
    pub live: Vec<Label>,
}

/// Where the rows are.
#[derive(Debug, Default)]
pub(super) struct Directory {
    pub extents: Vec<Extent>,
    /// For each label, where its rows' offsets start in `offsets`. Labels with no row share zeros.
    pub blocks: Vec<u32>,
    pub offsets: Vec<u32>,
    pub stores: IndexVec<StoreId, StoreRows>,
    /// For each label that has a row, its store.
    pub owners: Vec<StoreId>,
}

impl Directory {
    /// The offset of a row, which is 0 if it was never written.
    #[inline(always)]
    pub fn offset(&self, label: Label, row: i32) -> usize {
        self.offsets[self.blocks[label.index()] as usize + row as usize] as usize
    }

    /// The offsets of one row of a store, for each label that has it.
    fn rows(&self, store: StoreId, row: i32) -> impl Iterator<Item = usize> {
        self.stores[store]
            .live
            .iter()
            .map(move |&label| self.offset(label, row))
            .filter(|&offset| offset != 0)
    }

    /// Where an item's cell is.
    #[inline(always)]
    pub fn index(&self, label: Label, cell: Cell) -> usize {
        self.offset(label, cell.row) + cell.lane as usize
    }

    /// The same for a loop over the cells of one label.
    #[inline(always)]
    pub fn places(&self, label: Label) -> impl Fn(Cell) -> usize {
        let offsets = &self.offsets[self.blocks[label.index()] as usize..];
        move |cell| offsets[cell.row as usize] as usize + cell.lane as usize
    }

    /// Whether a row lies between the first and the last that a label has.
    #[inline(always)]
    pub fn may_have(&self, label: Label, row: i32) -> bool {
        let Extent { first, last } = self.extents[label.index()];
        (first..=last).contains(&row)
    }

    #[inline(always)]
    pub fn is_live(&self, label: Label) -> bool {
        self.blocks[label.index()] != 0
    }

    #[inline(always)]
    fn record(&mut self, label: Label, row: i32, offset: usize) {
        self.offsets[self.blocks[label.index()] as usize + row as usize] = offset as u32;
        let extent = &mut self.extents[label.index()];
        *extent = Extent { first: extent.first.min(row), last: extent.last.max(row) };
    }
}

#[derive(Debug)]
pub(super) struct Chart<S> {
    pub directory: Directory,
    pub cells: Cells<S>,
    pub scratch: Scratch<S>,
    used: usize,
    /// In bytes.
    budget: usize,
    is_exhausted: bool,
}

impl<S> Default for Chart<S> {
    fn default() -> Self {
        Chart {
            directory: Directory::default(),
            cells: Cells::default(),
            scratch: Scratch::default(),
            used: 0,
            budget: 0,
            is_exhausted: false,
        }
    }
}

impl<S: Semiring> Chart<S> {
    /// Empties the chart and shapes it for an input.
    pub fn reset(
        &mut self,
        BucketParser { plan, loops, .. }: &BucketParser,
        labels: usize,
        frame: &Frame,
    ) -> Result<(), Error> {
        self.budget = frame.input.budget();
        let Directory { extents, blocks, offsets, stores, owners } = &mut self.directory;
        for label in stores.iter_mut().flat_map(|store| store.live.drain(..)) {
            (extents[label.index()], blocks[label.index()]) = (NOWHERE, 0);
        }
        extents.resize(labels, NOWHERE);
        blocks.resize(labels, 0);
        owners.resize(labels, StoreId::default());
        stores.resize_with(plan.stores.len(), StoreRows::default);
        for ((id, store), planned) in stores.iter_mut_enumerated().zip(&plan.stores) {
            (store.is_boolean, store.has_whole_rows) = (planned.boolean, planned.has_whole_rows);
            loops.rows(id, frame, &mut store.rows);
            // Even one label with all its rows must fit, or the work would be out of all proportion
            // too.
            let cells = store.rows.lengths.iter().map(|&length| u64::from(length)).sum::<u64>();
            if store.rows.is_too_large || cells > (self.budget / size_of::<f64>()) as u64 {
                return Err(too_large());
            }
        }
        let lengths = || stores.iter().map(|store| &store.rows.lengths);
        offsets.clear();
        offsets.resize(lengths().map(Vec::len).max().unwrap_or(0), 0);
        let longest = lengths().flatten().max().map_or(0, |&length| length as usize);
        (self.used, self.is_exhausted) = (0, false);
        self.allocate(longest.next_multiple_of(CHUNK) + CHUNK);
        self.check()
    }

    /// Fails if a row has found no room since the reset. The values are then meaningless.
    pub fn check(&self) -> Result<(), Error> {
        if self.is_exhausted { Err(too_large()) } else { Ok(()) }
    }

    /// How many cells the rows take.
    pub fn used(&self) -> usize {
        self.used
    }

    #[inline]
    pub fn get(&self, label: Label, cell: Cell) -> &S {
        &self.cells[self.directory.index(label, cell)]
    }

    #[inline]
    pub fn get_mut(&mut self, store: StoreId, label: Label, cell: Cell) -> &mut S {
        let offset = self.open(store, label, cell.row) + cell.lane as usize;
        &mut self.cells[offset]
    }

    /// Adds to many cells. The rows that are there already take a loop with no call in it.
    #[inline(always)]
    pub fn add_all(&mut self, store: StoreId, mut terms: impl Iterator<Item = (Label, Cell, S)>) {
        loop {
            let (blocks, offsets) = (&self.directory.blocks[..], &self.directory.offsets[..]);
            let cells = &mut *self.cells;
            let (label, cell, term) = loop {
                let Some((label, cell, term)) = terms.next() else { return };
                match offsets[blocks[label.index()] as usize + cell.row as usize] as usize {
                    0 if term.is_zero() => {}
                    0 => break (label, cell, term),
                    offset => {
                        let sum = &mut cells[offset + cell.lane as usize];
                        *sum = sum.plus(&term);
                    }
                }
            };
            *self.get_mut(store, label, cell) = term;
        }
    }

    /// The same for one label and any `update`, but even a term of zero gets its row.
    #[inline(always)]
    pub fn update_all(
        &mut self,
        (store, label): (StoreId, Label),
        mut terms: impl Iterator<Item = (Cell, S)>,
        update: impl Fn(&mut S, &S),
    ) {
        loop {
            let offsets = &self.directory.offsets[self.directory.blocks[label.index()] as usize..];
            let cells = &mut *self.cells;
            let (cell, term) = loop {
                let Some((cell, term)) = terms.next() else { return };
                match offsets[cell.row as usize] as usize {
                    0 => break (cell, term),
                    offset => update(&mut cells[offset + cell.lane as usize], &term),
                }
            };
            update(self.get_mut(store, label, cell), &term);
        }
    }

    /// Visits each value that is not zero.
    #[inline]
    pub fn each_item(&self, visit: &mut impl FnMut(StoreId, Label, Cell, &S)) {
        for (id, store) in self.directory.stores.iter_enumerated() {
            for &label in &store.live {
                let Extent { first, last } = self.directory.extents[label.index()];
                for row in (first..=last).filter(|&row| self.directory.offset(label, row) != 0) {
                    let cells = self.cells[self.directory.offset(label, row)..]
                        [..self.row_length(id, row)]
                        .iter();
                    let items = cells.zip(0..).filter(|it| !it.0.is_zero());
                    items.for_each(|(value, lane)| visit(id, label, Cell { row, lane }, value));
                }
            }
        }
    }

    pub fn row_length(&self, store: StoreId, row: i32) -> usize {
        self.directory.stores[store].rows.lengths[row as usize] as usize
    }

    /// Replaces `sizes` by that of the largest value in each of some lanes of a row, under any label.
    pub fn sizes(&self, store: StoreId, row: i32, lanes: Range<usize>, sizes: &mut Vec<f64>) {
        sizes.clear();
        sizes.resize(lanes.len(), 0.0);
        for offset in self.directory.rows(store, row) {
            for (largest, size) in
                sizes.iter_mut().zip(self.cells[offset..][lanes.clone()].iter().map(scale::size))
            {
                *largest = if size > *largest { size } else { *largest };
            }
        }
    }

    /// The least and the largest size of the items in some lanes of a row, if it has any there.
    pub fn extremes(&self, store: StoreId, row: i32, lanes: Range<usize>) -> Option<(f64, f64)> {
        let cells = self.directory.rows(store, row).flat_map(|it| &self.cells[it..][lanes.clone()]);
        scale::extremes(cells.map(scale::size))
    }

    /// Multiplies some lanes of a row, under every label.
    pub fn scale(&mut self, store: StoreId, row: i32, lanes: Range<usize>, factor: &S) {
        for offset in self.directory.rows(store, row) {
            self.cells[offset..][lanes.clone()]
                .iter_mut()
                .for_each(|cell| *cell = cell.times(factor));
        }
    }

    /// The offset of a row that is about to be written.
    #[inline(always)]
    pub fn open(&mut self, store: StoreId, label: Label, row: i32) -> usize {
        match self.directory.offset(label, row) {
            0 => self.add_row(store, label, row),
            offset => offset,
        }
    }

    /// Where to read a row and where to write it, for a caller that writes all of its `length`
    /// cells. A new row then needs no zeroing, since its old value is read from the zero row.
    #[inline(always)]
    pub fn open_whole(
        &mut self,
        store: StoreId,
        label: Label,
        row: i32,
        length: usize,
    ) -> [usize; 2] {
        let (old, new) = (self.directory.offset(label, row), self.used);
        if old != 0 {
            return [old; 2];
        }
        if !self.directory.is_live(label) || new + length + 2 * CHUNK > self.cells.len() {
            return [self.add_row(store, label, row); 2];
        }
        self.used += length;
        self.directory.record(label, row, new);
        [0, new]
    }

    /// Starts the next row on a cache line. Vectors run up to a chunk past the end of a row, and
    /// what they find there is masked. It is zeroed all the same, lest an earlier input's values
    /// raise a floating-point flag.
    #[inline(always)]
    pub fn tidy(&mut self) {
        let start = self.used;
        self.used = self.used.next_multiple_of(CHUNK);
        self.zero(start, start + 2 * CHUNK);
    }

    #[inline(never)]
    fn add_row(&mut self, store: StoreId, label: Label, row: i32) -> usize {
        if !self.directory.is_live(label) && !self.enliven(store, label) {
            return 0;
        }
        let length = self.row_length(store, row);
        let offset = self.allocate(if length == 1 { 1 } else { length.next_multiple_of(CHUNK) });
        self.directory.record(label, row, offset);
        offset
    }

    #[cold]
    fn enliven(&mut self, store: StoreId, label: Label) -> bool {
        let Directory { blocks, offsets, stores, owners, .. } = &mut self.directory;
        let end = offsets.len() + stores[store].rows.lengths.len();
        self.is_exhausted |= end * size_of::<u32>() > self.budget / 4;
        if !self.is_exhausted {
            blocks[label.index()] = offsets.len() as u32;
            offsets.resize(end, 0);
            stores[store].live.push(label);
            owners[label.index()] = store;
        }
        !self.is_exhausted
    }

    fn allocate(&mut self, length: usize) -> usize {
        let start = if length == 1 { self.used } else { self.used.next_multiple_of(CHUNK) };
        if !self.zero(start, start + length + CHUNK) {
            return 0;
        }
        self.used = start + length;
        start
    }

    /// False if there is no room for these cells.
    #[inline(always)]
    fn zero(&mut self, start: usize, end: usize) -> bool {
        let has_room = end * size_of::<f64>() <= self.budget && self.cells.zero(start, end);
        self.is_exhausted |= !has_room;
        has_room
    }
}

/// Where an item lies.
pub(super) type Place = (Label, Cell);
