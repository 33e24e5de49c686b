//! Picks the groups of a table that can contribute to a run, and the terms for which they can.
//!
//! Whether a group applies is unpredictable. Deciding it for all groups first, without branching,
//! leaves the kernels a list with no gaps.

use std::ops::Range;

use super::chart::{Directory, Extent};
use super::code::{Run, Walk};
use super::labels::Label;
use super::table::{Access, Table};

/// A group, and the terms of the run's sum outside which one of its premises has no row.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Work {
    pub group: u32,
    pub first: i32,
    pub last: i32,
}

/// The groups of one table whose driving premise is in the chart of the current input.
#[derive(Debug, Default)]
pub(super) struct Selector {
    active: Vec<(Label, Range<u32>)>,
    /// How many live labels have been looked at.
    seen: usize,
    work: Vec<Work>,
}

impl Selector {
    pub fn reset(&mut self) {
        self.active.clear();
        self.seen = 0;
    }

    /// Catches up with the labels that have entered the chart. False if no group can apply.
    pub fn update(&mut self, table: &Table, directory: &Directory) -> bool {
        self.work.resize(table.groups.len().max(self.work.len()), Work::default());
        let Access::Driver(driver) = &table.access else { return !table.groups.is_empty() };
        let live = &directory.stores[table.premises[driver.premise]].live;
        let arrivals = live[self.seen..].iter().map(|&label| (label, driver.groups(label)));
        self.active.extend(arrivals.filter(|(_, groups)| !groups.is_empty()));
        self.seen = live.len();
        !self.active.is_empty()
    }

    #[inline(always)]
    pub fn select(&mut self, table: &Table, directory: &Directory, run: &Run) -> &[Work] {
        let Access::Driver(driver) = &table.access else {
            let work = &mut self.work[..table.groups.len()];
            work.iter_mut()
                .zip(0..)
                .for_each(|(work, group)| *work = Work { group, first: 0, last: 0 });
            return work;
        };
        let (extents, other) = (&directory.extents[..], 1 - driver.premise);
        let mut count = 0;
        for (label, groups) in &self.active {
            let (first, last) =
                clip(&run.premises[driver.premise], extents[label.index()], 0, run.terms - 1);
            if first > last {
                continue;
            }
            for (group, index) in
                table.groups[groups.start as usize..groups.end as usize].iter().zip(groups.start..)
            {
                let (first, last) = match table.premises.len() {
                    2 => clip(
                        &run.premises[other],
                        extents[group.premises[other].index()],
                        first,
                        last,
                    ),
                    _ => (first, last),
                };
                self.work[count] = Work { group: index, first, last };
                count += usize::from(first <= last);
            }
        }
        &self.work[..count]
    }
}

/// Narrows the terms `first..=last` towards those whose rows lie within `extent`.
#[inline(always)]
fn clip(walk: &Walk, extent: Extent, first: i32, last: i32) -> (i32, i32) {
    let row = walk.start.row;
    match walk.step.row {
        1 => (first.max(extent.first - row), last.min(extent.last - row)),
        -1 => (first.max(row - extent.last), last.min(row - extent.first)),
        step => {
            let (a, b) = (row + first * step, row + last * step);
            if a.max(b) < extent.first || a.min(b) > extent.last { (0, -1) } else { (first, last) }
        }
    }
}
