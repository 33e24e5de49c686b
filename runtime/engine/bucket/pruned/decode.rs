//! Finds the best derivation over classes, by the posteriors that the labels within them add up to.
//!
//! Under a latent grammar one tree has a great many derivations, so the best of those says little. Adding over
//! the substates of each edge first gives far better trees (Petrov and Klein 2007).

use super::nodes::Choice;
use super::solution::Solution;
use super::sums::Sum;
use crate::engine::numeric::SumProduct;
use crate::engine::tables::Label;

/// What a derivation over classes is to have the most of.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Objective {
    /// The product of the posteriors of its edges.
    MaxRule,
    /// The sum over its outputs of their posteriors, less one half each.
    MinRisk,
}

/// A node that is less likely than this is in no derivation that is tried.
const UNLIKELY: f64 = 1e-5;

/// The best way to derive a node that has been found so far.
#[derive(Clone, Copy)]
struct Best {
    /// Without the node's own gain.
    score: f64,
    premises: Option<[usize; 2]>,
}

/// The nodes of the best derivation of `goal`, if there is one. `axioms` are what the values started as.
pub(crate) fn best_nodes(
    solution: &Solution<SumProduct>,
    [axioms, values, reverse]: [&[SumProduct]; 3],
    goal: usize,
    (objective, is_output): (Objective, &dyn Fn(Label) -> bool),
) -> Option<Vec<Choice>> {
    let nodes = &solution.sums.nodes.all;
    let posterior =
        |own: &[SumProduct], node| solution.range(node).map(|at| own[at].0 * reverse[at].0).sum();
    let posteriors = Vec::from_iter((0..nodes.len()).map(|node| posterior(values, node)));
    let gain = |(node, &posterior): (usize, &f64)| match objective {
        _ if nodes[node].is_boolean => 0.0,
        _ if posterior < UNLIKELY => f64::NEG_INFINITY,
        Objective::MinRisk if is_output(nodes[node].choice.class) => posterior.min(1.0) - 0.5,
        _ => 0.0,
    };
    let first = |node: usize| Best {
        score: if nodes[node].is_boolean { 0.0 } else { objective.score(posterior(axioms, node)) },
        premises: None,
    };
    let mut search = Search {
        solution,
        values,
        reverse,
        objective,
        gains: posteriors.iter().enumerate().map(gain).collect(),
        best: (0..nodes.len()).map(first).collect(),
        flows: Vec::new(),
    };
    for (turn, is_cyclic) in &solution.sums.turns {
        let sums = &solution.sums.all[turn.clone()];
        if *is_cyclic {
            search.relax_cycle(sums)
        } else {
            sums.iter().for_each(|sum| search.relax(sum, &[]))
        }
    }
    search.total(goal).is_finite().then_some(())?;
    let (mut is_used, mut pending) = (vec![false; nodes.len()], vec![goal]);
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut is_used[node], true) {
            pending.extend(search.best[node].premises.into_iter().flatten());
        }
    }
    let own = nodes[..solution.sums.nodes.unit()].iter().zip(is_used);
    Some(own.filter(|(node, is_used)| *is_used || node.is_boolean).map(|it| it.0.choice).collect())
}

impl Objective {
    /// What an edge with this posterior adds.
    fn score(self, posterior: f64) -> f64 {
        if self == Objective::MinRisk && posterior > 0.0 { 0.0 } else { posterior.min(1.0).ln() }
    }
}

struct Search<'a> {
    solution: &'a Solution<'a, SumProduct>,
    values: &'a [SumProduct],
    reverse: &'a [SumProduct],
    objective: Objective,
    /// For each node.
    gains: Vec<f64>,
    best: Vec<Best>,
    flows: Vec<f64>,
}

impl Search<'_> {
    fn total(&self, node: usize) -> f64 {
        self.best[node].score + self.gains[node]
    }

    /// Tries the edges of a sum, but for those into nodes that are settled.
    fn relax(&mut self, sum: &Sum, settled: &[usize]) {
        let Search { solution, values, .. } = *self;
        for head @ [node, _] in solution.sums.heads(sum).filter(|it| !settled.contains(&it[0])) {
            let mut has_flows = false;
            for term in solution.sums.terms(sum) {
                // No edge adds more than zero, so most need not be weighed.
                let below = self.total(term[0]) + self.total(term[1]);
                if below + self.gains[node] <= self.total(node) {
                    continue;
                }
                if !std::mem::replace(&mut has_flows, true) {
                    solution.gather(sum, [head].into_iter(), self.reverse, &mut self.flows);
                }
                let [left, right] = term.map(|it| &values[solution.range(it)]);
                let groups = self.flows.iter().zip(solution.groups(sum));
                let total: f64 = groups
                    .map(|(flow, &[a, b])| flow * left[a as usize].0 * right[b as usize].0)
                    .sum();
                let score = below + self.objective.score(total * solution.factor(sum, term).0);
                if score > self.best[node].score && !solution.sums.nodes.all[node].is_boolean {
                    self.best[node] = Best { score, premises: Some(term) };
                }
            }
        }
    }

    /// Settles the nodes of a cycle from the best, so that no derivation goes round it.
    fn relax_cycle(&mut self, sums: &[Sum]) {
        let all = self.solution.sums;
        let (premise, mut settled) = (|sum| all.terms(sum).map(|term| term[0]), Vec::new());
        loop {
            let open = sums.iter().flat_map(premise).filter(|node| !settled.contains(node));
            let Some(next) = open.max_by(|&a, &b| self.total(a).total_cmp(&self.total(b))) else {
                return;
            };
            settled.push(next);
            sums.iter()
                .filter(|&sum| premise(sum).eq([next]))
                .for_each(|sum| self.relax(sum, &settled));
        }
    }
}
