//! Finds the axes of a store that keep near a line.
//!
//! An alignment of two strings has a row for each diagonal `I + J`, and a lane for each `I`. If `I` and `J` differ by 50 at most,
//! then so do `2 * I` and `I + J`. Each row then uses about 50 lanes, however long the strings are.

use sorites_ir::tensor::Band;

use super::step::Context;
use super::window::Axis;
use crate::geometry::{Affine, Dim, Polyhedron};

/// How far a band may move for each index of the axis that it runs along, as fractions.
const SLOPES: [(i64, i64); 8] =
    [(1, 1), (-1, 1), (1, 2), (-1, 2), (2, 1), (-2, 1), (1, 3), (-1, 3)];

/// `invariant` says where the store can have items.
pub(super) fn find(axes: &[Axis], invariant: &Polyhedron, context: &Context) -> Vec<Band> {
    let mut bands = Vec::<Band>::new();
    if !limits_a_difference(invariant) {
        return bands;
    }
    let is_long = |axis: &usize| axes[*axis].1.dims().next().is_some();
    for axis in (0..axes.len()).filter(is_long) {
        let mut others =
            (0..axis).filter(|&it| is_long(&it) && bands.iter().all(|own| own.axis != it));
        let found = others.find_map(|along| {
            SLOPES.into_iter().find_map(|(rise, run)| {
                let distance = axes[axis].0.clone() * run - axes[along].0.clone() * rise;
                let varying =
                    distance.map(|dim| if dim.is_var() { dim.into() } else { Affine::default() });
                let (least, most) =
                    (invariant.minimum(&varying)?, -invariant.minimum(&-varying.clone())?);
                let first = distance - varying + least + Affine::from(Dim::Var(0)) * rise;
                let width = (most - least + rise.abs()) / run + 1;
                Some(Band { axis, along, first: (context.variables().linear(&first), run), width })
            })
        });
        bands.extend(found);
    }
    bands
}

/// Whether some difference of positions has a constant bound on each side. Few stores have one, and this is a quick test.
fn limits_a_difference(invariant: &Polyhedron) -> bool {
    let mut differences =
        invariant.constraints().filter(|it| it.vars().count() > 1 && it.dims().all(Dim::is_var));
    differences.any(|own| {
        invariant.constraints().any(|other| (own.clone() + other).dims().next().is_none())
    })
}

#[cfg(test)]
mod tests {
    use crate::testing::{CKY, program};

    fn widths(rules: &str, name: &str) -> Vec<i64> {
        let plan = crate::plan(&program(rules)).tensor.unwrap();
        let store = plan.foldings[0].stores.iter().find(|it| it.name == name).unwrap();
        store.bands.iter().map(|it| it.width).collect()
    }

    /// On the diagonals `I + J = 10` and `11`, `I` runs from 3 to 7 and from 4 to 7.
    #[test]
    fn a_diagonal_of_a_banded_grid_has_half_the_width_of_the_band() {
        let rules = "input tokens(x, x_end). input tokens(y, y_end).
            f(0, 0) += 1. f(I + 1, J) += f(I, J) for I - J < 4. f(I, J + 1) += f(I, J) for J - I < 4.
            goal += f(I, J) * x_end(I) * y_end(J).";
        assert_eq!(widths(rules, "f"), [5]);
    }

    #[test]
    fn a_triangle_has_no_band() {
        assert_eq!(widths(CKY, "phrase"), []);
    }
}
