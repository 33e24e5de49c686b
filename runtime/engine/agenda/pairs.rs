//! The inner loop: the entries of a table whose premises are in two rows.
//!
//! The row with fewer links drives, and the other is looked into. What that takes to know of a long
//! row is remembered, since a row takes part in many edges.

use sorites_ir::StepId;
use std::hint::{black_box, select_unpredictable};

use rustc_hash::FxHashMap;

use super::row::{ABSENT, Cells, Row, UNIT};
use super::tables::{Link, Side, Table};
use crate::core::semiring::Semiring;

/// Nothing is remembered of a row that is shorter than this.
const LONG: usize = 24;
/// A long row gets an array over all labels if it has at least one in this many.
const DENSE: usize = 64;
/// A search for a label costs about as much as spreading out this many.
const SEARCH: usize = 8;

/// An entry, with the cells of its premises.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub head: u32,
    /// The place of its link on the side that drives.
    pub link: usize,
    pub driver: usize,
    /// This may be [`ABSENT`], since a product with zero costs less than a branch.
    pub other: usize,
}

/// How to go through the pairs of one edge.
#[derive(Clone, Copy)]
pub(super) struct Pairs<'a> {
    links: &'a Side,
    /// The premise whose labels drive the loop.
    pub side: usize,
    driver: Row,
    other: Other,
}

#[derive(Clone, Copy)]
enum Other {
    None,
    Found(Finder),
    /// It is spread over an array for just this edge.
    Spread(Row),
}

/// A way to find the cell that has a label in one row.
#[derive(Clone, Copy)]
pub(super) enum Finder {
    Search(Row),
    /// Where its array starts.
    Array(usize),
}

/// A step, and one of its premises.
type SideId = (StepId, usize);

/// What is known of the rows of one chart.
#[derive(Debug, Default)]
pub(super) struct Memo {
    /// How many links a row has, by its first cell and the side of a step.
    loads: FxHashMap<(usize, SideId), usize>,
    /// Those links, each with its cell, likewise.
    links: FxHashMap<(usize, SideId), Vec<(u32, u32)>>,
    short: Vec<(u32, u32)>,
    starts: FxHashMap<usize, usize>,
    /// Arrays of the cell for each label, and for one more that no row has. The first is for any
    /// row.
    arrays: Vec<u32>,
}

impl Memo {
    /// No store has more than this many labels.
    pub fn reset(&mut self, labels: usize) {
        self.loads.clear();
        self.links.clear();
        self.starts.clear();
        self.arrays.clear();
        self.arrays.resize(labels + 1, ABSENT as u32);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.arrays[..])
    }

    /// `None` if there are none. `labels` are those of all cells.
    #[inline]
    pub fn pairs<'a>(
        &mut self,
        step: StepId,
        table: &'a Table,
        labels: &[u32],
        rows: [Row; 2],
    ) -> Option<Pairs<'a>> {
        let [first, second] = &table.sides[..] else {
            return Some(Pairs {
                links: &table.sides[0],
                side: 0,
                driver: rows[0],
                other: Other::None,
            });
        };
        if rows[1].is_empty() {
            return None;
        }
        let loads = [
            self.load((step, 0), first, labels, rows[0])?,
            self.load((step, 1), second, labels, rows[1])?,
        ];
        let side = usize::from(loads[1] + rows[1].len() < loads[0] + rows[0].len());
        // An array that was spread a moment ago is in the cache, and one that is kept is not.
        let other = match rows[1 - side] {
            row if row.len() <= loads[side] * SEARCH => Other::Spread(row),
            row => Other::Found(self.finder(row, table.sides[1 - side].links.count(), labels)),
        };
        Some(Pairs { links: &table.sides[side], side, driver: rows[side], other })
    }

    /// How many links a row has on a side, unless none. `number` says which side that is.
    #[inline]
    pub fn load(&mut self, number: SideId, side: &Side, labels: &[u32], row: Row) -> Option<usize> {
        let (starts, own) = (side.links.parts().0, &labels[row.cells()]);
        let length = |&label: &u32| starts[label as usize + 1] - starts[label as usize];
        let count = || own.iter().map(length).sum::<u32>() as usize;
        let is_short = row.len() < LONG;
        let load = if is_short {
            count()
        } else {
            *self.loads.entry((row.cells().start, number)).or_insert_with(count)
        };
        (load > 0).then_some(load)
    }

    /// The links of a row on a side, each with its cell.
    pub fn links(
        &mut self,
        number: SideId,
        side: &Side,
        labels: &[u32],
        row: Row,
    ) -> &[(u32, u32)] {
        let own = |cell: usize| {
            side.links.range(labels[cell]).map(move |link| (link as u32, cell as u32))
        };
        if row.len() >= LONG {
            return self
                .links
                .entry((row.cells().start, number))
                .or_insert_with(|| row.cells().flat_map(own).collect());
        }
        self.short.clear();
        self.short.extend(row.cells().flat_map(own));
        &self.short
    }

    /// For a row of a store that has `size` labels.
    #[inline]
    pub fn finder(&mut self, row: Row, size: usize, labels: &[u32]) -> Finder {
        if row.len() < LONG || row.len() * DENSE < size {
            return Finder::Search(row);
        }
        Finder::Array(*self.starts.entry(row.cells().start).or_insert_with(|| {
            let start = self.arrays.len();
            self.arrays.resize(start + size + 1, ABSENT as u32);
            spread(&mut self.arrays[start..], labels, row);
            start
        }))
    }

    /// The cell that has a label, or [`ABSENT`].
    #[inline(always)]
    pub fn find(&self, finder: Finder, labels: &[u32], label: u32) -> usize {
        match finder {
            Finder::Search(row) => row.find(labels, label).unwrap_or(ABSENT),
            Finder::Array(start) => self.arrays[start + label as usize] as usize,
        }
    }
}

