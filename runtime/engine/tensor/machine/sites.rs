//! Work on all the labels at some positions: clearing them, summing over their cycles, making them true or false, and
//! noting which are in use.

use super::closure::Closure;
use super::code::{Sites, Work};
use super::memory::Memory;
use super::registers::Registers;
use crate::engine::numeric::Arithmetic;
use crate::engine::simd::vectorised;

impl Sites {
    pub fn apply(
        &self,
        registers: &Registers,
        Memory { cells, numbers, places, .. }: &mut Memory,
        closures: &mut [Closure],
        arithmetic: Arithmetic,
    ) {
        let (first, count) = self.lanes.as_ref().map_or((0, 1), |it| it.span(registers));
        let (zero, one) = (arithmetic.zero(), arithmetic.one());
        match &self.work {
            _ if count <= 0 => {}
            Work::Measure(ends, axes) => {
                for lane in first..first + count {
                    let (stride, labels, _) = self.stores[0];
                    measure(
                        &cells[stride.at(registers, lane, 0) as usize..][..labels],
                        axes,
                        zero,
                        &mut numbers[ends.at(registers, lane, 0) as usize..],
                        places,
                    );
                }
            }
            Work::Clear => self.each_row(registers, (first, count), |start, length| {
                fill(&mut cells[start..][..length], zero)
            }),
            Work::Saturate => self.each_row(registers, (first, count), |start, length| {
                cells[start..][..length]
                    .iter_mut()
                    .for_each(|cell| *cell = if *cell == zero { zero } else { one })
            }),
            Work::Close(closure) => (first..first + count).for_each(|lane| {
                self.close(registers, lane, cells, &mut closures[*closure], arithmetic)
            }),
        }
    }

    /// Visits the start and the length of each stretch of cells.
    #[inline(always)]
    fn each_row(
        &self,
        registers: &Registers,
        (first, count): (i64, i64),
        mut visit: impl FnMut(usize, usize),
    ) {
        let (stride, labels, apart) = self.stores[0];
        let start = |lane: i64| stride.at(registers, lane, 0) as usize;
        match () {
            () if apart == 1 && stride.per_lane == labels as i64 => {
                visit(start(first), labels * count as usize)
            }
            () if apart == 1 => (first..first + count).for_each(|lane| visit(start(lane), labels)),
            () if stride.per_lane == 1 => {
                (0..labels).for_each(|label| visit(start(first) + label * apart, count as usize))
            }
            () => (first..first + count).for_each(|lane| {
                (0..labels).for_each(|label| visit(start(lane) + label * apart, 1))
            }),
        }
    }

    fn close(
        &self,
        registers: &Registers,
        lane: i64,
        cells: &mut [f64],
        closure: &mut Closure,
        arithmetic: Arithmetic,
    ) {
        if let [(stride, labels, 1)] = self.stores[..] {
            return closure
                .apply(&mut cells[stride.at(registers, lane, 0) as usize..][..labels], arithmetic);
        }
        let places = self.stores.iter().flat_map(|&(stride, labels, apart)| {
            let start = stride.at(registers, lane, 0) as usize;
            (0..labels).map(move |label| start + label * apart)
        });
        let mut values = Vec::from_iter(places.clone().map(|at| cells[at]));
        closure.apply(&mut values, arithmetic);
        places.zip(values).for_each(|(at, value)| cells[at] = value);
    }
}

/// Finds the first and the last index along each axis at which some cell is not zero. The axes have their strides and extents.
/// `columns` is scratch space.
fn measure(
    cells: &[f64],
    axes: &[(usize, usize)],
    zero: f64,
    ends: &mut [i32],
    columns: &mut Vec<i64>,
) {
    let ends = &mut ends.as_chunks_mut::<2>().0[..axes.len()];
    let width = axes.iter().filter(|it| it.0 == 1).map(|it| it.1).max().unwrap_or(1);
    ends.fill([i32::MAX, -1]);
    let mut note = |cell: usize, is_along_rows: bool| {
        for ([least, most], &(stride, extent)) in ends.iter_mut().zip(axes) {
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

#[inline(always)]
pub(super) fn fill(cells: &mut [f64], value: f64) {
    match cells {
        [only] => *only = value,
        _ => vectorised(
            #[inline(always)]
            || match cells.len().checked_sub(8) {
                None => cells.fill(value),
                Some(last) => {
                    cells.as_chunks_mut::<8>().0.fill([value; 8]);
                    cells[last..][..8].fill(value);
                }
            },
        ),
    }
}
