//! Finds the loops that should run twice, the first time only to fetch what the second will read (group prefetching).
//!
//! Each state of a large automaton finds its arcs in another cache line. A processor overlaps such waits only among the few hundred
//! instructions that it has in flight, and those cover a few turns of a loop that also adds to a sparse store.

use super::estimates::Estimates;
use super::nest::{Binder, Nest, Prefetch, Scan};
use super::query::Source;

/// A table with more rows than this is unlikely to stay in the nearer caches.
const MANY_ROWS: f64 = 1e4;
/// With fewer turns, a second loop costs more than it saves.
const SOME_TURNS: f64 = 2.0;

/// The innermost that a nest could have, and whether it is expected to pay.
pub(super) fn find(nest: &Nest, estimates: &Estimates) -> Option<(Prefetch, bool)> {
    let loops = Vec::from_iter(nest.loops());
    loops.windows(2).rev().find_map(|places| {
        let (around, scan) = (places[0], places[1]);
        let Binder::Scan(_, Scan { source: Source::Table(table), .. }, key) = &nest.binders[scan]
        else {
            return None;
        };
        let moving = nest.bound_from(around);
        let pays = estimates.rows(*table) > MANY_ROWS
            && nest.growths[around] >= SOME_TURNS
            && key.iter().any(|sum| sum.vars().any(|it| moving.contains(&it)));
        Some((Prefetch { around, scan }, pays))
    })
}
