//! What the words at the edges of two spans say about whether those change places.
//!
//! A line has a word, and then a number for each edge in each of two sets. The *orientation* cues add up to the log odds that
//! two spans which are translated together are inverted. The *bracket* cues do so for any two neighbouring spans.

use std::collections::BTreeMap;

use super::features::{Feature, Features};

/// As the decoder's rules name them.
pub(crate) const EDGES: [&str; 4] = ["left_first", "left_last", "right_first", "right_last"];

const SETS: [Feature; 2] = [Feature::OrientationCues, Feature::BracketCues];

/// Stands for every word that has no line.
const OTHERS: &str = "|||";

#[derive(Default)]
pub(crate) struct Cues(BTreeMap<String, [[f64; EDGES.len()]; SETS.len()]>);

impl Cues {
    /// With no word, it sets those of all the others.
    pub fn insert(&mut self, word: Option<&str>, numbers: [[f64; EDGES.len()]; SETS.len()]) {
        self.0.insert(word.unwrap_or(OTHERS).to_string(), numbers);
    }

    pub fn features(&self, word: &str, edge: usize) -> Features {
        let mut features = Features::default();
        let own = self.0.get(word).or_else(|| self.0.get(OTHERS));
        own.into_iter()
            .flatten()
            .zip(SETS)
            .for_each(|(numbers, set)| features[set] = numbers[edge]);
        features
    }

    /// The error is the number of a line that is damaged.
    pub fn read(text: &str) -> Result<Cues, usize> {
        let entry = |line: &str| {
            let (mut fields, mut numbers) = (line.split(' '), [[0.0; EDGES.len()]; SETS.len()]);
            let word = fields.next()?;
            for number in numbers.as_flattened_mut() {
                *number = fields.next()?.parse().ok().filter(|it: &f64| it.is_finite())?;
            }
            Some((word.to_string(), numbers))
        };
        text.lines()
            .zip(1..)
            .map(|(line, number)| entry(line).ok_or(number))
            .collect::<Result<_, _>>()
            .map(Cues)
    }

    pub fn text(&self) -> String {
        String::from_iter(self.0.iter().map(|(word, numbers)| {
            let numbers =
                String::from_iter(numbers.as_flattened().iter().map(|it| format!(" {it:.3}")));
            format!("{word}{numbers}\n")
        }))
    }
}
