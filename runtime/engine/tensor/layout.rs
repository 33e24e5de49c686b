//! Where the elements of a dense array lie.

use sorites_ir::tensor::{Band, Store};
use sorites_ir::{DomainId, IndexVec, Linear};

/// A size stops at this, which no memory budget holds, so that sums of sizes cannot overflow.
const MAX_CELLS: usize = 1 << if usize::BITS < 64 { 28 } else { 50 };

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
    /// Those of a store's bands that it is narrowed to.
    pub bands: Vec<Band>,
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
            let band = usable_bands(store, shape).find(|it| it.axis == axis).map(|it| it.width);
            let rows = window.filter(|it| it.axis == axis).map(|it| it.rows as i64);
            own.1.at(&shape.lengths).min(rows.or(band).unwrap_or(i64::MAX))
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
        let saves_room =
            |it: &&Band| labels + it.along != innermost && 2 * it.width < extents[labels + it.axis];
        let bands = Vec::from_iter(usable_bands(store, shape).filter(saves_room).cloned());
        let rows = store
            .window
            .as_ref()
            .filter(|_| window.is_some() || !bands.is_empty() && !shape.keeps_all);
        Layout {
            window: window.map(|(axis, rows)| (axis, rows - 1)),
            ..Layout::nested(extents, labels, (innermost, rows.map(|it| labels + it.axis)), bands)
        }
    }

    /// For a table: the last axis is innermost, and has no padding.
    pub fn packed(extents: Vec<i64>) -> Layout {
        let (mut strides, mut cells) = (vec![0; extents.len()], 1_usize);
        for (stride, &extent) in strides.iter_mut().zip(&extents).rev() {
            (*stride, cells) = (cells as i64, cells.saturating_mul(extent as usize).min(MAX_CELLS));
        }
        Layout { strides, extents, cells, window: None, labels: (cells, 1), bands: Vec::new() }
    }

    /// For a table whose rows lie along `innermost`.
    pub fn along(extents: Vec<i64>, innermost: usize) -> Layout {
        let labels = extents.len();
        Layout::nested(extents, labels, (innermost, None), Vec::new())
    }

    /// The axes go from `innermost` outwards through the labels, which come first among them, and then the others.
    /// Any `outermost` comes last, unless it is the innermost.
    ///
    /// An axis with a band counts as no wider than that. Its rows then overlap, but only in cells that no item can have, so the
    /// place of an item is still linear in its positions.
    fn nested(
        extents: Vec<i64>,
        labels: usize,
        (innermost, outermost): (usize, Option<usize>),
        bands: Vec<Band>,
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
            bands,
        };
        let room = |axis: usize, extent: i64| match axis == innermost && extents.len() > 1 {
            true => padded(extent as usize),
            false => extent as usize,
        };
        for axis in [innermost].into_iter().chain(others).take(extents.len()) {
            let band = layout.bands.iter().find(|it| labels + it.axis == axis);
            let extent = room(axis, band.map_or(extents[axis], |it| it.width));
            (layout.strides[axis], layout.extents[axis]) = (layout.cells as i64, extent as i64);
            // From its first row to its last, a band may cross the whole of its own axis.
            let crossed = layout.bands.iter().filter(|it| labels + it.along == axis);
            let crossed = crossed.map(|it| labels + it.axis);
            layout.cells = crossed
                .fold(layout.cells.saturating_mul(extent), |cells, it| {
                    cells.saturating_add(
                        room(it, extents[it]).saturating_mul(layout.strides[it] as usize),
                    )
                })
                .min(MAX_CELLS);
            match axis < labels {
                true => layout.labels.0 = layout.labels.0.saturating_mul(extent),
                false if axis == innermost => layout.labels.1 = extent,
                false => {}
            }
        }
        layout
    }
}

/// Rows that take turns in memory need no band. Any other window must find its rows side by side, so that it can rescale them.
fn usable_bands<'a>(store: &'a Store, shape: &Shape) -> impl Iterator<Item = &'a Band> {
    let window = store.window.as_ref().filter(|_| !shape.keeps_all);
    store
        .bands
        .iter()
        .filter(move |band| window.is_none_or(|it| !it.is_circular && it.axis == band.along))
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
            let layout = Layout::nested(vec![3, 10, 64, 5], 2, (innermost, None), Vec::new());
            (layout.strides, layout.labels)
        };
        assert_eq!(along(1), (vec![16, 1, 240, 48], (48, 1)));
        assert_eq!(along(2), (vec![720, 72, 1, 2160], (30, 72)));
    }

    /// There are two labels, and the last two positions each keep within 2 of the first, or of its mirror image.
    #[test]
    fn no_two_items_within_bands_share_a_cell() {
        let band = |axis| Band { axis, along: 0, first: (Linear::default(), 1), width: 6 };
        for (innermost, is_mirrored) in [(0, false), (2, false), (3, false), (0, true), (3, true)] {
            let layout =
                Layout::nested(vec![2, 50, 50, 50], 1, (innermost, None), vec![band(1), band(2)]);
            let mut is_taken = vec![false; layout.cells];
            for code in 0..2 * 50 * 50 * 50_i64 {
                let item = [code % 2, code / 2 % 50, code / 100 % 50, code / 5000];
                let middle = if is_mirrored { 49 - item[1] } else { item[1] };
                if (item[2] - item[1]).abs() <= 2 && (item[3] - middle).abs() <= 2 {
                    let cell =
                        item.iter().zip(&layout.strides).map(|(it, by)| it * by).sum::<i64>();
                    assert!(!std::mem::replace(&mut is_taken[cell as usize], true), "{item:?}");
                }
            }
            assert!(layout.cells < 7000, "it takes {} cells", layout.cells);
        }
    }
}
