//! Draws the model and the inputs of a trial.

use std::collections::BTreeMap;

use sorites_ir::Aggregator;

use super::builtins::Grown;
use super::{Column, Generator, Kind, Relation, Trial, Weights, applied};

impl Generator {
    /// A weight, or the score or the cost that stands for one. Some of those lie beyond any float.
    pub(super) fn number(&mut self) -> f64 {
        let weight = self.weight();
        let stretch = if self.weights == Weights::Extreme { 5.0 } else { 1.0 };
        match self.aggregator {
            Aggregator::Sum => weight,
            Aggregator::Max => stretch * weight.ln(),
            Aggregator::Min => -stretch * weight.ln(),
        }
    }

    pub(super) fn weight(&mut self) -> f64 {
        let weights = self.weights;
        let exponents = match weights {
            Weights::Extreme if self.chance(60) => -300..=300,
            Weights::Drifting => -75..=-45,
            Weights::Normalized if self.chance(40) => -180..=-60,
            // Round weights make ties.
            _ if self.chance(40) => return self.pick(&[0.125, 0.25, 0.0625]),
            _ => -2..=-1,
        };
        format!("{}.{}e{}", self.random.u8(1..3), self.random.u8(..100), self.random.i32(exponents))
            .parse()
            .expect("it is a float")
    }

    /// Facts for the parameters that the rules read, and now and then one that weighs zero.
    pub(super) fn add_facts(&mut self, trial: &mut Trial) {
        let (rules, mut facts) = (trial.rules(), BTreeMap::new());
        for Relation { name, columns, kind } in self.relations.clone() {
            if kind != Kind::Parameter
                || ![" ", "{", "("].iter().any(|it| rules.contains(&format!("{it}{name}(")))
            {
                continue;
            }
            trial
                .declarations
                .push(format!("normalize {}", applied(&name, columns.iter().map(|_| "_".into()))));
            for _ in 0..3 * columns.len() {
                let arguments = columns.iter().map(|column| match column {
                    Column::Integer => self.random.i8(-2..4).to_string(),
                    Column::List => format!(
                        "[{}]",
                        Vec::from_iter((0..self.random.u8(..3)).map(|_| self.constant()))
                            .join(", ")
                    ),
                    _ => self.constant().into(),
                });
                facts.insert(
                    applied(&name, arguments),
                    if self.chance(3) { 0.0 } else { self.number() },
                );
            }
        }
        trial.facts.extend(facts);
    }

    /// Some inputs are long enough for a row to take several vectors. No model has the word `z`.
    pub(super) fn input(&mut self, scored: Option<&str>, has_facts: bool) -> Vec<Vec<String>> {
        // A pair holds a position, so there would be too many on a long input.
        let has_pairs =
            self.relations.iter().any(|it| it.columns.contains(&Column::Grown(Grown::Pair)));
        let longest = if self.sentences == 2 {
            3
        } else if self.chance(12) && !has_pairs {
            11
        } else {
            4
        };
        let mut fields = Vec::from_iter((0..self.sentences).map(|_| {
            let words = (0..self.random.usize(..=longest))
                .map(|_| if self.chance(4) { "z" } else { self.pick(&["x", "y"]) });
            Vec::from_iter(words.map(String::from))
        }));
        let (first_length, length) = (fields[0].len(), fields[self.sentences - 1].len());
        if self.ends_in_length {
            fields[self.sentences - 1] = vec![length.to_string()];
        }
        if let Some(kind) = scored {
            let pairs = (0..=length).flat_map(|from| (1..=length).map(move |to| (from, to)));
            let pairs = pairs.filter(|&(from, to)| from < to || kind == "arcs" && from > to);
            let mut pairs = Vec::from_iter(pairs);
            pairs.retain(|_| self.chance(80));
            fields.push(
                pairs
                    .into_iter()
                    .map(|(from, to)| format!("{from}-{to}:{:?}", self.number()))
                    .collect(),
            );
        }
        fields.extend(has_facts.then(|| self.example_facts(first_length)));
        fields
    }
}
