//! Reads the best derivation off the Viterbi values, breaking ties alike on every engine.

use rustc_hash::{FxHashMap, FxHashSet};

use super::output::{Presenter, Step};
use super::{Derivation, Edge, Forest};
use crate::error::Error;
use crate::logic::ItemId;
use crate::semiring::Viterbi;

/// Engines add the same logarithms in different orders. Edges this close to the best, relative to
/// its size, are tied with it.
const ROUNDING: f64 = 1e-12;

pub(crate) fn best(forest: &mut Forest<Viterbi>) -> Result<Option<Derivation>, Error> {
    let Some(goal) = forest.goal()? else { return Ok(None) };
    let chosen = choose(forest, goal);
    let step = |item: ItemId| {
        let edge = chosen.get(&item);
        Step {
            item,
            rule: edge.map(|edge| edge.rule),
            premises: edge.map_or(Vec::new(), |e| e.premises.clone()),
        }
    };
    Ok(Some(Presenter::new(forest).present(goal, step)))
}

/// Gives each item of the derivation the first of its best edges that does not lead round a cycle.
fn choose(forest: &mut Forest<Viterbi>, goal: ItemId) -> FxHashMap<ItemId, Edge> {
    let mut chosen: FxHashMap<ItemId, Edge> = FxHashMap::default();
    let mut on_path = FxHashSet::default();
    // Items that had no way out when last tried. Any newly chosen edge may give them one.
    let mut stuck = FxHashSet::default();
    let mut path: Vec<(ItemId, Vec<Edge>)> = Vec::new();
    let mut entering = (!forest.is_leaf(goal)).then_some(goal);
    loop {
        if let Some(item) = entering.take() {
            let best = forest.value(item).ln();
            let floor = best - ROUNDING * (1000.0 + best.abs());
            let mut edges = forest.edges(item, &|value| value.ln() >= floor);
            edges.reverse();
            on_path.insert(item);
            path.push((item, edges));
        }
        let Some((item, edges)) = path.last_mut() else { return chosen };
        let is_blocked = |premise: &ItemId| on_path.contains(premise) || stuck.contains(premise);
        while edges.pop_if(|edge| edge.premises.iter().any(&is_blocked)).is_some() {}

        let mut premises = edges.last().into_iter().flat_map(|edge| &edge.premises).copied();
        entering =
            premises.find(|premise| !chosen.contains_key(premise) && !forest.is_leaf(*premise));
        if entering.is_none() {
            on_path.remove(item);
            if let Some(edge) = edges.pop() {
                chosen.insert(*item, edge);
                stuck.clear();
            } else {
                stuck.insert(*item);
            }
            path.pop();
        }
    }
}
