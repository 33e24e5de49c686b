//! Finds which labels a store has at some positions.

use crate::engine::simd::vectorised;
use crate::engine::tensor::layout::Layout;

/// Finds the first and the last index of each label at which some cell is not zero. `columns` is scratch space.
pub(super) fn measure(
    cells: &[f64],
    layout: &Layout,
    zero: f64,
    ends: &mut [[i32; 2]],
    columns: &mut Vec<i64>,
) {
    let axes = layout
        .strides
        .iter()
        .zip(&layout.extents)
        .map(|(&a, &b)| (a as usize, b as usize))
        .take(ends.len());
    let width = axes.clone().filter(|it| it.0 == 1).map(|it| it.1).max().unwrap_or(1);
    ends.fill([i32::MAX, -1]);
    let mut note = |cell: usize, is_along_rows: bool| {
        for ([least, most], (stride, extent)) in ends.iter_mut().zip(axes.clone()) {
            if (stride == 1 && extent == width) == is_along_rows {
                let index = (cell as u32 / stride as u32 % extent as u32) as i32;
                (*least, *most) = (index.min(*least), index.max(*most));
            }
        }
    };
    // A column is in use if any of its cells differs from zero in some bit.
    columns.resize(columns.len().max(width), 0);
    let columns = &mut columns[..width];
    columns.fill(0);
    vectorised(
        #[inline(always)]
        || {
            for (place, row) in cells.chunks_exact(width).enumerate() {
                let mut used = 0;
                for (column, cell) in columns.iter_mut().zip(row) {
                    let bits = (cell.to_bits() ^ zero.to_bits()) as i64;
                    (*column, used) = (*column | bits, used | bits);
                }
                if used != 0 {
                    note(place * width, false);
                }
            }
        },
    );
    let used = [columns.iter().position(|&it| it != 0), columns.iter().rposition(|&it| it != 0)];
    used.into_iter().flatten().for_each(|column| note(column, true));
}
