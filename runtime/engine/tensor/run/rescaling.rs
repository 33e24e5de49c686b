//! Keeps the floats of a linear recursion in range.

use std::ops::Range;

use sorites_ir::StoreId;
use sorites_ir::tensor::{Band, Folding, Globals, Plan};

use crate::engine::numeric::{SumProduct, scale};
use crate::engine::simd::vectorised;
use crate::engine::tensor::code::{DenseStore, Interface};

/// Multiplies all that the rest of the recursion can read by a power of two, if it has drifted, and returns that power.
pub(super) fn rescale(
    (folding, plan): (&Folding, &Plan),
    interface: &Interface,
    arguments: &[i64],
    cells: &mut [f64],
) -> Option<i64> {
    let stretches = interface
        .rescaled
        .iter()
        .flat_map(|&it| live_rows(it, (folding, plan.globals), interface.dense(it), arguments));
    // Floats that are not negative are ordered as their bits are.
    let mut largest = 0;
    vectorised(
        #[inline(always)]
        || {
            for stretch in stretches.clone() {
                for cell in &cells[stretch] {
                    largest = largest.max(cell.to_bits() as i64);
                }
            }
        },
    );
    let power = scale::correction(f64::from_bits(largest as u64)).filter(|_| largest > 0)?;
    multiply(stretches, power, cells);
    Some(power)
}

/// One time that [`rescale`] has changed the floats.
pub(super) struct Rescaling {
    /// The counter of the bucket that it came before.
    pub time: i64,
    pub power: i64,
    /// Whether the goal had any value by then.
    pub had_goal: bool,
}

/// The reverse of a rescaling: the values get their earlier scale back, and their reverse values take the factor as the chain rule says.
/// The goal keeps its last value.
pub(super) fn undo(
    Rescaling { power, had_goal, .. }: Rescaling,
    (folding, plan): (&Folding, &Plan),
    interface: &Interface,
    arguments: &[i64],
    cells: &mut [f64],
) {
    let rows = |store| live_rows(store, (folding, plan.globals), interface.dense(store), arguments);
    for (&store, &twin) in interface.rescaled.iter().zip(&interface.rescaled_twins) {
        if store != plan.goal {
            multiply(rows(store), -power, cells);
        } else if !had_goal {
            // No earlier bucket adds to the goal, and its reverse value would soon be out of range.
            rows(twin).for_each(|it| cells[it].fill(0.0));
        }
        multiply(rows(twin), power, cells);
    }
}

fn multiply(stretches: impl Iterator<Item = Range<usize>>, power: i64, cells: &mut [f64]) {
    let SumProduct(factor) = scale::power_of_two(power);
    stretches.for_each(|it| cells[it].iter_mut().for_each(|cell| *cell *= factor));
}

/// The cells of the rows that lie within reach of the present bucket's. There is one stretch of those for each index of the
/// axes outside the rows'. A store that has no other rows is one stretch.
fn live_rows(
    store: StoreId,
    (folding, globals): (&Folding, Globals),
    DenseStore { layout, start, .. }: &DenseStore,
    arguments: &[i64],
) -> impl Iterator<Item = Range<usize>> + Clone + use<> {
    let (own, start) = (&folding.stores[store], arguments[usize::from(*start)] as usize);
    let (period, rows) = match own.window.as_ref().filter(|_| layout.window.is_none()) {
        None => (layout.cells, [0, layout.cells]),
        Some(window) => {
            let (axis, present, reach) =
                (own.domains.len() + window.axis, window.present.at(arguments), window.rows as i64);
            let (stride, extent) = (layout.strides[axis], layout.extents[axis]);
            let period =
                if layout.bands.is_empty() { stride * extent } else { layout.cells as i64 };
            let start_of = |row: i64| {
                let shifts = layout.bands.iter().map(|Band { axis, first: (sum, by), .. }| {
                    let sum =
                        sum.evaluate(
                            |var| if var == globals.local(0) { row } else { arguments[var.0] },
                        );
                    (sum + by - 1).div_euclid(*by) * layout.strides[own.domains.len() + axis]
                });
                (row * stride + shifts.sum::<i64>()).clamp(0, period) as usize
            };
            (period as usize, [present - reach, present + reach + 1].map(start_of))
        }
    };
    (start..start + layout.cells).step_by(period).map(move |at| at + rows[0]..at + rows[1])
}
