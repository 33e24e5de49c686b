//! Picks the groups of a table that can contribute to a run, and the terms for which they can.
//!
//! Whether a group applies is unpredictable. Deciding it for all groups first, without branching,
//! leaves the kernels a list with no gaps.

use crate::engine::bucket::chart::{Directory, Extent};
use crate::engine::bucket::code::{Run, Walk};
use crate::engine::bucket::table::{Access, Group, Table};

/// A group, and the terms of the run's sum outside which one of its premises has no row.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Work {
    pub group: Group,
    pub first: i32,
    pub last: i32,
}

/// The groups of one table whose driving premise is in the chart of the current input.
#[derive(Debug, Default)]
pub(crate) struct Selector {
    active: Vec<Group>,
    /// How many live labels have been looked at.
    seen: usize,
    work: Vec<Work>,
}

impl Selector {
    pub fn reset(&mut self) {
        self.active.clear();
        self.seen = 0;
    }

    #[inline(always)]
    pub(super) fn active(&self) -> &[Group] {
        &self.active
    }

    /// Catches up with the labels that have entered the chart. False if no group can apply.
    #[inline(always)]
    pub fn update(&mut self, table: &Table, directory: &Directory) -> bool {
        let is_behind = match &table.access {
            Access::Driver(it) => {
                directory.stores[table.premises[it.premise]].live.len() > self.seen
            }
            _ => self.active.is_empty(),
        };
        if is_behind {
            self.catch_up(table, directory);
        }
        !self.active.is_empty()
    }

    #[inline(never)]
    fn catch_up(&mut self, table: &Table, directory: &Directory) {
        match &table.access {
            Access::Driver(driver) => {
                let live = &directory.stores[table.premises[driver.premise]].live;
                for &label in &live[std::mem::replace(&mut self.seen, live.len())..] {
                    self.active.extend_from_slice(&table.groups[driver.groups(label)]);
                }
                self.work.resize(self.active.len().max(self.work.len()), Work::default());
            }
            _ => {
                self.active.extend_from_slice(&table.groups);
                self.work.clear();
                self.work.extend(table.groups.iter().map(|&group| Work {
                    group,
                    first: 0,
                    last: 0,
                }));
            }
        }
    }

    #[inline(always)]
    pub(super) fn select(&mut self, table: &Table, directory: &Directory, run: &Run) -> &[Work] {
        if matches!(table.access, Access::InOrder) {
            return &self.work;
        }
        let ([left, right], extents) = (&run.premises, &directory.extents[..]);
        let extent = |group: &Group, premise: usize| extents[group.premises[premise].index()];
        // A sum over a split point goes up through one premise's rows and down through the other's.
        match (table.premises.len(), left.step.row, right.step.row) {
            (2, 1, -1) => self.keep(run, |g, terms| {
                falling(right, extent(g, 1), rising(left, extent(g, 0), terms))
            }),
            (2, -1, 1) => self.keep(run, |g, terms| {
                rising(right, extent(g, 1), falling(left, extent(g, 0), terms))
            }),
            (2, ..) => self.keep(
                run,
                #[inline(always)]
                |g, terms| clip(right, extent(g, 1), clip(left, extent(g, 0), terms)),
            ),
            _ => self.keep(
                run,
                #[inline(always)]
                |g, terms| clip(left, extent(g, 0), terms),
            ),
        }
    }

    #[inline(always)]
    fn keep(&mut self, run: &Run, narrow: impl Fn(&Group, Terms) -> Terms) -> &[Work] {
        let (work, mut count) = (&mut self.work[..], 0);
        for &group in &self.active {
            let (first, last) = narrow(&group, (0, run.terms - 1));
            work[count] = Work { group, first, last };
            count += usize::from(first <= last);
        }
        &work[..count]
    }
}

/// The first and the last term of a sum.
type Terms = (i32, i32);

/// Narrows the terms towards those whose rows lie within `extent`.
#[inline(always)]
fn clip(walk: &Walk, extent: Extent, terms: Terms) -> Terms {
    match walk.step.row {
        1 => rising(walk, extent, terms),
        -1 => falling(walk, extent, terms),
        step => {
            let [a, b] =
                [terms.0, terms.1].map(|term| walk.start.row.wrapping_add(term.wrapping_mul(step)));
            if a.max(b) < extent.first || a.min(b) > extent.last { (0, -1) } else { terms }
        }
    }
}

#[inline(always)]
fn rising(walk: &Walk, extent: Extent, (first, last): Terms) -> Terms {
    (first.max(extent.first - walk.start.row), last.min(extent.last - walk.start.row))
}

#[inline(always)]
fn falling(walk: &Walk, extent: Extent, (first, last): Terms) -> Terms {
    (first.max(walk.start.row - extent.last), last.min(walk.start.row - extent.first))
}
