//! Chooses the direction in which each store lays its items side by side.
//!
//! A step is vectorised if its variables can move so that, within one bucket, the head goes along
//! its store's direction and each premise goes along its own or stays where it is. The steps with
//! the most variables choose first.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use sorites_ir::{RelationId, StoreId};

use super::nest::{Motion, Space};
use crate::clause::{Clause, Item};
use crate::geometry::{Affine, small_vectors};
use crate::schedule::Scheduled;

/// A step with more free variables than this tries moving only the first of them.
const MAX_MOVING: usize = 9;

/// How each position column of a store changes from one lane to the next.
type Directions = BTreeMap<StoreId, Vec<i64>>;

pub(crate) struct Lanes {
    /// For the stores that some step has a wish for.
    pub directions: Directions,
    /// For each step. It is empty where the step is not vectorised.
    pub motions: Vec<Motion>,
}

/// The steps of a bucket parser that have vector kernels, in the order in which they choose.
pub(super) fn by_importance(scheduled: &Scheduled) -> Vec<usize> {
    let clause = |step: usize| &scheduled.clauses[scheduled.steps[step].clause];
    let is_written_out = |step: &usize| {
        scheduled.loops.iter().any(|looping| !looping.is_closure && looping.steps.contains(step))
    };
    let mut steps: Vec<_> = (0..scheduled.steps.len())
        .filter(|step| !clause(*step).body.premises.is_empty() && !is_written_out(step))
        .collect();
    steps.sort_by_key(|&step| Reverse(clause(step).domain.vars().len()));
    steps
}

/// Each of `steps` in turn takes the best motion that the choices before it allow.
pub(crate) fn choose(
    scheduled: &Scheduled,
    spaces: &[Space],
    store_of: &BTreeMap<RelationId, StoreId>,
    steps: Vec<usize>,
) -> Lanes {
    let clause = |step: usize| &scheduled.clauses[scheduled.steps[step].clause];

    let mut lanes =
        Lanes { directions: Directions::new(), motions: vec![Motion::new(); spaces.len()] };
    for step in steps {
        let (space, vars) = (&spaces[step], spaces[step].domain.vars());
        let candidates = small_vectors(vars.len().min(MAX_MOVING)).filter_map(|by| {
            let motion: Motion = vars.iter().copied().zip(by).filter(|&(_, by)| by != 0).collect();
            let directions =
                directions(clause(step), space, &motion, store_of, lanes.directions.clone())?;
            Some((awkwardness(space, &motion, &directions), motion, directions))
        });
        if let Some((_, motion, directions)) = candidates.min_by_key(|candidate| candidate.0) {
            (lanes.motions[step], lanes.directions) = (motion, directions);
        }
    }
    lanes
}

/// The directions with those that `motion` calls for, unless it conflicts with one already chosen.
fn directions(
    clause: &Clause,
    space: &Space,
    motion: &Motion,
    store_of: &BTreeMap<RelationId, StoreId>,
    mut directions: Directions,
) -> Option<Directions> {
    let moved = |item: &Item| -> Vec<i64> {
        let slope = |position: &Affine| {
            position.resolve(&space.solved).slope(|dim| motion.get(&dim).copied().unwrap_or(0))
        };
        item.positions.iter().map(slope).collect()
    };
    let stays = |item: &Item| moved(item).iter().all(|&by| by == 0);
    if stays(&clause.head) {
        return None;
    }
    for item in clause.body.premises.iter().chain([&clause.head]).filter(|item| !stays(item)) {
        let direction = moved(item);
        let chosen =
            directions.entry(store_of[&item.relation]).or_insert_with(|| direction.clone());
        if *chosen != direction || direction.iter().any(|by| by.abs() > 1) {
            return None;
        }
    }
    Some(directions)
}

/// A motion that few constraints notice gives long rows of equal length, and leaves a sum that the
/// kernels can run whole.
fn awkwardness(space: &Space, motion: &Motion, directions: &Directions) -> [usize; 3] {
    let moves = |dim| motion.get(&dim).copied().unwrap_or(0);
    let entries = || directions.values().flatten();
    [
        space.domain.constraints().filter(|constraint| constraint.slope(moves) != 0).count(),
        entries().filter(|&&by| by != 0).count(),
        entries().filter(|&&by| by < 0).count(),
    ]
}
