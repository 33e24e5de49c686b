//! Seeded random models and inputs.

use std::collections::BTreeMap;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use sorites::{Algorithm, Model, Parser};

use crate::cases::Case;

/// A model and some inputs.
#[derive(Clone, Debug)]
pub struct Sample {
    /// Each fact and its weight.
    pub facts: BTreeMap<String, f64>,
    /// Lines of input.
    pub lines: Vec<String>,
}

impl Sample {
    /// A parser for this model on each engine.
    pub fn parsers<const N: usize>(&self, engines: &[Algorithm; N]) -> [Parser; N] {
        engines.each_ref().map(|algorithm| Parser::new(algorithm, &self.model()).unwrap())
    }

    /// The facts as a model.
    pub fn model(&self) -> Model {
        let text: String =
            self.facts.iter().map(|(fact, weight)| format!("{fact} = {weight:?}.\n")).collect();
        Model::from_text("random", &text).expect("the facts are well formed")
    }
}

fn fact(form: &'static str) -> impl Strategy<Value = String> {
    let choices = form.chars().map(|c| match c {
        'N' => select(["a", "b", "c"].map(String::from).to_vec()),
        'W' => select(["\"x\"", "\"y\""].map(String::from).to_vec()),
        'D' => select(["0", "1", "2", "3"].map(String::from).to_vec()),
        _ => select(vec![c.to_string()]),
    });
    choices.collect::<Vec<_>>().prop_map(|parts| parts.concat())
}

/// Round weights make ties. Now and then a weight is zero, or large enough for a cycle to diverge.
fn weight() -> impl Strategy<Value = f64> {
    prop_oneof![20 => 0.01..0.4, 20 => select(vec![0.125, 0.25]), 1 => Just(0.0), 1 => 0.5..3.0]
}

/// A root, with up to two children that share the other words.
fn tree(words: &[&str]) -> String {
    match words {
        [] | [_] => words.concat(),
        [root, below @ ..] => {
            let (left, right) = below.split_at(below.len() / 2);
            format!("{root}({} {})", tree(left), tree(right))
        }
    }
}

/// Every arc or every span of a sentence, with the weights in turn.
fn scores(is_arcs: bool, length: usize, weights: &[f64]) -> String {
    let pairs = (0..=length).flat_map(|from| (1..=length).map(move |to| (from, to)));
    let pairs = pairs.filter(|&(from, to)| from < to || is_arcs && from > to);
    pairs
        .zip(weights.iter().cycle())
        .map(|((from, to), weight)| format!("{from}-{to}:{weight:?} "))
        .collect()
}

fn sample(case: Case, longest: usize) -> impl Strategy<Value = Sample> {
    // Few facts give derivations that can be listed, and many give parses and cycles.
    let facts = select(vec![1..3, 1..5, 3..8]).prop_flat_map(move |count| {
        case.forms()
            .into_iter()
            .map(|form| vec((fact(form), weight()), count.clone()))
            .collect::<Vec<_>>()
    });
    // No model has the words `u` and `v`.
    let word = prop_oneof![30 => select(vec!["x", "y"]), 1 => select(vec!["u", "v"])];
    let sentence = vec(word, 0..=longest);
    let weights = vec(weight(), case.scored().count() * 17);
    let line = (vec(sentence, case.sentences()), any::<bool>(), weights).prop_map(
        move |(mut sentences, is_even, weights)| {
            // Many rule files derive only sentences of one length.
            let shortest = sentences.iter().map(Vec::len).min().filter(|_| is_even);
            sentences.iter_mut().for_each(|words| words.truncate(shortest.unwrap_or(usize::MAX)));
            let length = sentences.last().map_or(0, Vec::len);
            sentences
                .iter()
                .map(|words| if case.has_trees() { tree(words) } else { words.join(" ") })
                .chain(case.scored().map(|is_arcs| scores(is_arcs, length, &weights)))
                .collect::<Vec<_>>()
                .join(" ||| ")
        },
    );
    let lines = vec(line, 3..7);
    (facts, lines)
        .prop_map(|(facts, lines)| Sample { facts: facts.into_iter().flatten().collect(), lines })
}

/// Runs `property` on `samples` samples with sentences of up to `longest` words, and shrinks the
/// first on which it panics. It returns how many of the inputs had a parse, and enough of them
/// must.
pub fn check(case: Case, samples: u32, longest: usize, property: impl Fn(&Sample) -> usize) {
    let config = Config {
        cases: samples,
        rng_seed: RngSeed::Fixed(2011),
        failure_persistence: None,
        ..Config::default()
    };
    let parsed = std::cell::Cell::new(0);
    let outcome = TestRunner::new(config).run(&sample(case, longest), |sample| {
        parsed.set(parsed.get() + property(&sample));
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{}: {failure}", case.name));
    assert!(
        parsed.get() * 10 >= samples as usize,
        "{}: only {} inputs had a parse",
        case.name,
        parsed.get()
    );
}
