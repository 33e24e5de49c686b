//! The order of elimination. Finding the best is NP-complete, so it takes the variable that adds the fewest edges, again and again.
//!
//! Two variables are neighbours if some factor has both. Eliminating one makes a factor of all its neighbours, which joins each to each.

use std::collections::BTreeSet;

use sorites_ir::IndexVec;

use crate::representation::{Representation, VariableId};

/// A variable, with its neighbours at the time when it goes.
pub(crate) type Elimination = (VariableId, Vec<VariableId>);

/// How many edges it would add, and how many cases it would take. Too many cases make both the greatest number.
type Cost = (usize, usize);

const TOO_LARGE: Cost = (usize::MAX, usize::MAX);

struct Graph<'a> {
    representation: &'a Representation,
    neighbours: IndexVec<VariableId, BTreeSet<VariableId>>,
    max_cases: usize,
}

/// The error is a set of variables that would have to share a factor of more than `max_cases` cases.
pub(crate) fn min_fill(
    representation: &Representation,
    max_cases: usize,
) -> Result<Vec<Elimination>, Vec<VariableId>> {
    let neighbours = vec![BTreeSet::new(); representation.variables.len()].into();
    let mut graph = Graph { representation, neighbours, max_cases };
    for factor in &representation.factors {
        graph.cases(&factor.scope).ok_or_else(|| Vec::from_iter(factor.scope.clone()))?;
        graph.join(&factor.scope);
    }
    let mut costs = IndexVec::<VariableId, _>::from_iter(
        representation.variables.keys().map(|it| graph.cost(it)),
    );
    let (mut queue, mut order) =
        (BTreeSet::from_iter(costs.iter_enumerated().map(|(id, &cost)| (cost, id))), Vec::new());
    while let Some((cost, variable)) = queue.pop_first() {
        let own = std::mem::take(&mut graph.neighbours[variable]);
        if cost == TOO_LARGE {
            return Err([variable].into_iter().chain(own).collect());
        }
        own.iter().for_each(|&it| _ = graph.neighbours[it].remove(&variable));
        graph.join(&own);
        for &neighbour in &own {
            queue.remove(&(costs[neighbour], neighbour));
            costs[neighbour] = graph.cost(neighbour);
            queue.insert((costs[neighbour], neighbour));
        }
        order.push((variable, Vec::from_iter(own)));
    }
    Ok(order)
}

impl Graph<'_> {
    fn join(&mut self, scope: &BTreeSet<VariableId>) {
        scope
            .iter()
            .for_each(|&own| self.neighbours[own].extend(scope.iter().filter(|&&it| it != own)));
    }

    /// How many assignments some variables have, unless those are too many.
    fn cases<'v>(&self, variables: impl IntoIterator<Item = &'v VariableId>) -> Option<usize> {
        variables.into_iter().try_fold(1usize, |cases, &it| {
            cases
                .checked_mul(self.representation.variables[it].values.len())
                .filter(|&it| it <= self.max_cases)
        })
    }

    fn cost(&self, variable: VariableId) -> Cost {
        let own = &self.neighbours[variable];
        let Some(cases) = self.cases(own.iter().chain([&variable])) else { return TOO_LARGE };
        let apart =
            own.iter().map(|&a| own.range(..a).filter(|b| !self.neighbours[a].contains(b)).count());
        (apart.sum(), cases)
    }
}
