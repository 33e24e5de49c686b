//! Steps that have no lanes and no sums, as where a row is read across, and that have few labels.
//!
//! The other kernels spend far more on each run than one product costs.

use super::job::Job;
use super::spread::Backward;
use crate::core::semiring::Semiring;
use crate::engine::bucket::chart::Chart;
use crate::engine::bucket::code::{Cell, Run};
use crate::engine::bucket::weights::Weighted;

/// With more groups than this, it pays to pass over those that do not apply.
pub(super) const MAX_GROUPS: usize = 4;

#[inline(never)]
pub(super) fn forward<S: Semiring>(
    Job { action: chart, table, runs, scales, .. }: Job<S, &mut Chart<S>>,
) {
    let Weighted { table, weights, .. } = table;
    let (is_boolean, is_binary) =
        (chart.directory.stores[table.store].is_boolean, table.premises.len() == 2);
    let mut terms = std::mem::take(&mut chart.scratch.sums);
    for group in table.groups.iter() {
        let (cells, labels) = (&chart.cells[..], [0, usize::from(is_binary)]);
        let [first, second] = labels.map(|at| chart.directory.places(group.premises[at]));
        terms.clear();
        terms.extend(runs.iter().map(move |run @ Run { premises: [a, b], .. }| {
            let term = &cells[first(a.start)];
            let term = if is_binary { term.times(&cells[second(b.start)]) } else { term.clone() };
            run.scaled(term, scales)
        }));
        for entry in group.entries() {
            let (head, weight, all) =
                (table.heads[entry], &weights[entry], runs.iter().zip(&terms));
            if is_boolean {
                let holding = all.filter(|it| !it.1.is_zero());
                holding.for_each(|(run, _)| *chart.get_mut(table.store, head, run.head) = S::one());
            } else {
                chart.add_all(table.store, all.map(|(run, it)| (head, run.head, it.times(weight))));
            }
        }
    }
    chart.scratch.sums = terms;
}

#[inline(never)]
pub(super) fn reverse<S: Semiring>(Job { action, table, runs, scales, .. }: Job<S, Backward<S>>) {
    let (
        Backward { chart, reverse, to_premises, mut to_weights, .. },
        Weighted { table, weights, .. },
    ) = (action, table);
    let (directory, is_binary) = (&chart.directory, table.premises.len() == 2);
    let cells = &chart.cells[..];
    for (group, entry) in table.groups.iter().flat_map(|it| it.entries().map(move |at| (it, at))) {
        let (mut gradient, weight) = (S::zero(), weights[entry].clone());
        let heads = directory.places(table.heads[entry]);
        let [first, second] =
            [0, usize::from(is_binary)].map(|at| directory.places(group.premises[at]));
        for run @ Run { head, premises: [a, b], .. } in runs {
            // What underflows has no row.
            if heads(Cell { lane: 0, ..*head }) == 0 {
                continue;
            }
            let (a, b) = (first(a.start), is_binary.then(|| second(b.start)));
            let flow = run.scaled(reverse[heads(*head)].clone(), scales);
            let to_a = b.map_or_else(|| flow.clone(), |b| flow.times(&cells[b]));
            gradient = gradient.plus(&to_a.times(&cells[a]));
            if to_premises {
                reverse[a] = reverse[a].plus(&to_a.times(&weight));
                let to_b = flow.times(&cells[a]).times(&weight);
                b.into_iter().for_each(|b| reverse[b] = reverse[b].plus(&to_b));
            }
        }
        to_weights.iter_mut().for_each(|sums| sums[entry] = sums[entry].plus(&gradient));
    }
}
