//! Sets the weights of the features for BLEU on a development set, by minimum risk training (Smith and Eisner, 2006).
//!
//! Each round translates the set, and adds the best translations of each sentence to a pool. Scores make a distribution over a
//! sentence's pool, and so give expected counts of matches. The weights then climb the BLEU of those counts. Unlike the BLEU of the
//! best translations, which MERT climbs, that is smooth, so the result depends little on where the search starts.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use sorites_runtime::Error;

use super::checkpoints::Checkpoints;
use super::stage::Stage;
use crate::metrics::{BleuCounts, References};
use crate::model::Features;
use crate::spelling;
use crate::translator::Translator;

/// How many translations of a sentence each round finds.
const TRANSLATIONS: usize = 100;
const STEPS: usize = 60;
/// What it costs to move the weights a distance of one in a round. The pool says little of weights that are far from those that filled it.
const CAUTION: f64 = 0.001;
/// See [`BleuCounts::slopes`].
const SOFTNESS: f64 = 0.003;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Candidate {
    features: Features,
    counts: BleuCounts,
}

pub(super) struct Tuning<'a> {
    /// Each source with its reference.
    pub development: &'a [[String; 2]],
    pub checkpoints: &'a Checkpoints,
    /// Tells the models of one run apart. It is empty for the main one.
    pub name: &'a str,
}

impl Tuning<'_> {
    /// Leaves a translator with the weights under which the set had the best BLEU.
    pub fn run(
        &self,
        translator: &mut Translator,
        rounds: usize,
        observe: &mut dyn FnMut(Stage),
    ) -> Result<(), Error> {
        let Tuning { development, checkpoints, name } = self;
        let (mut pools, mut best) =
            (vec![Vec::new(); development.len()], (f64::NEG_INFINITY, translator.weights));
        for round in 0..=rounds {
            let k = if round < rounds { TRANSLATIONS } else { 1 };
            let lists: Vec<Vec<Candidate>> = checkpoints
                .stage(&format!("tuning-{round}-{name}"), || {
                    development.par_iter().map(|pair| candidates(translator, pair, k)).collect()
                })?;
            let mut counts = BleuCounts::default();
            lists.iter().filter_map(|it| it.first()).for_each(|it| counts.add(1.0, &it.counts));
            let (bleu, subject) = (counts.bleu(), format!("tuning {name}"));
            observe(Stage::new(format!(
                "{}, round {round} of {rounds}: BLEU {bleu:.2} on the development set",
                subject.trim_end()
            )));
            if bleu > best.0 {
                best = (bleu, translator.weights);
            }
            if round < rounds {
                pools.par_iter_mut().zip(lists).for_each(|(pool, list)| merge(pool, list));
                translator.weights = climb(&pools, translator.weights);
            }
        }
        translator.weights = best.1;
        Ok(())
    }
}

/// Those that copy more words than the best one are left out, since no weights would choose them.
fn candidates(
    translator: &Translator,
    [source, reference]: &[String; 2],
    k: usize,
) -> Result<Vec<Candidate>, Error> {
    let (found, reference) = (translator.k_best(source, k)?, spelling::in_text(reference));
    let reference = [reference.split_whitespace().collect()];
    let references = References::new(&reference);
    let likely = found.iter().filter(|it| it.copies == found[0].copies);
    Ok(Vec::from_iter(likely.map(|it| Candidate {
        features: it.features,
        counts: references.compare(&Vec::from_iter(it.text.split_whitespace())),
    })))
}

fn merge(pool: &mut Vec<Candidate>, mut list: Vec<Candidate>) {
    list.retain(|it| !pool.contains(it));
    pool.extend(list);
}

/// By Rprop: each weight moves the way of its slope, in steps that grow until the slope changes its sign.
fn climb(pools: &[Vec<Candidate>], start: Features) -> Features {
    let (mut weights, mut steps, mut before) = (start, Features([0.02; _]), Features::default());
    for _ in 0..STEPS {
        let mut slopes = gradient(pools, &weights);
        slopes.add(-CAUTION, &weights);
        slopes.add(CAUTION, &start);
        for (place, slope) in slopes.0.iter_mut().enumerate() {
            if *slope * before.0[place] < 0.0 {
                (steps.0[place], *slope) = (steps.0[place] / 2.0, 0.0);
            } else if *slope != 0.0 {
                steps.0[place] *= if before.0[place] == 0.0 { 1.0 } else { 1.2 };
                weights.0[place] += steps.0[place].copysign(*slope);
            }
        }
        before = slopes;
    }
    weights
}

/// That of the logarithm of the BLEU of the expected counts. Sums are made in a fixed order, so threads do not change it.
fn gradient(pools: &[Vec<Candidate>], weights: &Features) -> Features {
    let distributions: Vec<_> = pools.par_iter().map(|pool| distribution(pool, weights)).collect();
    let mut total = BleuCounts::default();
    distributions.iter().for_each(|it| total.add(1.0, &it.1));
    let slopes = total.slopes(SOFTNESS);
    let parts = pools.par_iter().zip(&distributions).map(|(pool, (probabilities, expected))| {
        let (mut part, mean) = (Features::default(), slopes.dot(expected));
        for (candidate, probability) in pool.iter().zip(probabilities) {
            part.add(probability * (slopes.dot(&candidate.counts) - mean), &candidate.features);
        }
        part
    });
    let mut gradient = Features::default();
    parts.collect::<Vec<_>>().iter().for_each(|part| gradient.add(1.0, part));
    gradient
}

/// The probability of each candidate, and the expected counts.
fn distribution(pool: &[Candidate], weights: &Features) -> (Vec<f64>, BleuCounts) {
    let mut numbers = Vec::from_iter(pool.iter().map(|it| weights.dot(&it.features)));
    let best = numbers.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    numbers.iter_mut().for_each(|it| *it = (*it - best).exp());
    let (total, mut expected) = (numbers.iter().sum::<f64>(), BleuCounts::default());
    for (candidate, probability) in pool.iter().zip(&mut numbers) {
        *probability /= total;
        expected.add(*probability, &candidate.counts);
    }
    (numbers, expected)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gradient_equals_finite_differences() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut candidate = || {
            let counts = [8.0, 5.0, 3.0, 1.0, 12.0, 11.0, 10.0, 9.0, 20.0]
                .map(|it| 1e3 * (it + random.f64()));
            Candidate {
                features: Features(std::array::from_fn(|_| random.f64())),
                counts: BleuCounts(counts),
            }
        };
        let pools = Vec::from_iter((0..4).map(|_| Vec::from_iter((0..5).map(|_| candidate()))));
        let objective = |weights: &Features| {
            let mut total = BleuCounts::default();
            pools.iter().for_each(|pool| total.add(1.0, &distribution(pool, weights).1));
            total.bleu().ln()
        };
        let weights = Features::initial_weights();
        for (place, slope) in gradient(&pools, &weights).0.into_iter().enumerate() {
            let [low, high] = [-1e-5, 1e-5].map(|step| {
                let mut moved = weights;
                moved.0[place] += step;
                objective(&moved)
            });
            assert!(
                slope.abs() > 1e-6 && ((high - low) / 2e-5 - slope).abs() < 1e-3 * slope.abs(),
                "{place}"
            );
        }
    }
}
