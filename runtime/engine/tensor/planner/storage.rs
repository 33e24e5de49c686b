//! Lists the ways to number the labels and to store the chart that are worth finding loops for.

use sorites_ir::tensor::{Action, Plan, Step, Table};
use sorites_ir::{DomainId, IndexVec, StoreId};

use super::chooser::{Choice, Chooser};
use super::cost;
use super::estimates::{Estimates, HALF_EMPTY, allowed_terms};
use super::query::Source;
use super::sizes::Sizes;
use crate::engine::tensor::derivatives::{Derivatives, counts_of};

/// A store may be sparse if it has at least this many labels, and uses at most one in so many at a place.
const MANY_LABELS: f64 = 64.0;
const SCARCE: f64 = 16.0;
/// The counts of a table may always be sparse if an array for them would have more cells than this.
const MANY_COUNTS: f64 = 8192.0;

/// Each with the place of its folding. It also returns the estimate for the bucket engine.
pub(super) fn outlines<'a>(
    plan: &'a Plan,
    sizes: &'a Sizes,
    chooser: &mut Chooser,
) -> (Vec<(usize, Estimates<'a>)>, f64) {
    let (wide, narrow) =
        (IndexVec::from(vec![false; plan.domains.len()]), narrow_domains(plan, sizes, chooser));
    let (mut outlines, mut cost_of_buckets) = (Vec::new(), f64::INFINITY);
    for (place, folding) in plan.foldings.iter().enumerate() {
        for narrow in [Some(&wide), Some(&narrow).filter(|&it| *it != wide)].into_iter().flatten() {
            let estimates = Estimates::new(plan, folding, sizes, narrow.clone());
            if *narrow == wide {
                cost_of_buckets = cost_of_buckets.min(cost::of_bucket_engine(&estimates));
            }
            let [measured, mut sparse]: [IndexVec<_, _>; 2] = [is_measured, is_sparse]
                .map(|is| folding.stores.keys().map(|it| is(it, &estimates, chooser)).collect());
            // Reverse values are stored as the values are.
            for store in folding.stores.keys().filter(|&it| !folding.stores[it].domains.is_empty())
            {
                sparse[store] =
                    sparse[sizes.derivatives.values_of(store, folding).unwrap_or(store)];
            }
            let others = [
                measured.contains(&true).then(|| Estimates { measured, ..estimates.clone() }),
                sparse.contains(&true).then(|| Estimates { sparse, ..estimates.clone() }),
            ];
            for own in [estimates].into_iter().chain(others.into_iter().flatten()) {
                outlines.extend(with_counts(own, chooser).into_iter().map(|it| (place, it)));
            }
        }
    }
    chooser.restrict(&mut outlines, |it, choice| has(&it.1, choice));
    (outlines, cost_of_buckets)
}

fn has(outline: &Estimates, choice: Choice) -> bool {
    let Estimates { plan, folding, sizes, .. } = outline;
    let lists = |are_counts: bool| {
        outline.sparse.iter_enumerated().any(|(store, &is_sparse)| {
            let table = sizes.derivatives.counted_by(store, folding, plan);
            is_sparse && table.map_or(!are_counts, |it| are_counts && !plan.tables[it].may_repeat())
        })
    };
    match choice {
        Choice::Narrow => outline.narrow.contains(&true),
        Choice::Measured => outline.measured.contains(&true),
        Choice::Sparse => lists(false),
        Choice::SparseCounts => lists(true),
        Choice::Dense => [Choice::Narrow, Choice::Measured, Choice::Sparse, Choice::SparseCounts]
            .iter()
            .all(|&it| !has(outline, it)),
        _ => false,
    }
}

/// The same with its choices for the counts of tables. An array has a cell for each combination of labels, and a list has an
/// entry for each row that is used. A table may take either if it is large, or if an input uses few of its rows. One whose
/// rows can share a cell needs the list.
fn with_counts<'a>(estimates: Estimates<'a>, chooser: &mut Chooser) -> Vec<Estimates<'a>> {
    let Estimates { plan, folding, sizes, .. } = estimates;
    let (mut fewest, mut most) = (estimates.sparse.clone(), estimates.sparse.clone());
    let is_counted =
        |table: &Table| sizes.derivatives == Derivatives::Counts && table.has_weights();
    for (id, table) in plan.tables.iter_enumerated().filter(|it| is_counted(it.1)) {
        let store = counts_of(id, folding.stores.len(), plan);
        fewest[store] = table.may_repeat();
        let is_large = estimates.cells(Source::Store(store)) > MANY_COUNTS;
        let is_little_used = estimates.additions_to(store) < estimates.rows(id);
        most[store] =
            fewest[store] || chooser.takes(Choice::SparseCounts, is_large || is_little_used);
    }
    let other = (most != fewest).then(|| Estimates { sparse: most, ..estimates.clone() });
    [Estimates { sparse: fewest, ..estimates }].into_iter().chain(other).collect()
}

