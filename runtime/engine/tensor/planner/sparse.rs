//! The axes of a sparse store.
//!
//! Its items can be found by any of their positions, and by any difference or sum that the dense layout has for an axis,
//! such as a width. So it has more axes than positions, and a scan needs only some of them.

use sorites_ir::tensor::{Folding, Globals, Store};
use sorites_ir::{Linear, Var};

use super::estimates::Estimates;
use super::nest::Nest;

/// The same folding, with those axes for the sparse stores. The counts of a table have just one, which is its row.
pub(super) fn with_axes(
    Estimates { plan, folding: before, sizes, sparse, .. }: &Estimates,
) -> Folding {
    let (mut folding, globals, first) =
        (Folding::clone(before), plan.globals, plan.globals.local(0));
    let extent =
        (0..globals.sentences).fold(Linear::from(1), |sum, tape| sum.plus(1, &Var(tape).into()));
    for (id, store) in folding.stores.iter_mut_enumerated().filter(|it| sparse[it.0]) {
        if sizes.derivatives.counted_by(id, before, plan).is_some() {
            (store.domains, store.axes) =
                (Vec::new(), vec![(0.into(), i64::from(i32::MAX).into())]);
            continue;
        }
        store.axes.retain(|axis| axis.0.vars().filter(|&var| var >= first).count() > 1);
        store.axes.splice(
            ..0,
            (0..store.positions).map(|column| (globals.local(column).into(), extent.clone())),
        );
        (store.window, store.bands) = (None, Vec::new());
    }
    folding
}

/// Those of some axes that do not follow from the ones before them. The labels count as the first axes.
pub(super) fn independent(
    store: &Store,
    axes: impl Iterator<Item = usize>,
    globals: Globals,
) -> Vec<usize> {
    let mut basis: Vec<Linear> = Vec::new();
    let mut is_new = |axis: usize| {
        let mut rest = store.axes[axis].0.clone();
        rest.terms.retain(|term| term.1 >= globals.local(0));
        for known in &basis {
            let (by, var) = known.terms[0];
            rest = Linear::default().plus(by, &rest).plus(-rest.coefficient(var), known);
        }
        basis.extend((!rest.terms.is_empty()).then(|| rest.clone()));
        !rest.terms.is_empty()
    };
    axes.filter(|axis| axis.checked_sub(store.domains.len()).is_none_or(&mut is_new)).collect()
}

/// The labels and the positions of a store, less those that follow from the bucket. `nests` are all that add to it or
/// finish it, and their outputs end with its axes.
pub(super) fn within_bucket(store: &Store, nests: &[&Nest], globals: Globals) -> Vec<usize> {
    let labels = store.domains.len();
    let is_fixed = |&axis: &usize| {
        let index = |nest: &Nest| {
            nest.outputs[nest.outputs.len() + axis - labels - store.axes.len()].clone()
        };
        let has_index = |nest: &Nest, shared: &Linear| {
            let differences = [shared.plus(-1, &index(nest)), index(nest).plus(-1, shared)];
            differences
                .iter()
                .all(|sum| nest.guards.iter().chain([&0.into()]).any(|it| it.implies(sum)))
        };
        let mut shared = nests
            .iter()
            .map(|it| index(it))
            .filter(|it| it.vars().all(|var| var < globals.local(0)));
        shared.any(|shared| nests.iter().all(|it| has_index(it, &shared)))
    };
    let (fixed, free): (Vec<_>, Vec<_>) = (labels..labels + store.axes.len()).partition(is_fixed);
    let mut axes =
        independent(store, (0..labels).chain(fixed.iter().copied()).chain(free), globals);
    axes.retain(|axis| !fixed.contains(axis));
    axes
}

/// Whether some axes follow from the bucket, and it from them. `finish` goes over the positions that the store has in a bucket.
pub(super) fn tell_the_bucket(
    store: &Store,
    axes: &[usize],
    finish: &Nest,
    globals: Globals,
) -> bool {
    let index = |axis: &usize| axis.checked_sub(store.domains.len()).map(|it| &finish.outputs[it]);
    let is_shared = |sum: &Linear| sum.vars().all(|var| var < globals.local(0));
    globals.buckets == 1
        && axes.iter().all(|axis| index(axis).is_some_and(is_shared))
        && axes.iter().filter_map(index).any(|it| it.coefficient(globals.bucket(0)) != 0)
}
