//! Draws derivations in proportion to their weights.

use rustc_hash::FxHashMap;

use crate::core::error::Error;
use crate::core::items::ItemId;
use crate::core::random::Random;
use crate::core::semiring::Inside;
use crate::engine::forest::{Edge, Forest, Inference, unfold};

/// The steps of `count` independent samples, or of none if there is no parse.
pub(crate) fn samples(
    forest: &mut Forest<Inside>,
    count: usize,
    mut random: Random,
) -> Result<Vec<Vec<Inference>>, Error> {
    let Some(goal) = forest.goal()? else { return Ok(Vec::new()) };
    // The edges into each item, each with the probability of it or an earlier one.
    let mut choices: FxHashMap<ItemId, Vec<(f64, Edge)>> = FxHashMap::default();
    let mut choose = |item, _| {
        let choices = choices.entry(item).or_insert_with(|| {
            let accumulate = |so_far: &mut f64, (share, edge)| {
                *so_far += share;
                Some((*so_far, edge))
            };
            forest.shares(item, 0.0).into_iter().scan(0.0, accumulate).collect()
        });
        let drawn = choices.last()?.0 * random.uniform();
        Some(choices[choices.partition_point(|choice| choice.0 < drawn)].1.clone())
    };
    Ok((0..count).map(|_| unfold(goal, &mut choose)).collect())
}
