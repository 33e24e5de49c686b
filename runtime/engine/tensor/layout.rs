//! Where the elements of a dense array lie.

use sorites_ir::tensor::Store;
use sorites_ir::{DomainId, IndexVec, Linear};

/// The sizes that a chart has room for. Inputs of about the same size share one shape, and so their code.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Shape {
    pub lengths: Vec<i64>,
    pub domains: IndexVec<DomainId, DomainShape>,
    /// Whether every item is kept, and not only the latest rows.
    pub keeps_all: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct DomainShape {
    /// Its first number, and how many it has room for.
    pub first: i64,
    pub room: i64,
    /// Whether it has just so many, so that a loop over it has a known length.
    pub is_exact: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Layout {
    /// For each axis. An extent includes any padding.
    pub strides: Vec<i64>,
    pub extents: Vec<i64>,
    pub cells: usize,
    /// The axis whose rows are reused, and one less than their number, which is a power of two.
    pub window: Option<(usize, i64)>,
    /// All the labels at one place, as one axis: how many they are, with any padding, and how far apart.
    pub labels: (usize, usize),
}

impl Shape {
    /// How many values each axis of a store takes.
    pub(super) fn of_store(&self, store: &Store) -> Vec<i64> {
        self.of_table(&store.domains)
            .into_iter()
            .chain(store.axes.iter().map(|it| it.1.at(&self.lengths).max(1)))
            .collect()
    }

    pub(super) fn of_table(&self, domains: &[DomainId]) -> Vec<i64> {
        domains.iter().map(|&domain| self.domains[domain].room.max(1)).collect()
    }
}

impl Layout {
    /// About how many cells a store takes.
    pub fn cells_of(store: &Store, shape: &Shape) -> f64 {
        let window = store.window.as_ref().filter(|it| it.is_circular && !shape.keeps_all);
        let extent = |(axis, own): (usize, &(Linear, Linear))| {
            window
                .filter(|it| it.axis == axis)
                .map_or(own.1.at(&shape.lengths), |it| it.rows as i64)
        };
        store
            .domains
            .iter()
            .map(|&it| shape.domains[it].room)
            .chain(store.axes.iter().enumerate().map(extent))
            .map(|it| it as f64)
            .product()
    }

    pub fn of_store(store: &Store, innermost: usize, shape: &Shape) -> Layout {
        let (mut extents, labels) = (shape.of_store(store), store.domains.len());
        let window = store
            .window
            .as_ref()
            .filter(|it| it.is_circular)
            .map(|it| (labels + it.axis, it.rows.next_power_of_two() as i64));
        let window = window.filter(|&(axis, rows)| !shape.keeps_all && rows < extents[axis]);
        window.into_iter().for_each(|(axis, rows)| extents[axis] = rows);
        // A vector that lies across two short rows, of which one was just written, is slow to read.
        if window.is_some_and(|it| it.0 != innermost) {
            extents[innermost] = extents[innermost].max(8);
        }
        Layout {
            window: window.map(|(axis, rows)| (axis, rows - 1)),
            ..Layout::new(extents, labels, innermost, window.map(|it| it.0))
        }
    }

    /// For a table: the last axis is innermost, and has no padding.
    pub fn packed(extents: Vec<i64>) -> Layout {
        let (mut strides, mut cells) = (vec![0; extents.len()], 1_usize);
        for (stride, &extent) in strides.iter_mut().zip(&extents).rev() {
            (*stride, cells) = (cells as i64, cells.saturating_mul(extent as usize).min(1 << 50));
        }
        Layout { strides, extents, cells, window: None, labels: (cells, 1) }
    }

    /// The axes go from `innermost` outwards through the labels, which come first among them, and then the others.
    /// Any `outermost` comes last, unless it is the innermost.
    pub fn new(
        extents: Vec<i64>,
        labels: usize,
        innermost: usize,
        outermost: Option<usize>,
    ) -> Layout {
        let others = (0..labels)
            .rev()
            .chain((labels..extents.len()).rev())
            .filter(|&axis| Some(axis) != outermost)
            .chain(outermost)
            .filter(|&axis| axis != innermost);
        let mut layout = Layout {
            strides: vec![0; extents.len()],
            extents: extents.clone(),
            cells: 1,
            window: None,
            labels: (1, 1),
        };
        for axis in [innermost].into_iter().chain(others).take(extents.len()) {
            let extent = if axis == innermost && extents.len() > 1 {
                padded(extents[axis] as usize)
            } else {
                extents[axis] as usize
            };
            (layout.strides[axis], layout.extents[axis]) = (layout.cells as i64, extent as i64);
            layout.cells = layout.cells.saturating_mul(extent).min(1 << 50);
            match axis < labels {
                true => layout.labels.0 = layout.labels.0.saturating_mul(extent),
                false if axis == innermost => layout.labels.1 = extent,
                false => {}
            }
        }
        layout
    }
}

/// A row starts on a cache line, and rows are no power of two apart, which would crowd them into one part of the cache.
fn padded(extent: usize) -> usize {
    match extent.next_multiple_of(8) {
        _ if extent < 8 => extent,
        lines if lines.is_multiple_of(64) => lines + 8,
        lines => lines,
    }
}

/// The sum of some labels, each counted from the first of its domain, times their strides.
pub(super) fn offset(
    labels: &[Linear],
    domains: &[DomainId],
    strides: &[i64],
    shape: &Shape,
) -> Linear {
    labels.iter().zip(domains).zip(strides).fold(
        Linear::default(),
        |sum, ((label, &domain), &stride)| {
            sum.plus(stride, &label.plus(-1, &shape.domains[domain].first.into()))
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_stay_together_whichever_axis_is_innermost() {
        let along = |innermost| {
            let layout = Layout::new(vec![3, 10, 64, 5], 2, innermost, None);
            (layout.strides, layout.labels)
        };
        assert_eq!(along(1), (vec![16, 1, 240, 48], (48, 1)));
        assert_eq!(along(2), (vec![720, 72, 1, 2160], (30, 72)));
    }
}