fn spread(array: &mut [u32], labels: &[u32], row: Row) {
    let cells = labels[row.cells()].iter().zip(row.cells());
    cells.for_each(|(&label, cell)| array[label as usize] = cell as u32);
}

impl Pairs<'_> {
    #[inline(always)]
    pub fn for_each<S: Semiring>(self, cells: &Cells<S>, memo: &mut Memo, visit: impl FnMut(Pair)) {
        let labels = &cells.labels[..];
        let (array, row) = match self.other {
            Other::None => return self.drive(labels, |_| UNIT, visit),
            Other::Found(Finder::Search(row)) => {
                return self.drive(
                    labels,
                    |label| row.find(labels, label).unwrap_or(ABSENT),
                    visit,
                );
            }
            Other::Found(Finder::Array(start)) => (&memo.arrays[start..], 0..labels.len()),
            Other::Spread(row) => {
                // Reading the values in order brings them into the cache faster than the loop
                // would.
                black_box(
                    cells.values[row.cells()].iter().step_by(8).filter(|it| it.is_zero()).count(),
                );
                spread(&mut memo.arrays, labels, row);
                (&memo.arrays[..], row.cells())
            }
        };
        // What other rows have left in the array lies outside this one.
        let own = |cell: usize| {
            select_unpredictable(cell.wrapping_sub(row.start) < row.len(), cell, ABSENT)
        };
        self.drive(labels, |label| own(array[label as usize] as usize), visit);
    }

    #[inline(always)]
    fn drive(self, labels: &[u32], cell: impl Fn(u32) -> usize, mut visit: impl FnMut(Pair)) {
        if let Some(only) = self.links.only.as_deref() {
            for (&label, driver) in labels[self.driver.cells()].iter().zip(self.driver.cells()) {
                let (Link { other, head }, link) = only[label as usize];
                visit(Pair { head, link: link as usize, driver, other: cell(other) });
            }
            return;
        }
        let (starts, links) = self.links.links.parts();
        for (&label, driver) in labels[self.driver.cells()].iter().zip(self.driver.cells()) {
            let range = starts[label as usize] as usize..starts[label as usize + 1] as usize;
            for (it, link) in links[range.clone()].iter().zip(range) {
                visit(Pair { head: it.head, link, driver, other: cell(it.other) });
            }
        }
    }
}
