//! The values of some nodes, and their reverse values.

use std::ops::Range;

use super::blocks::Blocks;
use super::sums::{Sum, Sums};
use crate::core::semiring::Semiring;
use crate::engine::graph::{Elimination, Update};
use crate::engine::numeric::{SumProduct, scale};

/// The sums of one input, with the weight of each entry of the blocks.
pub(crate) struct Solution<'a, S> {
    pub sums: &'a Sums,
    pub blocks: &'a Blocks,
    pub weights: &'a [S],
}

impl<S: Semiring> Solution<'_, S> {
    /// Completes the values of the nodes, which start as those of their axioms.
    pub fn forward(&self, values: &mut [S]) {
        let (Sums { nodes, all, turns, .. }, mut totals) = (self.sums, Vec::new());
        values[nodes.all[nodes.unit()].values.start] = S::one();
        for (turn, is_cyclic) in turns {
            if *is_cyclic {
                self.solve_cycle(turn.clone(), values, false);
            }
            for sum in &all[turn.clone()] {
                if !is_cyclic {
                    self.add_terms(sum, values, &mut totals);
                }
                for [node, block] in self.sums.heads(sum) {
                    let heads = &mut values[nodes.all[node].values.clone()];
                    for (&[group, head], weight) in self.entries(block).filter(|_| !is_cyclic) {
                        heads[head as usize] =
                            heads[head as usize].plus(&totals[group as usize].times(weight));
                    }
                    if nodes.all[node].is_boolean {
                        heads.iter_mut().filter(|it| !it.is_zero()).for_each(|it| *it = S::one());
                    }
                }
            }
        }
    }

    /// For each group of a sum, the total over its terms of the product of the premises.
    fn add_terms(&self, sum: &Sum, values: &[S], totals: &mut Vec<S>) {
        let groups = self.groups(sum);
        totals.clear();
        totals.resize(groups.len(), S::zero());
        for term in self.sums.terms(sum) {
            let ([left, right], factor) =
                (term.map(|it| &values[self.range(it)]), self.factor(sum, term));
            if groups.len() == left.len() * right.len() {
                for (row, left) in totals.chunks_exact_mut(right.len()).zip(left) {
                    let left = left.times(&factor);
                    row.iter_mut()
                        .zip(right)
                        .for_each(|(total, it)| *total = total.plus(&left.times(it)));
                }
                continue;
            }
            for (total, &[first, second]) in totals.iter_mut().zip(groups) {
                *total =
                    total.plus(&left[first as usize].times(&factor).times(&right[second as usize]));
            }
        }
    }

    /// Solves sums that depend on each other, or with `is_reverse` their transpose.
    fn solve_cycle(&self, turn: Range<usize>, values: &mut [S], is_reverse: bool) {
        let mut updates = Vec::new();
        for sum in &self.sums.all[turn] {
            let premise = self.sums.terms(sum).map(|term| self.range(term[0]).start).sum::<usize>();
            for [node, block] in self.sums.heads(sum) {
                updates.extend(self.entries(block).map(|(&[group, head], weight)| {
                    let from = premise + self.groups(sum)[group as usize][0] as usize;
                    let to = self.range(node).start + head as usize;
                    let (from, to) = if is_reverse { (to, from) } else { (from, to) };
                    Update { to, from, weight: weight.clone() }
                }));
            }
        }
        let mut places = Vec::from_iter(updates.iter().flat_map(|it| [it.to, it.from]));
        places.sort_unstable();
        places.dedup();
        for place in updates.iter_mut().flat_map(|Update { to, from, .. }| [to, from]) {
            *place = places.partition_point(|other| other < place);
        }
        let mut unknowns = Vec::from_iter(places.iter().map(|&place| values[place].clone()));
        Elimination::new(places.len(), updates).apply(&mut unknowns);
        places.into_iter().zip(unknowns).for_each(|(place, value)| values[place] = value);
    }

    #[inline(always)]
    pub(super) fn range(&self, node: usize) -> Range<usize> {
        self.sums.nodes.all[node].values.clone()
    }

    #[inline(always)]
    pub(super) fn groups(&self, sum: &Sum) -> &[[u32; 2]] {
        &self.blocks.groups[self.blocks.pairs[sum.pair].groups.clone()]
    }

    /// The group, the head and the weight of each entry of a block.
    #[inline(always)]
    fn entries(&self, block: usize) -> impl Iterator<Item = (&[u32; 2], &S)> {
        let entries = &self.blocks.blocks[block].entries;
        self.blocks.entries[entries.clone()].iter().zip(&self.weights[entries.clone()])
    }

    #[inline(always)]
    pub(super) fn factor(&self, sum: &Sum, term: [usize; 2]) -> S {
        match scale::applies_to::<S>() {
            true => scale::power_of_two(self.sums.exponent(sum, term)),
            false => S::one(),
        }
    }
}

