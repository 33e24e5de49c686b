//! Steps that have no lanes and no sums, as where a row is read across, and that have few labels.
//!
//! The other kernels spend far more on each run than one product costs.

use super::job::Job;
use super::spread::Backward;
use crate::core::semiring::Semiring;
use crate::engine::bucket::chart::Chart;
use crate::engine::bucket::weights::Weighted;

/// With more groups than this, it pays to pass over those that do not apply.
pub(super) const MAX_GROUPS: usize = 4;

#[inline(never)]
pub(super) fn forward<S: Semiring>(
    Job { action: chart, table, runs, scales, .. }: Job<S, &mut Chart<S>>,
) {
    let Weighted { table, weights, .. } = table;
    let is_boolean = chart.directory.stores[table.store].is_boolean;
    for (group, entry) in table.groups.iter().flat_map(|it| it.entries().map(move |at| (it, at))) {
        for run in runs {
            let premise = |at: usize| chart.get(group.premises[at], run.premises[at].start);
            let term = if table.premises.len() == 2 {
                premise(0).times(premise(1))
            } else {
                premise(0).clone()
            };
            let term = run.scaled(term, scales);
            // A row is made only for an item. Once it is there, a zero costs less than a branch.
            if chart.directory.offset(table.heads[entry], run.head.row) != 0 && !is_boolean
                || !term.is_zero()
            {
                let sum = chart.get_mut(table.store, table.heads[entry], run.head);
                *sum = if is_boolean { S::one() } else { sum.plus(&term.times(&weights[entry])) };
            }
        }
    }
}

#[inline(never)]
pub(super) fn reverse<S: Semiring>(Job { action, table, runs, scales, .. }: Job<S, Backward<S>>) {
    let (Backward { chart, reverse, to_premises, mut to_weights }, Weighted { table, weights, .. }) =
        (action, table);
    let directory = &chart.directory;
    for (group, entry) in table.groups.iter().flat_map(|it| it.entries().map(move |at| (it, at))) {
        let (mut gradient, head) = (S::zero(), table.heads[entry]);
        for run in runs.iter().filter(|run| directory.offset(head, run.head.row) != 0) {
            let place = |at: usize| directory.index(group.premises[at], run.premises[at].start);
            let (first, second) = (place(0), (table.premises.len() == 2).then(|| place(1)));
            let flow = run.scaled(reverse[directory.index(head, run.head)].clone(), scales);
            let to_first = second.map_or_else(|| flow.clone(), |it| flow.times(&chart.cells[it]));
            gradient = gradient.plus(&to_first.times(&chart.cells[first]));
            if to_premises {
                reverse[first] = reverse[first].plus(&to_first.times(&weights[entry]));
                let to_second = flow.times(&chart.cells[first]).times(&weights[entry]);
                second.into_iter().for_each(|it| reverse[it] = reverse[it].plus(&to_second));
            }
        }
        to_weights.iter_mut().for_each(|sums| sums[entry] = sums[entry].plus(&gradient));
    }
}
