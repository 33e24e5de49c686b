//! The features of a translation. Its score is their sum, each times its weight.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

/// The probabilities are natural logarithms.
#[derive(Clone, Copy)]
pub(crate) enum Feature {
    /// The probability of a target phrase given its source, and the other way round.
    Forward,
    Backward,
    /// The same from the phrases' words.
    LexicalForward,
    LexicalBackward,
    /// The probability of the pair in the grammar.
    Joint,
    /// One over the number of times that the pair was seen, and at most one.
    Rarity,
    /// How many pairs there are, and how many words they give.
    Phrases,
    Words,
    /// How many of the pairs have an empty side.
    Singletons,
    /// How many times two spans change places, and the two sets of [`Cues`](super::Cues) for those.
    Inversions,
    OrientationCues,
    BracketCues,
    LanguageModel,
}

const COUNT: usize = Feature::LanguageModel as usize + 1;

/// The name of each, and its weight before any tuning.
const ALL: [(&str, f64); COUNT] = [
    ("forward", 0.5),
    ("backward", 0.5),
    ("lexical_forward", 0.3),
    ("lexical_backward", 0.3),
    ("joint", 0.0),
    ("rarity", -0.3),
    ("phrases", 0.0),
    ("words", 1.5),
    ("singletons", -2.0),
    ("inversions", 0.0),
    ("orientation_cues", 0.3),
    ("bracket_cues", 0.3),
    ("language_model", 1.0),
];

/// A number for each feature: its value, or its weight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Features(pub [f64; COUNT]);

impl Features {
    pub fn initial_weights() -> Features {
        Features(ALL.map(|it| it.1))
    }

    /// Zero but for one.
    pub fn one(feature: Feature) -> Features {
        let mut features = Features::default();
        features[feature] = 1.0;
        features
    }

    /// The error is the first name that has no number.
    pub fn from_names(number: impl Fn(&str) -> Option<f64>) -> Result<Features, &'static str> {
        let mut features = Features::default();
        for (own, (name, _)) in features.0.iter_mut().zip(ALL) {
            *own = number(name).ok_or(name)?;
        }
        Ok(features)
    }

    pub fn named(&self) -> impl Iterator<Item = (&'static str, f64)> {
        ALL.iter().map(|it| it.0).zip(self.0)
    }

    pub fn dot(&self, other: &Features) -> f64 {
        self.0.iter().zip(other.0).map(|(a, b)| a * b).sum()
    }

    pub fn add(&mut self, times: f64, other: &Features) {
        self.0.iter_mut().zip(other.0).for_each(|(own, other)| *own += times * other);
    }
}

impl Index<Feature> for Features {
    type Output = f64;

    fn index(&self, feature: Feature) -> &f64 {
        &self.0[feature as usize]
    }
}

impl IndexMut<Feature> for Features {
    fn index_mut(&mut self, feature: Feature) -> &mut f64 {
        &mut self.0[feature as usize]
    }
}
