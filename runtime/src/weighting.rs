//! The weights of a model in one semiring.

use std::sync::OnceLock;

use crate::error::Error;
use crate::ground::Ground;
use crate::logic::ItemId;
use crate::pool::Cache;
use crate::semiring::Semiring;

/// Rounded probabilities may add up to this.
const ABOUT_ONE: f64 = 1.001;

pub(crate) struct Weighting<S> {
    /// The value of each item that depends on the model alone, by its number.
    pub values: Vec<S>,
    /// What the engine makes of those, for every input.
    pub tables: Cache,
    /// The numbers that the parameters' values stand for, if they stand for any.
    weights: Option<Vec<f64>>,
    is_normalized: OnceLock<bool>,
}

impl<S: Semiring> Weighting<S> {
    /// From a positive weight for each parameter.
    pub fn from_weights(ground: &Ground, weights: &[f64]) -> Result<Self, Error> {
        let values = weights.iter().map(|&weight| S::from_weight(weight)).collect();
        Ok(Weighting { weights: Some(weights.to_vec()), ..Weighting::from_values(ground, values)? })
    }

    /// From a value for each parameter.
    pub fn from_values(ground: &Ground, mut values: Vec<S>) -> Result<Self, Error> {
        values.extend(ground.derived.values(&values, &ground.program.rules)?);
        Ok(Weighting {
            values,
            tables: Cache::default(),
            weights: None,
            is_normalized: OnceLock::new(),
        })
    }

    /// The weight of a leaf of a derivation, which is one unless it is a parameter.
    pub fn weight(&self, leaf: ItemId) -> f64 {
        self.weights.as_ref().and_then(|weights| weights.get(leaf.index())).copied().unwrap_or(1.0)
    }

    /// Whether the weights are probabilities, in the sense of the rules' `normalize` lines.
    pub fn is_normalized(&self, ground: &Ground) -> bool {
        *self.is_normalized.get_or_init(|| {
            let (Some(weights), groups) = (&self.weights, ground.groups()) else { return false };
            groups.of.iter().all(Option::is_some)
                && groups.totals(weights.iter().copied()).iter().all(|&total| total <= ABOUT_ONE)
                && ground.program.rules.iter().all(|rule| rule.weight <= 1.0)
        })
    }
}
