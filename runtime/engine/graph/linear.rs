//! Solves `x = b + A x` over a semiring, by sparse Gaussian elimination.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use crate::core::semiring::Semiring;
use crate::core::sorting;

/// `x[to] += weight * x[from]`
#[derive(Clone, Debug)]
pub(crate) struct Update<S> {
    pub to: usize,
    pub from: usize,
    pub weight: S,
}

/// Updates that turn any `b` into the least `x`, in place.
///
/// They are the LU factors of `A`, so there are far fewer than the closure `A*` has entries.
/// Updates from one unknown stand together.
#[derive(Debug)]
pub(crate) struct Elimination<S>(pub Vec<Update<S>>);

/// The part of `A` that is not yet eliminated.
struct Matrix<S> {
    rows: Vec<BTreeMap<usize, S>>,
    columns: Vec<BTreeSet<usize>>,
}

impl<S: Semiring> Matrix<S> {
    fn add(&mut self, Update { to, from, weight }: Update<S>) {
        self.columns[from].insert(to);
        let entry = self.rows[to].entry(from).or_insert_with(S::zero);
        *entry = entry.plus(&weight);
    }

    /// Markowitz's bound on the entries that eliminating `pivot` creates.
    fn fill(&self, pivot: usize) -> usize {
        self.rows[pivot].len() * self.columns[pivot].len()
    }
}

impl<S: Semiring> Elimination<S> {
    /// Factors the matrix whose entries are given. Entries for one place add up.
    pub fn new(size: usize, entries: impl Iterator<Item = Update<S>>) -> Self {
        let mut matrix =
            Matrix { rows: vec![BTreeMap::new(); size], columns: vec![BTreeSet::new(); size] };
        entries.filter(|entry| !entry.weight.is_zero()).for_each(|entry| matrix.add(entry));

        let mut queue: BinaryHeap<_> =
            (0..size).map(|pivot| Reverse((matrix.fill(pivot), pivot))).collect();
        let (mut forward, mut backward) = (Vec::new(), Vec::new());
        let (mut turns, mut turn) = (vec![None; size], 0);
        while let Some(Reverse((fill, pivot))) = queue.pop() {
            if turns[pivot].is_some() || fill != matrix.fill(pivot) {
                continue;
            }
            (turns[pivot], turn) = (Some(turn), turn + 1);
            let mut row = std::mem::take(&mut matrix.rows[pivot]);
            let mut column = std::mem::take(&mut matrix.columns[pivot]);
            if let Some(cycle) = row.remove(&pivot) {
                let star = cycle.star();
                forward.push(Update { to: pivot, from: pivot, weight: cycle.times(&star) });
                row.values_mut().for_each(|weight| *weight = star.times(weight));
                column.remove(&pivot);
            }
            for &to in &column {
                let weight = matrix.rows[to].remove(&pivot).expect("rows and columns agree");
                for (&from, further) in &row {
                    matrix.add(Update { to, from, weight: weight.times(further) });
                }
                forward.push(Update { to, from: pivot, weight });
            }
            for (from, weight) in row {
                matrix.columns[from].remove(&pivot);
                column.insert(from);
                backward.push(Update { to: pivot, from, weight });
            }
            queue
                .extend(column.into_iter().map(|changed| Reverse((matrix.fill(changed), changed))));
        }
        sorting::sort_by_key(&mut backward, |update| Reverse(turns[update.from]));
        forward.append(&mut backward);
        Elimination(forward)
    }

    pub fn apply(&self, values: &mut [S]) {
        for Update { to, from, weight } in &self.0 {
            values[*to] = values[*to].plus(&weight.times(&values[*from]));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::numeric::SumProduct;

    /// `x = 1 + y / 2` and `y = 1 + x / 4`
    #[test]
    fn a_cycle_is_summed_exactly() {
        let entries = [(0, 1, 0.5), (1, 0, 0.25)].map(|(to, from, it)| Update {
            to,
            from,
            weight: SumProduct(it),
        });
        let mut values = [SumProduct(1.0); 2];
        Elimination::new(2, entries.into_iter()).apply(&mut values);
        assert!(
            (values[0].0 - 12.0 / 7.0).abs() < 1e-15 && (values[1].0 - 10.0 / 7.0).abs() < 1e-15
        );
    }
}