impl Solution<'_, SumProduct> {
    /// The reverse values over the value at `goal`. Each has minus the exponent of its node. Any `gradient` gains the
    /// reverse value of each entry's weight.
    pub fn backward(
        &self,
        values: &[SumProduct],
        goal: usize,
        mut gradient: Option<&mut [f64]>,
    ) -> Vec<SumProduct> {
        let (mut reverse, mut flows, mut totals) =
            (vec![SumProduct(0.0); values.len()], vec![], vec![]);
        reverse[goal].0 = values[goal].0.recip();
        for (turn, is_cyclic) in self.sums.turns.iter().rev() {
            let sums = &self.sums.all[turn.clone()];
            if self.sums.heads(&sums[0]).any(|[node, _]| self.sums.nodes.all[node].is_boolean) {
                continue;
            }
            if *is_cyclic {
                self.solve_cycle(turn.clone(), &mut reverse, true);
            }
            for sum in sums {
                if !is_cyclic {
                    self.gather(sum, self.sums.heads(sum), &reverse, &mut flows);
                    self.spread(sum, &flows, values, &mut reverse);
                }
                let Some(gradient) = &mut gradient else { continue };
                self.add_terms(sum, values, &mut totals);
                for [node, block] in self.sums.heads(sum) {
                    let own = &mut gradient[self.blocks.blocks[block].entries.clone()];
                    for ((&[group, head], _), own) in self.entries(block).zip(own) {
                        *own += reverse[self.range(node).start + head as usize].0
                            * totals[group as usize].0;
                    }
                }
            }
        }
        reverse
    }

    /// For each group of a sum, what flows to it from some of its heads.
    pub(super) fn gather(
        &self,
        sum: &Sum,
        heads: impl Iterator<Item = [usize; 2]>,
        reverse: &[SumProduct],
        flows: &mut Vec<f64>,
    ) {
        flows.clear();
        flows.resize(self.groups(sum).len(), 0.0);
        for [node, block] in heads {
            let heads = &reverse[self.range(node)];
            for (&[group, head], weight) in self.entries(block) {
                flows[group as usize] += heads[head as usize].0 * weight.0;
            }
        }
    }

    /// Passes that on to the premises of each term.
    fn spread(&self, sum: &Sum, flows: &[f64], values: &[SumProduct], reverse: &mut [SumProduct]) {
        for term in self.sums.terms(sum) {
            let ([left, right], factor) = (term.map(|it| self.range(it)), self.factor(sum, term).0);
            if flows.len() == left.len() * right.len() {
                for (row, first) in flows.chunks_exact(right.len()).zip(left) {
                    let (own, mut total) = (values[first].0 * factor, 0.0);
                    for ((flow, value), reverse) in
                        row.iter().zip(&values[right.clone()]).zip(&mut reverse[right.clone()])
                    {
                        total += flow * value.0;
                        reverse.0 += flow * own;
                    }
                    reverse[first].0 += total * factor;
                }
                continue;
            }
            for (flow, &[first, second]) in flows.iter().zip(self.groups(sum)) {
                let (first, second) = (left.start + first as usize, right.start + second as usize);
                reverse[first].0 += flow * factor * values[second].0;
                reverse[second].0 += flow * factor * values[first].0;
            }
        }
    }
}
