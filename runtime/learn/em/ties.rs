//! The M-step for facts that share a weight.
//!
//! A tie weighs the sum of its counts over the sum of its groups' totals. The other facts of each
//! group share what is left, in the proportions that they would have had.

use crate::engine::ground::Groups;

/// Each tie's facts that are trained, with their groups.
#[derive(Debug)]
pub(super) struct Ties(Vec<Vec<(usize, usize)>>);

impl Ties {
    pub fn new(ties: impl Iterator<Item = Vec<usize>>, groups: &Groups) -> Ties {
        let trained = |facts: Vec<usize>| {
            facts.into_iter().filter_map(|it| Some((it, groups.of(it)?))).collect()
        };
        Ties(ties.map(trained).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Corrects weights that were found without the ties, from groups with these total counts.
    pub fn apply(&self, weights: &mut [f64], groups: &Groups, totals: &[f64]) {
        let mut tied = vec![None; weights.len()];
        for members in &self.0 {
            let count: f64 =
                members.iter().map(|&(fact, group)| weights[fact] * totals[group]).sum();
            let total: f64 = members.iter().map(|&(_, group)| totals[group]).sum();
            members.iter().filter(|_| total > 0.0).for_each(|it| tied[it.0] = Some(count / total));
        }
        let taken = groups.totals(|fact| tied[fact].unwrap_or(0.0));
        let has_ties = groups.totals(|fact| f64::from(tied[fact].is_some()));
        let others = groups.totals(|fact| if tied[fact].is_some() { 0.0 } else { weights[fact] });
        for (fact, weight) in weights.iter_mut().enumerate() {
            let Some(group) = groups.of(fact).filter(|&group| has_ties[group] > 0.0) else {
                continue;
            };
            let share = if *weight > 0.0 { *weight / others[group] } else { 0.0 };
            *weight = tied[fact].unwrap_or(share * (1.0 - taken[group]).max(0.0));
        }
    }
}
