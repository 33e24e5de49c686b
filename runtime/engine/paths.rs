//! Combines the derivations of the paths of a lattice, where the rules parse each by itself.

use crate::core::derivation::Derivation;
use crate::core::error::Error;
use crate::core::input::Input;
use crate::core::random::Random;
use crate::core::semiring::{Inside, Semiring};
use crate::core::sorting;

/// A path, and the logarithm of its weight.
type Path = (Input, f64);

/// Draws a derivation of one path, from a seed.
type Sampler<'a> = &'a dyn Fn(&Input, u64) -> Result<Vec<Derivation>, Error>;

/// A derivation of a path, as one of the lattice.
fn along((path, log_weight): &Path, mut derivation: Derivation) -> Derivation {
    derivation.log_weight += log_weight;
    derivation
        .paths
        .get_or_insert_with(|| path.sentences().into_iter().map(<[_]>::to_vec).collect());
    derivation
}

/// The `k` best of all, from the best of each path.
pub(crate) fn k_best(
    paths: &[Path],
    k: usize,
    best: &dyn Fn(&Input) -> Result<Vec<Derivation>, Error>,
) -> Result<Vec<Derivation>, Error> {
    let mut found = Vec::new();
    for path in paths {
        found.extend(best(&path.0)?.into_iter().map(|it| along(path, it)));
        sorting::sort_by(&mut found, |a, b| b.log_weight.total_cmp(&a.log_weight));
        found.truncate(k);
    }
    Ok(found)
}

/// Draws paths by their `posteriors`, and then a derivation of each.
pub(crate) fn samples(
    paths: &[Path],
    posteriors: &[f64],
    count: usize,
    seed: u64,
    draw: Sampler,
) -> Result<Vec<Derivation>, Error> {
    let (mut random, mut found) = (Random::new(seed, 0), Vec::new());
    let Some(last) = posteriors.iter().rposition(|&it| it > 0.0) else { return Ok(found) };
    for _ in 0..count {
        let mut left = random.uniform();
        let is_drawn = |posterior: &f64| {
            left -= posterior;
            left <= 0.0
        };
        let path = &paths[posteriors.iter().position(is_drawn).unwrap_or(last)];
        found.extend(
            draw(&path.0, random.uniform().to_bits())?.into_iter().map(|it| along(path, it)),
        );
    }
    Ok(found)
}

/// The logarithm of the total of some weights, which are given as logarithms, and the part that each
/// has of it.
pub(crate) fn shares(log_weights: &[f64]) -> (f64, Vec<f64>) {
    let weights =
        log_weights.iter().filter(|it| it.is_finite()).map(|&it| Inside::from_log_weight(it));
    let total = weights.fold(Inside::zero(), |sum, it| sum.plus(&it)).ln();
    let share = |it: &f64| if it.is_finite() { (it - total).exp() } else { 0.0 };
    (total, log_weights.iter().map(share).collect())
}
