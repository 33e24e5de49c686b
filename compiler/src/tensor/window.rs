//! Finds the axis of a store along which only the latest rows are read.
//!
//! An alignment of two strings is filled by ascending `I + J`, and has a row for each such diagonal. With three strings the
//! time is `I + J + K`, while the rows are numbered by `I + J` and by `K`. The sum of those two then takes the place of one.

use sorites_ir::tensor::{Item, Window};

use super::step::Context;
use crate::geometry::{Affine, Dim, small_vectors};

/// The index of an item's positions, and how many values that takes.
pub(super) type Axis = (Affine, Affine);

/// The window of a store whose recursion reads `rows` buckets of a `time`. `items` are all that the steps have of the store.
pub(super) fn open(
    axes: &mut [Axis],
    time: &Affine,
    rows: usize,
    items: &[&Item],
    context: &Context,
) -> Option<Window> {
    let (variables, first) = (context.variables(), context.globals.local(0));
    // The engine finds the rows once for each of the outermost buckets, so nothing else may move them.
    let is_fixed = |index: &Affine| {
        let indices = items.iter().map(|it| variables.linear(index).apply(first, &it.positions));
        indices
            .flat_map(|it| it.terms)
            .all(|(_, var)| matches!(variables.dim(var), Dim::Length(_) | Dim::Bucket(0)))
    };
    let offset = |index: &Affine, by: i64| {
        Some(index.clone() - time.clone() * by).filter(|it| it.vars().count() == 0)
    };
    let follows_time = |axis: &Axis| {
        [1, -1]
            .into_iter()
            .find_map(|by| Some(offset(&axis.0, by)? + Affine::from(Dim::Bucket(0)) * by))
    };
    let axis = axes.iter().position(|it| follows_time(it).is_some()).or_else(|| {
        let mut sums = small_vectors(axes.len())
            .filter_map(|by| Some((by.iter().position(|&it| it != 0)?, sum(axes, &by))));
        let (place, axis) =
            sums.find(|(_, axis)| follows_time(axis).is_some() && is_fixed(&axis.0))?;
        axes[place] = axis;
        Some(place)
    })?;
    Some(Window {
        axis,
        present: variables.linear(&follows_time(&axes[axis])?),
        rows,
        is_circular: is_fixed(&axes[axis].0),
    })
}

/// The axis that adds or subtracts some others. It counts from zero, as they do.
fn sum(axes: &[Axis], signs: &[i64]) -> Axis {
    let terms = axes.iter().zip(signs).filter(|it| *it.1 != 0);
    terms.fold((Affine::default(), Affine::from(1)), |(sum, count), ((index, extent), &sign)| {
        let last = extent.clone() - 1;
        (sum + if sign > 0 { index.clone() } else { last.clone() - index.clone() }, count + last)
    })
}