/// The domains of which an input allows few terms, if they label items or counts, or share a table with one that does.
fn narrow_domains(plan: &Plan, sizes: &Sizes, chooser: &mut Chooser) -> IndexVec<DomainId, bool> {
    let is_scarce = |it: DomainId| {
        !plan.domains[it].is_numeric
            && 2.0 * allowed_terms(plan, sizes, it) < sizes.domains[it].1 as f64
    };
    let is_label = |domain: DomainId| {
        is_scarce(domain) && plan.foldings[0].stores.iter().any(|it| it.domains.contains(&domain))
    };
    let meets_label = |domain| {
        plan.tables
            .iter()
            .any(|it| it.domains.contains(&domain) && it.domains.iter().copied().any(is_label))
    };
    plan.domains
        .keys()
        .map(|it| {
            chooser.takes(Choice::Narrow, is_label(it) || is_scarce(it) && meets_label(it))
                && !plan.domains[it].is_numeric
                && !sizes.has_arrays
        })
        .collect()
}

/// Labels that are numbered in the order of the words tend to be neighbours wherever they occur together. So do those of
/// an array whose axis is only partly in use.
fn is_measured(store: StoreId, estimates: &Estimates, chooser: &mut Chooser) -> bool {
    let Estimates { folding, sizes, .. } = estimates;
    let (own, source) = (&folding.stores[store], Source::Store(store));
    let are_neighbours = match sizes.has_arrays {
        true => own.positions > 0 && estimates.density(source) < HALF_EMPTY,
        false => own.domains.iter().all(|&it| estimates.narrow[it]),
    };
    // Reverse values are not measured, and tangents read a looping bucket before it is finished.
    let finishes = |step: &Step| step.action == Action::Finish && step.head.store == store;
    let is_finished = sizes.derivatives != Derivatives::Second
        && sizes.derivatives.values_of(store, folding).is_none()
        && folding.steps.iter().any(finishes);
    !own.boolean
        && !own.domains.is_empty()
        && is_finished
        && chooser.takes(Choice::Measured, are_neighbours && estimates.cells(source) >= MANY_LABELS)
}

/// A looping bucket is solved in place, and arcs or spans are copied there, so those stores are dense.
fn is_sparse(store: StoreId, estimates: &Estimates, chooser: &mut Chooser) -> bool {
    let needs_array = |step: &Step| {
        (matches!(step.action, Action::Close(_) | Action::Copy(_)) || step.looping.is_some())
            && step.premises.iter().chain([&step.head]).any(|it| it.store == store)
    };
    let cells = estimates.cells(Source::Store(store));
    !estimates.sizes.has_arrays
        && !estimates.folding.stores[store].domains.is_empty()
        && !estimates.folding.steps.iter().any(needs_array)
        && chooser.takes(
            Choice::Sparse,
            cells >= MANY_LABELS && estimates.labels[store] * SCARCE <= cells,
        )
}
