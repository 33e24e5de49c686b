//! Maps the positions of a store's items to rows and lanes.

use sorites_ir::{RelationId, TapeId};

use super::nest::{Motion, Nest, Space};
use crate::geometry::{Affine, Dim, Polyhedron};
use crate::schedule::Scheduled;

/// Everything here is over the store's position columns.
#[derive(Debug)]
pub(crate) struct Layout {
    /// The first relation in the store.
    pub relation: RelationId,
    pub columns: usize,
    /// The digits of the row number, from the highest, each with how many values it takes.
    pub digits: Vec<(Affine, Affine)>,
    pub lane: Affine,
    /// Where items can lie.
    pub invariant: Polyhedron,
    /// Visits every row.
    pub rows: Nest,
}

impl Layout {
    /// With no `direction`, the last column that can vary is the lane.
    pub fn new(relation: RelationId, scheduled: &Scheduled, direction: Option<&[i64]>) -> Layout {
        let tapes: Vec<_> =
            scheduled.relations[relation.0].positions().map(|(_, tape)| tape).collect();
        let invariant = &scheduled.invariants[&relation];
        let space = Space::new(invariant);
        // A column that the others determine takes no room.
        let free: Vec<_> = (0..tapes.len())
            .filter(|&column| !space.solved.contains_key(&Dim::Var(column)))
            .collect();
        let by = |column: usize| {
            direction.map_or(i64::from(free.last() == Some(&column)), |direction| direction[column])
        };

        let lane_column =
            free.iter().copied().filter(|&column| by(column) != 0).max_by_key(|&lane| {
                // Counting from the leftmost position keeps the other columns' offsets positive.
                let is_bounded =
                    |&&other: &&usize| invariant.minimum(&across(other, lane, by)).is_some();
                (by(lane), free.iter().filter(is_bounded).count(), std::cmp::Reverse(lane))
            });
        let digits = free.iter().filter(|&&column| Some(column) != lane_column).map(|&column| {
            let digit =
                lane_column.map_or(Dim::Var(column).into(), |lane| across(column, lane, by));
            let (low, high) = (
                lower_bound(&digit, invariant, &tapes),
                -lower_bound(&-digit.clone(), invariant, &tapes),
            );
            (digit - low.clone(), high - low + 1)
        });
        let lane = lane_column.map_or(Affine::default(), |column| match by(column) {
            1 => Dim::Var(column).into(),
            _ => Affine::from(Dim::Length(tapes[column])) - Dim::Var(column),
        });

        let motion: Motion = free
            .iter()
            .map(|&column| (Dim::Var(column), by(column)))
            .filter(|&(_, by)| by != 0)
            .collect();
        let columns: Vec<_> = (0..tapes.len()).map(|column| Dim::Var(column).into()).collect();
        let (digits, rows) = (digits.collect(), space.nest(&motion, &columns, false));
        Layout {
            relation,
            columns: tapes.len(),
            digits,
            lane,
            invariant: invariant.simplified(),
            rows,
        }
    }
}

/// The part of a column that stays the same along a row.
fn across(column: usize, lane: usize, by: impl Fn(usize) -> i64) -> Affine {
    Affine::from(Dim::Var(column)) - Affine::from(Dim::Var(lane)) * (by(column) * by(lane))
}

/// A bound in terms of the lengths alone, and a constant one if there is any.
fn lower_bound(expression: &Affine, invariant: &Polyhedron, tapes: &[TapeId]) -> Affine {
    invariant.minimum(expression).map(Affine::from).unwrap_or_else(|| {
        expression.map(|dim| match dim {
            Dim::Var(column) if expression.coefficient(dim) < 0 => {
                Dim::Length(tapes[column]).into()
            }
            _ => Affine::default(),
        })
    })
}
