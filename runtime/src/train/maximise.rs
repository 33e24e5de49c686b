//! The M-step: from counts to weights, within each `normalize` group.

use super::Settings;
use crate::ground::Ground;

/// Lighter facts change no result, and products of them would leave the range of the fast kernels.
const NEGLIGIBLE: f64 = 1e-100;

/// Replaces the weights of the groups for which `is_used` holds of some fact. All slices are by the
/// facts of the model.
pub(super) fn maximise(
    ground: &Ground,
    counts: &[f64],
    is_used: impl Fn(usize) -> bool,
    settings: &Settings,
    weights: &mut [f64],
) {
    let groups = ground.groups();
    let uses = groups.totals(ground.facts.iter().map(|&fact| f64::from(is_used(fact))));
    let totals = groups.totals(ground.facts.iter().map(|&fact| counts[fact] + settings.prior));
    for (&fact, group) in ground.facts.iter().zip(&groups.of) {
        let Some(group) = group.filter(|&group| uses[group] > 0.0) else { continue };
        let (count, total) = (counts[fact] + settings.prior, totals[group]);
        let weight = if settings.variational {
            (digamma(count) - digamma(total)).exp()
        } else {
            count / total
        };
        // A prior rules nothing out.
        weights[fact] = if weight >= NEGLIGIBLE {
            weight
        } else {
            NEGLIGIBLE * f64::from(settings.prior > 0.0)
        };
    }
}

/// Makes the weights sum to one in each group for which `is_chosen` holds of some fact.
pub(super) fn normalise(ground: &Ground, is_chosen: impl Fn(usize) -> bool, weights: &mut [f64]) {
    let counts = weights.to_vec();
    maximise(ground, &counts, is_chosen, &Settings::default(), weights);
}

/// The derivative of the logarithm of the gamma function, for a positive argument.
fn digamma(mut x: f64) -> f64 {
    // Climb to where the asymptotic series is good to the last digit.
    let mut climbed = 0.0;
    while x < 20.0 {
        climbed += 1.0 / x;
        x += 1.0;
    }
    let series = [1.0 / 12.0, -1.0 / 120.0, 1.0 / 252.0, -1.0 / 240.0, 1.0 / 132.0];
    x.ln()
        - 0.5 / x
        - series.iter().rfold(0.0, |later, coefficient| (coefficient + later) / (x * x))
        - climbed
}
