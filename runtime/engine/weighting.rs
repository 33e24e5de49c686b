//! The weights of a model in one semiring.

use crate::core::input::Input;
use crate::engine::numeric::Circumstances;
use crate::engine::numeric::Wanted;
use crate::engine::numeric::{LARGEST_ORDINARY, ModelWeights};
use std::convert::Infallible;
use std::sync::{Arc, OnceLock};

use crate::core::error::Error;
use crate::core::items::ItemId;
use crate::core::pool::Cache;
use crate::core::semiring::Semiring;
use crate::engine::ground::Ground;
use crate::engine::numeric::FloatSemiring;

/// Rounded probabilities may add up to this.
const ABOUT_ONE: f64 = 1.001;

/// The value of each fact.
#[derive(Clone, Debug)]
pub(crate) enum FactValues<S> {
    /// Made from the model's own weights as they are needed, so that a large model is held once.
    Weights(Arc<Vec<f64>>),
    Given(Arc<Vec<S>>),
}

impl<S: Semiring> FactValues<S> {
    /// The value of a fact that is not absent.
    #[inline(always)]
    pub fn get(&self, fact: ItemId) -> S {
        match self {
            FactValues::Weights(weights) => S::from_weight(weights[fact.index()]),
            FactValues::Given(values) => values[fact.index()].clone(),
        }
    }

    /// The same as floats, if every one can be.
    fn encode<F: FloatSemiring>(&self) -> Option<FactValues<F>> {
        let encode = F::encoder::<S>()?;
        let values: Option<_> = match self {
            FactValues::Given(values) => values.iter().map(encode).collect(),
            FactValues::Weights(weights) => {
                let float = |&weight: &f64| match weight > 0.0 {
                    true => encode(&S::from_weight(weight)),
                    false => Some(F::zero()),
                };
                if weights.iter().all(|it| *it == 0.0 || float(it) == Some(F::from_weight(*it))) {
                    return Some(FactValues::Weights(weights.clone()));
                }
                weights.iter().map(float).collect()
            }
        };
        values.map(|values| FactValues::Given(Arc::new(values)))
    }
}

pub(crate) struct Weighting<S> {
    pub facts: FactValues<S>,
    /// The values of the items that depend on the facts alone, and the number of the first.
    pub derived: Vec<S>,
    first: usize,
    /// What the engine makes of those, for every input.
    pub tables: Cache,
    floats: Cache,
    is_normalized: OnceLock<bool>,
    are_ordinary: OnceLock<bool>,
}

impl<S: Semiring> Weighting<S> {
    /// From the weights of the model.
    pub fn new(ground: &Ground) -> Result<Self, Error> {
        let (weights, mut logarithms) =
            (&ground.parameters.weights, ground.parameters.logarithms().peekable());
        if logarithms.peek().is_none() {
            return Weighting::from_values(ground, FactValues::Weights(weights.clone()));
        }
        let value = |&weight: &f64| if weight > 0.0 { S::from_weight(weight) } else { S::zero() };
        let mut values = Vec::from_iter(weights.iter().map(value));
        logarithms.for_each(|(fact, log_weight)| values[fact] = S::from_log_weight(log_weight));
        Weighting::from_values(ground, FactValues::Given(Arc::new(values)))
    }

    pub fn from_values(ground: &Ground, facts: FactValues<S>) -> Result<Self, Error> {
        Ok(Weighting {
            derived: ground.derived.values(&|fact| facts.get(fact), &ground.program.rules)?,
            facts,
            first: ground.parameters.len(),
            tables: Cache::default(),
            floats: Cache::default(),
            is_normalized: OnceLock::new(),
            are_ordinary: OnceLock::new(),
        })
    }

    /// Whether an item depends on the model alone.
    #[inline]
    pub fn holds(&self, item: ItemId) -> bool {
        item.index() < self.first + self.derived.len()
    }

    /// The value of such an item.
    #[inline]
    pub fn value(&self, item: ItemId) -> S {
        match item.index().checked_sub(self.first) {
            None => self.facts.get(item),
            Some(offset) => self.derived[offset].clone(),
        }
    }

    /// The values of the facts as floats, if every one can be.
    pub fn floats<F: FloatSemiring>(&self) -> Option<FactValues<F>> {
        let Ok(floats) = self.floats.get(|| Ok::<_, Infallible>(self.facts.encode::<F>()));
        Option::clone(&floats)
    }

    /// What the numeric policy needs to know of a chart that has these weights.
    pub fn circumstances<'a>(
        &'a self,
        ground: &'a Ground,
        input: &'a Input,
        wanted: Wanted,
    ) -> Circumstances<'a> {
        Circumstances { wanted, input, weights: self, ground }
    }
}

impl<S> ModelWeights for Weighting<S> {
    fn is_normalized(&self, ground: &Ground) -> bool {
        // The facts that are not the model's are in no group.
        ground.parameters.len() == ground.parameters.from_model
            && ground.program.builtins.is_empty()
            && *self.is_normalized.get_or_init(|| {
                let (FactValues::Weights(weights), groups) = (&self.facts, ground.groups()) else {
                    return false;
                };
                ground.parameters.iter().all(|(fact, ..)| groups.of(fact.index()).is_some())
                    && groups.totals(|fact| weights[fact]).iter().all(|&total| total <= ABOUT_ONE)
                    && ground.program.rules.iter().all(|rule| rule.weight.ln() <= 0.0)
            })
    }

    fn are_ordinary(&self, ground: &Ground) -> bool {
        *self.are_ordinary.get_or_init(|| {
            let constants = ground.program.rules.iter().map(|rule| rule.weight.to_f64());
            ground
                .parameters
                .weights
                .iter()
                .copied()
                .chain(constants)
                .all(|it| it <= LARGEST_ORDINARY)
        })
    }
}
