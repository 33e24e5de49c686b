//! A* for a dense chart, where the rules give no estimate.
//!
//! The estimate is the chart itself in low precision. With each log weight rounded up to a 16-bit integer, a vector holds
//! four times as many cells, and the result is a bound that is never too low and seldom much too high. The search then goes
//! down from the goal, and only the few items whose bounds allow a place in the best derivation get exact values.

mod bounds;
mod descent;
mod kernel;

use self::bounds::Bounds;
use super::filled::Filled;
use super::instance::Instance;
use super::partial::Partial;
use super::pruned::{Blocks, Index, Projection};
use crate::core::error::Error;
use crate::core::semiring::Semiring;
use crate::engine::numeric::{FloatSemiring, MaxSum};

/// The bounds are first scaled for log weights down to the first of these for each token, and then for the second.
const RANGES: [f64; 2] = [10.0, 80.0];
/// Derivations that are this close to the best must be found too, since they may be tied with it.
const TIED: f64 = 1e-5;

/// A chart that has the best derivations. It has all others too if the bounds are of no use: because the rules have
/// conditions on items, because a weight is above one or too far below, or because very many derivations are tied.
pub(super) fn fill<S: Semiring>(instance: Instance<S>) -> Result<Filled<S>, Error> {
    let (plan, labels) = (&instance.engine.parser.plan, &instance.tables.labels);
    let (Some(weights), Some(encode)) = (&instance.weights.max_sum, MaxSum::encoder::<S>()) else {
        return Filled::new(instance);
    };
    let blocks = instance
        .tables
        .blocks
        .get_or_init(|| Blocks::new(plan, labels, Projection::identity(labels)));
    let index = instance.tables.index.get_or_init(|| Index::new(plan, blocks));
    let partial = Partial::new(&instance, blocks)?;
    let log_weight = |value: &S| encode(value).map_or(f64::INFINITY, |it| it.0);
    let axioms = Vec::from_iter(partial.axioms.iter().map(|it| it.with(log_weight(&it.value))));
    let goal = instance
        .goal()
        .zip(instance.goal_store())
        .filter(|_| plan.stores.iter().all(|it| !it.boolean));
    let tokens = instance.input.lengths.iter().sum::<i64>() as f64 + 6.0;
    let mut bounds = instance.engine.workspaces.take::<Bounds>();
    for (((label, cell), store), range) in
        goal.into_iter().flat_map(|goal| RANGES.map(|it| (goal, it)))
    {
        let model = bounds::Model { parser: &instance.engine.parser, blocks, index, weights };
        let (directory, order) = (&partial.workspace.chart.directory, &partial.workspace.order);
        if !bounds.fill(&model, directory, (instance.input, order), &axioms, range * tokens)? {
            break;
        }
        // Each weight in a derivation is rounded up by half a unit on average, and a token has about three.
        let mut floor = bounds.get(store, label, cell) - 3.0 * tokens * bounds.unit();
        for _ in 0..3 {
            let Some(chosen) = descent::choose(&bounds, &model, (store, label, cell), floor) else {
                break;
            };
            let values = partial.solve(chosen)?;
            let best = values.as_ref().map_or(f64::NEG_INFINITY, |it| log_weight(&it.all[it.goal]));
            if let Some(values) = values.filter(|_| best - TIED >= floor) {
                let chart = partial.into_chart(&values, &|it, _| it.clone())?;
                return Ok(Filled::partly(instance, chart, None));
            }
            floor = (best - 2.0 * TIED).max(floor - 12.0 * tokens * bounds.unit());
        }
    }
    drop((partial, bounds));
    Filled::new(instance)
}
