//! Coarse-to-fine search: the same rules are first run over classes of labels, and only the likely nodes are then
//! filled in with the labels themselves.

use std::f64::consts::LN_2;
use std::sync::Arc;

use sorites_ir::RelationId;

use super::coarse_model;
use super::filled::Filled;
use super::instance::Instance;
use super::partial::{self, Partial, Values};
use super::pruned::{self, Blocks, Choice, Objective, Projection};
use crate::core::error::Error;
use crate::core::semiring::{Inside, Semiring, Viterbi};
use crate::engine::numeric::{Scaled, SumProduct, Wanted};
use crate::engine::reverse::{Counting, Reversible};
use crate::engine::tables::Label;

/// A threshold that leaves no parse is multiplied by each of these in turn. After the last, nothing is pruned.
const LOOSENINGS: [f64; 3] = [1.0, 1e-3, 1e-9];

/// The coarse pass over one input, with its posteriors.
pub(super) struct Coarse<'a> {
    filled: Filled<'a, Inside>,
    threshold: f64,
}

impl<S: Semiring> Instance<'_, S> {
    fn coarse_blocks(&self) -> &Blocks {
        let (plan, labels) = (&self.engine.parser.plan, &self.tables.labels);
        self.tables.blocks.get_or_init(|| {
            let symbols = self.input.symbols(&self.ground.terms);
            Blocks::new(plan, labels, Projection::coarse(plan, labels, self.ground, symbols))
        })
    }

    /// For each label, whether it is one of a relation of the author's that `accepts`.
    fn labels_where(&self, accepts: &dyn Fn(RelationId) -> bool) -> Vec<bool> {
        let (labels, homes) = (&self.tables.labels, &self.engine.parser.plan.homes);
        let mut found = vec![false; labels.count()];
        for home in homes.iter().filter(|home| accepts(home.relation)) {
            let count = labels.numbering.derived.items.of(home.labels).len();
            found[labels.numbering.first(home.labels).index()..][..count].fill(true);
        }
        found
    }
}

impl<'a> Coarse<'a> {
    /// `None` if a sum diverges, so that there are no posteriors.
    pub fn new(fine: Instance<'a, Inside>, threshold: f64) -> Result<Option<Self>, Error> {
        let weights = fine
            .weights
            .coarse
            .get_or_init(|| Arc::new(coarse_model::weights(&fine, fine.coarse_blocks())));
        let mut filled =
            Filled::new(Instance { weights: weights.clone(), wanted: Wanted::Guides, ..fine })?;
        if filled.total().has_diverged() {
            return Ok(None);
        }
        if !filled.total().is_zero() {
            filled.reverse(Counting::Nothing)?;
        }
        Ok(Some(Coarse { filled, threshold }))
    }

    /// The nodes whose posteriors reach a threshold, and whether there are any others. Conditions have no
    /// posteriors, and a partial result has all the edges that the author's items allow, so those are never dropped.
    fn likely(&self, threshold: f64) -> (Vec<Choice>, bool) {
        let (instance, mut chosen, mut has_dropped) = (&self.filled.instance, Vec::new(), false);
        let (program, stores) = (&instance.ground.program, &instance.engine.parser.plan.stores);
        let may_drop = instance.labels_where(&|relation| !program.relation(relation).boolean);
        let has_conditions = stores.iter().any(|it| it.boolean);
        self.filled.each_posterior(&mut |store, class, cell, posterior| {
            // An item that is in no derivation may still be what makes a condition true.
            let may_be_needed = has_conditions && posterior == 0.0;
            if posterior < threshold && may_drop[class.index()] && !may_be_needed {
                return has_dropped |= posterior > 0.0;
            }
            let exponent =
                if stores[store].boolean { 0.0 } else { self.filled.get(class, cell).ln() / LN_2 };
            chosen.push(Choice { store, cell, class, exponent: exponent as i64 });
        });
        (chosen, has_dropped)
    }

    /// What `solve` makes of the nodes for the first threshold that leaves a parse.
    fn loosening<R>(
        &self,
        solve: &dyn Fn(Vec<Choice>) -> Result<Option<R>, Error>,
    ) -> Result<Option<R>, Error> {
        for factor in LOOSENINGS {
            let (chosen, has_dropped) = self.likely(self.threshold * factor);
            let found = solve(chosen)?;
            if found.is_some() && has_dropped {
                self.filled.instance.input.note_pruned();
            }
            if found.is_some() || !has_dropped {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// The fine chart.
    pub fn refine<S: Semiring>(&self, instance: Instance<'a, S>) -> Result<Filled<'a, S>, Error> {
        let partial = Partial::new(&instance, instance.coarse_blocks())?;
        if self.filled.total().is_zero() {
            let chart = partial.workspace;
            return Ok(Filled::partly(instance, chart, None));
        }
        if S::ENCODING.is_some_and(|it| it.rescale.is_some()) {
            if let Some(values) = self.loosening(&|chosen| partial.solve_in_floats(chosen))? {
                let chart = partial.into_chart(&values, &|it, exponent| {
                    Scaled { float: it.0, exponent }.value()
                })?;
                return Ok(Filled::partly(instance, chart, Some(values)));
            }
        } else if let Some(values) = self.loosening(&|chosen| partial.solve(chosen))? {
            let chart = partial.into_chart(&values, &|it, _| it.clone())?;
            return Ok(Filled::partly(instance, chart, None));
        }
        drop(partial);
        Filled::new(instance)
    }

    /// The chart of best weights within the classes of the derivation that an objective prefers. Where no labels fit
    /// those classes together, it is the [fine chart](Coarse::refine).
    pub fn decode(
        &self,
        inside: Instance<'a, Inside>,
        best: Instance<'a, Viterbi>,
        objective: Objective,
    ) -> Result<Filled<'a, Viterbi>, Error> {
        let sums = Partial::new(&inside, inside.coarse_blocks())?;
        let values = match self.filled.total().is_zero() {
            true => None,
            false => self.loosening(&|chosen| sums.solve_in_floats(chosen))?,
        };
        let chosen = values.and_then(|values| best_nodes(&sums, &values, objective));
        let partial = Partial::new(&best, best.coarse_blocks())?;
        let Some(values) = chosen.map(|chosen| partial.solve(chosen)).transpose()?.flatten() else {
            drop(partial);
            return self.refine(best);
        };
        let chart = partial.into_chart(&values, &|it, _| *it)?;
        Ok(Filled::partly(best, chart, None))
    }
}

fn best_nodes(
    partial: &Partial<Inside>,
    values: &Values<SumProduct>,
    objective: Objective,
) -> Option<Vec<Choice>> {
    let (instance, Values { sums, axioms, all, goal }) = (partial.instance, values);
    let solution = partial::solution(sums, partial.blocks, instance.weights.sum_product.as_ref()?);
    let reverse = solution.backward(all, *goal, None);
    let outputs = &instance.ground.program.outputs;
    let is_output =
        instance.labels_where(&|relation| outputs.iter().any(|it| it.from.relation == relation));
    let goal = sums.nodes.all.iter().position(|node| node.values.contains(goal))?;
    pruned::best_nodes(
        &solution,
        [axioms, all, &reverse],
        goal,
        (objective, &|it: Label| is_output[it.index()]),
    )
}
