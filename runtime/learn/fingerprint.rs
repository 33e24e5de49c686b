//! A short text that stands for a model or a corpus in checkpoints and counts.

use std::fmt;

use crate::core::model::{Fact, Model};
use crate::formats::facts::Speller;

/// Tells whether two lists of weighted texts are the same. It is a part of the stored formats, so
/// it is the 64-bit FNV-1a hash for good.
pub(crate) struct Fingerprint(u64);

impl Default for Fingerprint {
    fn default() -> Self {
        Fingerprint(0xcbf2_9ce4_8422_2325)
    }
}

impl Fingerprint {
    /// That of the facts of a model, each with the weight that `weight` gives it.
    pub fn of(model: &Model, weight: impl Fn(&Fact) -> f64) -> String {
        let (mut fingerprint, mut speller) = (Fingerprint::default(), Speller::default());
        model.facts().for_each(|fact| fingerprint.add(speller.spell(&fact), weight(&fact)));
        fingerprint.to_string()
    }

    pub fn add(&mut self, text: &str, weight: f64) {
        for byte in text.bytes().chain([0]).chain(weight.to_le_bytes()) {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        }
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}
