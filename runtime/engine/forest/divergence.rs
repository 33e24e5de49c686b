//! Finds the cycle to blame for a value that has diverged.

use rustc_hash::FxHashMap;

use super::explore::Forest;
use crate::core::error::Error;
use crate::core::items::ItemId;
use crate::core::semiring::Semiring;

/// A cycle that only inherits its divergence lies above the one that causes it. The culprit is
/// therefore a strongly connected component with nothing divergent below it, and the first
/// component that a depth-first search completes is one.
pub(super) fn explain<S: Semiring>(forest: &mut Forest<S>, goal: ItemId) -> Error {
    let mut visits = vec![Visit::new(forest, goal, 0)];
    let mut numbers = FxHashMap::from_iter([(goal, 0)]);
    let mut path = vec![0];
    let root = loop {
        let number = path[path.len() - 1];
        let visit = &mut visits[number];
        let Some(&premise) = visit.premises.get(visit.followed) else {
            let lowest = visit.lowest;
            if lowest == number {
                break number;
            }
            path.pop();
            let parent = &mut visits[path[path.len() - 1]];
            parent.lowest = parent.lowest.min(lowest);
            continue;
        };
        visit.followed += 1;
        if let Some(&seen) = numbers.get(&premise) {
            visit.lowest = visit.lowest.min(seen);
        } else {
            numbers.insert(premise, visits.len());
            path.push(visits.len());
            visits.push(Visit::new(forest, premise, visits.len()));
        }
    };

    // No premise leads out of the component, so any walk within it comes round.
    let (mut walk, mut places) =
        (vec![visits[root].item], FxHashMap::from_iter([(visits[root].item, 0)]));
    while let Some(&next) = visits[numbers[&walk[walk.len() - 1]]].premises.first() {
        if let Some(start) = places.insert(next, walk.len()) {
            walk.drain(..start);
            walk.push(next);
            break;
        }
        walk.push(next);
    }
    Error::Diverges { cycle: walk.into_iter().map(|item| forest.show(item)).collect() }
}

struct Visit {
    item: ItemId,
    /// The premises of its edges that have themselves diverged.
    premises: Vec<ItemId>,
    followed: usize,
    /// The earliest visit that it is known to reach.
    lowest: usize,
}

impl Visit {
    fn new<S: Semiring>(forest: &mut Forest<S>, item: ItemId, number: usize) -> Visit {
        let edges = forest.edges(item, &S::has_diverged);
        let premises = edges.into_iter().flat_map(|edge| edge.premises);
        let premises = premises.filter(|&premise| forest.value(premise).has_diverged()).collect();
        Visit { item, premises, followed: 0, lowest: number }
    }
}

impl<S: Semiring> Forest<'_, S> {
    /// The value of the input, or the cycle that keeps it from having one.
    #[inline(never)]
    pub fn goal_value(&mut self) -> Result<S, Error> {
        let value = self.solved.goal_value();
        if value.has_diverged() {
            let goal = self.solved.goal();
            return Err(explain(self, goal));
        }
        Ok(value)
    }

    /// The goal, if it is derivable.
    pub fn goal(&mut self) -> Result<Option<ItemId>, Error> {
        self.goal_value().map(|_| self.derivable_goal())
    }
}
