//! The M-step: from counts to weights, within each `normalize` group.

use std::sync::Arc;

use special::Gamma;

use super::settings::Settings;
use crate::core::model::Model;
use crate::core::term::Shape;
use crate::engine::algorithm::Algorithm;
use crate::engine::ground::Ground;

/// Lighter facts change no result, and products of them would leave the range of the fast kernels.
const NEGLIGIBLE: f64 = 1e-100;

impl Model {
    /// The same facts, with weights that sum to one as the `normalize` lines of these rules say.
    /// This turns counts into probabilities.
    pub fn normalized(&self, algorithm: &Algorithm) -> Model {
        // A model that the rules cannot read is refused when a parser is made from it.
        let Ok(model) = self.as_read_by(&algorithm.program) else { return self.clone() };
        let ground = Ground::new(&algorithm.program, &model);
        let all = groups_where(&ground, |_| true);
        let weights = maximise(&ground, model.weights.to_vec(), &all, &Settings::default());
        model.reweighed(Arc::new(
            weights.into_iter().map(|it| model.format.representable(it)).collect(),
        ))
    }
}

/// The groups in which `holds` is true of some fact that is not absent.
pub(super) fn groups_where(ground: &Ground, holds: impl Fn(usize) -> bool) -> Vec<bool> {
    let weights = &ground.parameters.weights;
    let totals = ground.groups().totals(|fact| f64::from(weights[fact] > 0.0 && holds(fact)));
    totals.into_iter().map(|total| total > 0.0).collect()
}

/// Turns the count of each fact into its new weight. Outside the groups that are `chosen`, facts
/// keep the weights that they have.
pub(super) fn maximise(
    ground: &Ground,
    mut counts: Vec<f64>,
    chosen: &[bool],
    settings: &Settings,
) -> Vec<f64> {
    const GONE: f64 = -1.0;
    let (groups, weights, symbols) =
        (ground.groups(), &ground.parameters.weights, ground.terms.symbols());
    for (fact, _, arguments) in ground.parameters.iter().filter(|_| settings.prune > 0.0) {
        let mut words =
            arguments.iter().filter(|&&it| matches!(symbols.shape(it), Shape::String(_)));
        if counts[fact.index()] < settings.prune && words.nth(1).is_some() {
            counts[fact.index()] = GONE;
        }
    }
    let is_kept = |fact: usize, count: f64| weights[fact] > 0.0 && count != GONE;
    let totals =
        groups.totals(|it| if is_kept(it, counts[it]) { counts[it] + settings.prior } else { 0.0 });
    for (fact, count) in counts.iter_mut().enumerate() {
        *count = match groups.of(fact).filter(|&group| chosen[group]) {
            None => weights[fact],
            Some(group) if is_kept(fact, *count) => {
                weight(*count + settings.prior, totals[group] + settings.reserve, settings)
            }
            Some(_) => 0.0,
        };
    }
    counts
}

fn weight(count: f64, total: f64, settings: &Settings) -> f64 {
    let weight = if settings.variational {
        (count.digamma() - total.digamma()).exp()
    } else {
        count / total
    };
    // A prior rules nothing out.
    if weight >= NEGLIGIBLE { weight } else { NEGLIGIBLE * f64::from(settings.prior > 0.0) }
}
