//! Reverse values: how much the goal's value changes with that of each item.

use super::hypergraph::{Below, Graph};
use super::linear::{Elimination, Update};
use crate::core::items::ItemId;
use crate::core::semiring::Semiring;

/// What a backward pass reaches besides the graph's own items.
pub(crate) enum Reached {
    /// An item below them, through an edge with this tag.
    Below { item: ItemId, tag: usize },
    /// The constant of the edges with this tag.
    Constant(usize),
}

impl Graph {
    /// Completes `reverse`, which starts as what flows into each item from outside the graph, and
    /// gives `reach` each part of what flows out. `values` are those that [`Graph::solve`] found.
    pub fn reverse<S: Semiring>(
        &self,
        constants: &[S],
        below: Below<S>,
        values: &[S],
        reverse: &mut [S],
        mut reach: impl FnMut(Reached, S),
    ) {
        for (members, is_cyclic) in self.components.iter().rev() {
            if members.iter().all(|&member| reverse[member as usize].is_zero()) {
                continue;
            }
            if is_cyclic {
                self.reverse_cycle(members, constants, below, values, reverse);
            }
            for &member in members {
                for edge in self.edges_into(self.item(member as usize)) {
                    let flow = reverse[member as usize].clone();
                    let times_all_but = |skipped: Option<usize>| {
                        let others = edge
                            .premises
                            .iter()
                            .enumerate()
                            .filter(|other| Some(other.0) != skipped);
                        others.fold(flow.clone(), |so_far, (_, &other)| {
                            so_far.times(&self.value(other, below, values))
                        })
                    };
                    reach(Reached::Constant(edge.tag), times_all_but(None));
                    for (place, &premise) in edge.premises.iter().enumerate() {
                        let share = times_all_but(Some(place)).times(&constants[edge.tag]);
                        match premise.index().checked_sub(self.first) {
                            None => reach(Reached::Below { item: premise, tag: edge.tag }, share),
                            Some(own) if members.binary_search(&(own as u32)).is_ok() => {}
                            Some(own) => reverse[own] = reverse[own].plus(&share),
                        }
                    }
                }
            }
        }
    }

    /// Within a cycle, reverse values solve the linear system of the transposed Jacobian.
    fn reverse_cycle<S: Semiring>(
        &self,
        members: &[u32],
        constants: &[S],
        below: Below<S>,
        values: &[S],
        reverse: &mut [S],
    ) {
        let of_members = |all: &[S]| {
            members.iter().map(|&member| all[member as usize].clone()).collect::<Vec<_>>()
        };
        let (system, solution, mut flows) = (
            self.system(members, constants, below, values),
            of_members(values),
            of_members(reverse),
        );
        let transposed = system.jacobian(&solution).map(|Update { to, from, weight }| Update {
            to: from,
            from: to,
            weight,
        });
        Elimination::new(members.len(), transposed.collect()).apply(&mut flows);
        if system.is_critical(&solution) {
            let infinite = S::one().star();
            flows
                .iter_mut()
                .filter(|it| !it.is_zero())
                .for_each(|flow| *flow = flow.times(&infinite));
        }
        members.iter().zip(flows).for_each(|(&member, flow)| reverse[member as usize] = flow);
    }
}
