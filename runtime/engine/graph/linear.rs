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

/// Where `A` has entries, in the part that is not yet eliminated. It holds the number of each entry and
/// not its weight, so one copy of the code serves all semirings.
struct Pattern {
    rows: Vec<BTreeMap<usize, usize>>,
    columns: Vec<BTreeSet<usize>>,
    /// How many numbers have been given out.
    entries: usize,
    /// The unknowns by their [fill](Pattern::fill), with stale copies among them.
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    /// When each unknown was eliminated.
    turns: Vec<Option<usize>>,
    eliminated: usize,
}

/// An unknown that has been taken out of a [`Pattern`], with the numbers of the entries that it had.
struct Pivot {
    unknown: usize,
    diagonal: Option<usize>,
    /// The other entries of its row, each after its column, and those of its column, each after its row.
    row: Vec<(usize, usize)>,
    column: Vec<(usize, usize)>,
}

impl Pattern {
    fn new(size: usize) -> Pattern {
        Pattern {
            rows: vec![BTreeMap::new(); size],
            columns: vec![BTreeSet::new(); size],
            entries: 0,
            queue: BinaryHeap::new(),
            turns: vec![None; size],
            eliminated: 0,
        }
    }

    /// The number of the entry at a place, which is the next one if there is no entry yet.
    #[inline(never)]
    fn entry(&mut self, to: usize, from: usize) -> usize {
        let number = *self.rows[to].entry(from).or_insert(self.entries);
        if number == self.entries {
            self.columns[from].insert(to);
            self.entries += 1;
        }
        number
    }

    /// Markowitz's bound on the entries that eliminating an unknown creates.
    fn fill(&self, unknown: usize) -> usize {
        self.rows[unknown].len() * self.columns[unknown].len()
    }

    /// Queues an unknown by the entries that it now has.
    #[inline(never)]
    fn enqueue(&mut self, unknown: usize) {
        self.queue.push(Reverse((self.fill(unknown), unknown)));
    }

    /// Takes out the unknown with the least fill.
    #[inline(never)]
    fn next_pivot(&mut self) -> Option<Pivot> {
        let unknown = loop {
            let Reverse((fill, unknown)) = self.queue.pop()?;
            if self.turns[unknown].is_none() && fill == self.fill(unknown) {
                break unknown;
            }
        };
        self.turns[unknown] = Some(self.eliminated);
        self.eliminated += 1;
        let mut row = std::mem::take(&mut self.rows[unknown]);
        let diagonal = row.remove(&unknown);
        row.keys().for_each(|&from| _ = self.columns[from].remove(&unknown));
        let column = std::mem::take(&mut self.columns[unknown]).into_iter();
        let column = column.filter_map(|to| Some((to, self.rows[to].remove(&unknown)?))).collect();
        Some(Pivot { unknown, diagonal, row: Vec::from_iter(row), column })
    }
}

impl<S: Semiring> Elimination<S> {
    /// Factors the matrix whose entries are given. Entries for one place add up.
    pub fn new(size: usize, entries: Vec<Update<S>>) -> Self {
        let (mut pattern, mut weights) = (Pattern::new(size), Vec::new());
        let add = |weights: &mut Vec<S>, entry: usize, weight: S| match weights.get_mut(entry) {
            Some(sum) => *sum = sum.plus(&weight),
            None => weights.push(weight),
        };
        for Update { to, from, weight } in entries.into_iter().filter(|it| !it.weight.is_zero()) {
            add(&mut weights, pattern.entry(to, from), weight);
        }
        (0..size).for_each(|unknown| pattern.enqueue(unknown));

        let (mut forward, mut backward) = (Vec::new(), Vec::new());
        while let Some(Pivot { unknown, diagonal, row, column }) = pattern.next_pivot() {
            if let Some(cycle) = diagonal {
                let star = weights[cycle].star();
                forward.push(Update {
                    to: unknown,
                    from: unknown,
                    weight: weights[cycle].times(&star),
                });
                row.iter().for_each(|&(_, entry)| weights[entry] = star.times(&weights[entry]));
            }
            for &(to, entry) in &column {
                let weight = weights[entry].clone();
                for &(from, further) in &row {
                    let product = weight.times(&weights[further]);
                    add(&mut weights, pattern.entry(to, from), product);
                }
                forward.push(Update { to, from: unknown, weight });
            }
            for &(from, entry) in &row {
                backward.push(Update { to: unknown, from, weight: weights[entry].clone() });
            }
            row.iter().chain(&column).for_each(|&(changed, _)| pattern.enqueue(changed));
        }
        sorting::sort_by_key(&mut backward, |update| Reverse(pattern.turns[update.from]));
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
        Elimination::new(2, entries.into()).apply(&mut values);
        assert!(
            (values[0].0 - 12.0 / 7.0).abs() < 1e-15 && (values[1].0 - 10.0 / 7.0).abs() < 1e-15
        );
    }
}
