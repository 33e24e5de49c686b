//! Maximum-posterior decoding: the derivation whose outputs are likeliest to be right.
//!
//! Each constituent, link or other output gains its posterior less one half. The greatest total has
//! the fewest outputs that are expected to be wrong or missing.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use sorites_ir::{RelationId, Role};

use super::output::Outputs;
use crate::core::error::Error;
use crate::core::items::ItemId;
use crate::core::semiring::{Inside, Semiring};
use crate::core::term::Term;
use crate::engine::forest::{Edge, Forest, Inference, unfold};
use crate::engine::marginals::Marginals;

/// Edges with a lower posterior are not tried, but for the heaviest into each item.
const LIKELY_EDGE: f64 = 1e-4;
/// Items with a lower posterior add nothing to that of an output.
const LIKELY_ITEM: f64 = 1e-8;
/// Gains this close are tied, and the earlier edge wins.
const ROUNDING: f64 = 1e-9;

/// The posteriors of the likely items, and of the outputs that they give.
pub(crate) struct Posteriors {
    items: FxHashMap<(RelationId, Vec<Term>), f64>,
    outputs: FxHashMap<String, f64>,
}

impl Posteriors {
    pub fn new(marginals: &Marginals, outputs: &Outputs) -> Posteriors {
        let mut posteriors =
            Posteriors { items: FxHashMap::default(), outputs: FxHashMap::default() };
        for relation in [Role::Parameter, Role::Example, Role::Computed, Role::Model, Role::Chart]
            .into_iter()
            .flat_map(|role| outputs.program.relations_with(role))
        {
            for (arguments, value, reverse) in marginals.items(relation, LIKELY_ITEM) {
                let posterior = value.times(&reverse).to_f64();
                for output in outputs.matches(relation, &arguments) {
                    *posteriors.outputs.entry(output.show()).or_default() += posterior;
                }
                posteriors.items.insert((relation, arguments), posterior);
            }
        }
        posteriors
    }
}

/// `None` if there is no parse, or if the likely edges only lead round cycles.
pub(crate) fn consensus(
    forest: &mut Forest<Inside>,
    posteriors: &Posteriors,
) -> Result<Option<Vec<Inference>>, Error> {
    let Some(goal) = forest.goal()? else { return Ok(None) };
    let outputs = Outputs::new(forest.ground, forest.input);
    // The gain and the edge of each item that has been reached. One that is still open has neither,
    // so no edge leads back to it.
    let mut best: FxHashMap<ItemId, Option<(f64, Option<Edge>)>> = FxHashMap::default();
    let mut tasks = vec![(goal, None)];
    while let Some((item, edges)) = tasks.pop() {
        let (relation, arguments) = forest.item(item);
        let Some(edges): Option<Vec<Edge>> = edges else {
            if let Entry::Vacant(unseen) = best.entry(item) {
                let posterior =
                    posteriors.items.get(&(relation, arguments.to_vec())).copied().unwrap_or(0.0);
                let edges: Vec<_> = forest
                    .shares(item, LIKELY_EDGE / posterior)
                    .into_iter()
                    .map(|share| share.1)
                    .collect();
                unseen.insert(None);
                tasks.push((item, Some(edges.clone())));
                tasks.extend(
                    edges
                        .iter()
                        .flat_map(|edge| &edge.premises)
                        .rev()
                        .map(|&premise| (premise, None)),
                );
            }
            continue;
        };
        let gain = |output: String| {
            posteriors.outputs.get(&output).map_or(0.0, |posterior| posterior.min(1.0)) - 0.5
        };
        let own: f64 = outputs.matches(relation, arguments).map(|output| gain(output.show())).sum();
        let totals = edges.into_iter().filter_map(|edge| {
            let below: Option<f64> =
                edge.premises.iter().map(|premise| Some(best[premise].as_ref()?.0)).sum();
            Some((own + below?, Some(edge)))
        });
        let chosen =
            totals.reduce(|first, later| if later.0 > first.0 + ROUNDING { later } else { first });
        best.insert(item, chosen.or(forest.is_leaf(item).then_some((own, None))));
    }
    Ok(best[&goal].is_some().then(|| unfold(goal, |item, _| best[&item].as_ref()?.1.clone())))
}
