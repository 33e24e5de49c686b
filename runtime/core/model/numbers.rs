//! What the numbers of a model are: still as its files wrote them, or converted for some rules.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sorites_ir::Aggregator;

/// What stands in a model's list of weights.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Numbers {
    /// What its files say, which may be negative.
    AsWritten {
        /// For each fact that is listed several times, and so holds a sum.
        repeated: BTreeMap<usize, Extremes>,
        /// Whether the files have different formats.
        is_mixed: bool,
    },
    /// Weights, which `.facts` spells as scores.
    FromScores,
    /// Weights, which `.facts` spells as costs.
    FromCosts,
}

/// The least and the greatest number that a fact is listed with. No number counts as 0.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Extremes {
    pub least: f64,
    pub greatest: f64,
}

impl Default for Numbers {
    fn default() -> Self {
        Numbers::AsWritten { repeated: BTreeMap::new(), is_mixed: false }
    }
}

impl Numbers {
    /// How `.facts` spells the weights.
    pub fn aggregator(&self) -> Aggregator {
        match self {
            Numbers::AsWritten { .. } => Aggregator::Sum,
            Numbers::FromScores => Aggregator::Max,
            Numbers::FromCosts => Aggregator::Min,
        }
    }

    /// Records that a fact is listed again. `earlier` counts only the first time, when it is no sum.
    pub fn note_repeat(&mut self, fact: usize, earlier: f64, number: f64) {
        if let Numbers::AsWritten { repeated, .. } = self {
            let own =
                repeated.entry(fact).or_insert(Extremes { least: earlier, greatest: earlier });
            *own = Extremes { least: own.least.min(number), greatest: own.greatest.max(number) };
        }
    }

    pub fn note_mixed_formats(&mut self) {
        if let Numbers::AsWritten { is_mixed, .. } = self {
            *is_mixed = true;
        }
    }

    /// For when every fact gets a new number.
    pub fn forget_repeats(&mut self) {
        if let Numbers::AsWritten { repeated, .. } = self {
            repeated.clear();
        }
    }

    /// The first fact that is listed several times, and at least once with a negative number.
    pub fn first_negative_repeat(&self) -> Option<usize> {
        let Numbers::AsWritten { repeated, .. } = self else { return None };
        repeated.iter().find(|it| it.1.least < 0.0).map(|it| *it.0)
    }

    pub fn extremes(&self, fact: usize) -> Option<Extremes> {
        let Numbers::AsWritten { repeated, .. } = self else { return None };
        repeated.get(&fact).copied()
    }
}
