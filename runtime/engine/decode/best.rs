//! The k best derivations, each found only once those before it have been.
//!
//! A derivation is told by its *detours*: the places, in preorder, at which it takes an edge other
//! than the best. Its regret is the sum of theirs. Every derivation but the best follows from
//! exactly one that is no worse, by moving the last detour to the next edge or by adding a later
//! one. So there are no duplicates, and cycles need no care.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::ranking::Ranking;
use crate::core::error::Error;
use crate::core::items::ItemId;
use crate::core::semiring::Viterbi;
use crate::engine::forest::{Forest, Inference, unfold};

#[derive(Clone, Copy)]
struct Detour {
    place: usize,
    rank: usize,
    /// The index of the detour before it, if there is one.
    previous: Option<usize>,
}

/// The steps of the `k` best derivations, or of all if there are fewer.
pub(crate) fn k_best(forest: &mut Forest<Viterbi>, k: usize) -> Result<Vec<Vec<Inference>>, Error> {
    let Some(goal) = forest.goal()? else { return Ok(Vec::new()) };
    let (mut ranking, mut found, mut detours) =
        (Ranking::new(forest, k), Vec::new(), Vec::<Detour>::new());
    if k == 1 {
        return Ok(vec![unfold(goal, |item, _| ranking.best_edge(item))]);
    }
    // A regret and a last detour. Of equal regrets, the one that was found first comes first.
    let mut agenda = BinaryHeap::from([Reverse((0_u64, None))]);
    while found.len() < k
        && let Some(Reverse((regret, last))) = agenda.pop()
    {
        let steps = follow(&mut ranking, goal, &detours, last);
        if found.len() + 1 == k {
            found.push(steps);
            break;
        }
        let own: Option<Detour> = last.map(|last: usize| detours[last]);
        let later = (own.map_or(0, |own| own.place + 1)..steps.len()).map(|place| Detour {
            place,
            rank: 1,
            previous: last,
        });
        for detour in own.map(|own| Detour { rank: own.rank + 1, ..own }).into_iter().chain(later) {
            if let Some([taken, next]) =
                ranking.edges(steps[detour.place].item).get(detour.rank - 1..=detour.rank)
            {
                agenda.push(Reverse((regret + (next.regret - taken.regret), Some(detours.len()))));
                detours.push(detour);
            }
        }
        found.push(steps);
    }
    Ok(found)
}

fn follow(
    ranking: &mut Ranking,
    goal: ItemId,
    detours: &[Detour],
    last: Option<usize>,
) -> Vec<Inference> {
    let chain = std::iter::successors(last.map(|last| detours[last]), |detour| {
        Some(detours[detour.previous?])
    });
    let mut ahead: Vec<_> = chain.collect();
    unfold(goal, |item, place| {
        let rank = ahead.pop_if(|detour| detour.place == place).map_or(0, |detour| detour.rank);
        ranking.edges(item).get(rank).map(|ranked| ranked.edge.clone())
    })
}
