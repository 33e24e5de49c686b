//! MEANT: matches the frames of two sentences by their predicates, and then the arguments of those by their roles.

use std::collections::{BTreeMap, BTreeSet};

use sorites_runtime::Error;

use crate::matching::best_matching;
use crate::phrases::{Phrases, f_score};
use crate::words::folded;

/// The role of a frame's own predicate.
pub(crate) const PREDICATE: &str = "V";

/// For each role, the places of the words of each phrase that fills it. One phrase is the predicate.
pub(crate) type Frame = BTreeMap<String, Vec<Vec<usize>>>;

/// Some words with their semantic frames.
pub struct Sentence {
    pub(crate) words: Vec<String>,
    pub(crate) frames: Vec<Frame>,
}

/// How much each role counts.
pub struct RoleWeights(BTreeMap<String, f64>);

impl RoleWeights {
    /// Each role weighs its share of all the phrases in the frames of some sentences. `given` weights replace those.
    pub fn by_frequency(sentences: &[Sentence], given: &[(String, f64)]) -> RoleWeights {
        let mut weights = BTreeMap::<String, f64>::new();
        for (role, phrases) in sentences.iter().flat_map(|it| &it.frames).flatten() {
            *weights.entry(role.clone()).or_default() += phrases.len() as f64;
        }
        let total: f64 = weights.values().sum();
        weights.values_mut().for_each(|count| *count /= total);
        weights.extend(given.iter().map(|(role, weight)| (plain_role(role), *weight)));
        RoleWeights(weights)
    }

    fn of(&self, role: &str) -> f64 {
        self.0.get(role).copied().unwrap_or(0.0)
    }
}

/// `ARG0` is `A0`, and `ARGM-TMP` is `AM-TMP`.
pub(crate) fn plain_role(label: &str) -> String {
    label.replace("ARG", "A")
}

impl Sentence {
    /// A line of tokens, with no frames.
    pub fn new(line: &str) -> Sentence {
        Sentence { words: line.split_whitespace().map(folded).collect(), frames: Vec::new() }
    }

    /// As they are compared.
    pub fn words(&self) -> Vec<&str> {
        self.words.iter().map(String::as_str).collect()
    }

    /// The score of this translation against a reference or a source. If either has no frames, they are compared whole.
    pub fn score(
        &self,
        other: &Sentence,
        phrases: &Phrases,
        weights: &RoleWeights,
    ) -> Result<f64, Error> {
        if self.frames.is_empty() || other.frames.is_empty() {
            return phrases.similarity(&self.words(), &other.words());
        }
        // The best pairs of some phrases of each sentence, with their similarities.
        let matched = |own: &[Vec<usize>], theirs: &[Vec<usize>]| {
            let row = |a: &Vec<usize>| {
                theirs
                    .iter()
                    .map(|b| phrases.similarity(&self.phrase(a), &other.phrase(b)))
                    .collect()
            };
            let table: Vec<Vec<f64>> = own.iter().map(row).collect::<Result<_, _>>()?;
            Ok::<_, Error>(Vec::from_iter(
                best_matching(&table).into_iter().map(|(a, b)| ([a, b], table[a][b])),
            ))
        };
        let mut sums = [0.0; 2];
        for ([a, b], _) in matched(&self.predicates(), &other.predicates())? {
            let (frames, mut shared) = ([&self.frames[a], &other.frames[b]], 0.0);
            for (role, own) in frames[0] {
                let pairs = matched(own, frames[1].get(role).map_or(&[], Vec::as_slice))?;
                shared += weights.of(role) * pairs.iter().map(|it| it.1).sum::<f64>();
            }
            for (sum, frame) in sums.iter_mut().zip(frames) {
                let most: f64 = frame
                    .iter()
                    .map(|(role, phrases)| weights.of(role) * phrases.len() as f64)
                    .sum();
                *sum += size(frame) * shared / most.max(f64::MIN_POSITIVE);
            }
        }
        let [own, theirs] = [self, other].map(|it| it.frames.iter().map(size).sum::<f64>());
        Ok(f_score(sums[0] / own, sums[1] / theirs))
    }

    fn phrase(&self, places: &[usize]) -> Vec<&str> {
        places.iter().map(|&it| self.words[it].as_str()).collect()
    }

    fn predicates(&self) -> Vec<Vec<usize>> {
        self.frames.iter().map(|frame| frame[PREDICATE].concat()).collect()
    }
}

/// How many words a frame covers.
fn size(frame: &Frame) -> f64 {
    BTreeSet::from_iter(frame.values().flatten().flatten()).len() as f64
}
