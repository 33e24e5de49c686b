//! The innermost loop of several steps at once: it sets a row to a sum of products of rows.
//!
//! The steps seldom cover the same lanes. In an alignment, say, the first cell of a diagonal has no neighbour to its left.
//! So a vector that a product covers only in part is masked.

use pulp::{Simd, WithSimd};

use super::kernel::MAX_VECTORS;
use super::vectors::{LOG_SUM, MAX_SUM, SUM_PRODUCT, Vectors};
use crate::engine::numeric::Arithmetic;
use crate::engine::simd::ARCH;

/// What one step adds: `factor * rows`, in the lanes from `first` to before `end`.
#[derive(Clone, Copy)]
pub(super) struct Product {
    pub first: usize,
    pub end: usize,
    pub factor: f64,
    /// How many rows it has, and where each would have lane zero. That place may have wrapped round.
    pub rows: usize,
    pub starts: [usize; MAX_VECTORS],
}

/// It takes the cells, the place of the head, and how many lanes that has.
pub(super) type Run = fn(&mut [f64], usize, usize, &[Product]);

pub(super) fn choose(arithmetic: Arithmetic) -> Run {
    [run::<MAX_SUM>, run::<SUM_PRODUCT>, run::<LOG_SUM>][arithmetic as usize]
}

fn run<const A: usize>(cells: &mut [f64], head: usize, lanes: usize, products: &[Product]) {
    ARCH.dispatch(Row::<A> { cells, head, lanes, products });
}

struct Row<'a, const A: usize> {
    cells: &'a mut [f64],
    head: usize,
    lanes: usize,
    products: &'a [Product],
}

impl<const A: usize> WithSimd for Row<'_, A> {
    type Output = ();

    #[inline(always)]
    fn with_simd<T: Simd>(self, simd: T) {
        let (Row { cells, head, lanes, products }, vectors) = (self, Vectors::<T, A>(simd));
        let (width, mut lane) = (T::F64_LANES, 0);
        if const { A != LOG_SUM && T::F64_LANES > 1 } && lanes >= 4 * width {
            while lane < lanes {
                // The last block overlaps the one before, and gives those lanes the same values again.
                lane = lane.min(lanes - 4 * width);
                let sums = sums::<T, A, 4>(vectors, cells, lane, products);
                let row = &mut cells[head + lane..][..4 * width];
                for (place, sum) in sums.into_iter().enumerate() {
                    vectors.store(sum, row, place);
                }
                lane += 4 * width;
            }
        }
        while lane < lanes {
            let [sum] = sums::<T, A, 1>(vectors, cells, lane, products);
            let row = &mut cells[head + lane..];
            vectors.store(
                simd.select_f64s(vectors.first(lanes - lane), sum, vectors.load(row, 0)),
                row,
                0,
            );
            lane += width;
        }
    }
}

/// `B` vectors of the head, from a lane on.
#[inline(always)]
fn sums<T: Simd, const A: usize, const B: usize>(
    vectors: Vectors<T, A>,
    cells: &[f64],
    lane: usize,
    products: &[Product],
) -> [T::f64s; B] {
    let (length, mut sums) = (B * T::F64_LANES, [vectors.empty_sum(); B]);
    for product in products {
        let mut terms = [vectors.splat(product.factor); B];
        if (product.first <= lane) & (lane + length <= product.end) {
            for start in &product.starts[..product.rows] {
                let row = &cells[start.wrapping_add(lane)..][..length];
                for (place, term) in terms.iter_mut().enumerate() {
                    *term = vectors.times(*term, vectors.load(row, place));
                }
            }
        } else if (product.first < lane + length) & (lane < product.end) {
            for start in &product.starts[..product.rows] {
                let row = &cells[start.wrapping_add(lane)..][..length];
                for (place, term) in terms.iter_mut().enumerate() {
                    let [first, end] = [product.first, product.end]
                        .map(|it| it.wrapping_sub(lane + place * T::F64_LANES));
                    *term = vectors.times(
                        *term,
                        vectors.only(vectors.between(first, end), vectors.load(row, place)),
                    );
                }
            }
        } else {
            continue;
        }
        for (sum, term) in sums.iter_mut().zip(terms) {
            *sum = vectors.add(*sum, term);
        }
    }
    let mut totals = [vectors.splat(0.0); B];
    for (total, sum) in totals.iter_mut().zip(sums) {
        *total = vectors.total(sum);
    }
    totals
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_product_keeps_to_its_own_lanes() {
        for lanes in [3, 16, 45] {
            let mut cells = Vec::from_iter((0..400).map(f64::from));
            let products = [
                Product { first: 1, end: lanes, factor: 2.0, rows: 1, starts: [100, 0, 0] },
                Product { first: 0, end: lanes - 2, factor: 1.0, rows: 2, starts: [50, 200, 0] },
            ];
            choose(Arithmetic::SumProduct)(&mut cells, 300, lanes, &products);
            let sum = |lane: usize| {
                usize::from(lane >= 1) * 2 * (100 + lane)
                    + usize::from(lane < lanes - 2) * (50 + lane) * (200 + lane)
            };
            let expected = (0..lanes).map(sum).chain(300 + lanes..400).map(|it| it as f64);
            assert_eq!(cells[300..], Vec::from_iter(expected));
        }
    }
}
