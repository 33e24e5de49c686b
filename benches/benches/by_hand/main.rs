//! `eisner` and `hmm` against plain hand-written Rust, on one thread.
//!
//! Each side has its model and its inputs in its own form before the clock starts.

mod eisner;
mod hmm;

use std::collections::HashMap;

use sorites::{Input, Inside, Model, Parser, Viterbi, algorithms};
use sorites_benches::{data, race};

use hmm::Hmm;

const ROUNDS: usize = 9;
/// Each round goes over the inputs this often.
const PASSES: usize = 5;

fn main() {
    let [pud, ewt] = ["pud/en_pud-ud-test.conllu", "ewt/en_ewt-ud-dev.conllu"]
        .map(|name| std::fs::read_to_string(data(name)).unwrap());
    let lengths = Vec::from_iter(sentences(&pud).iter().map(Vec::len));
    race_eisner("the lengths of pud", &lengths);
    [10, 40, 80]
        .into_iter()
        .for_each(|it| race_eisner(&format!("{it} words"), &vec![it; 160_000 / it / it]));
    for (title, column, smoothing) in
        [("universal tags", 3, 0.0), ("Penn tags", 4, 0.0), ("Penn tags, smoothed", 4, 0.01)]
    {
        race_hmm(title, &sentences(&ewt), column, smoothing);
    }
}

/// The columns of each word of each sentence.
fn sentences(conllu: &str) -> Vec<Vec<Vec<&str>>> {
    let words = |block| {
        let rows = str::lines(block).map(|line| Vec::from_iter(line.split('\t')));
        Vec::from_iter(rows.filter(|row| row[0].parse::<usize>().is_ok()))
    };
    conllu.trim().split("\n\n").map(words).collect()
}

fn passes<T>(inputs: &[T], log_weight: impl Fn(&T) -> f64) -> f64 {
    (0..PASSES).flat_map(|_| inputs).map(|input| log_weight(std::hint::black_box(input))).sum()
}

/// Races both semirings.
fn race_both<T>(
    title: &str,
    parser: &Parser,
    inputs: &[Input],
    own: [&[T]; 2],
    by_hand: [&dyn Fn(&T) -> f64; 2],
) {
    let generated: [&dyn Fn(&Input) -> f64; 2] =
        [&|input| parser.value::<Viterbi>(input).unwrap().ln(), &|input| {
            parser.value::<Inside>(input).unwrap().ln()
        }];
    for (side, semiring) in ["viterbi", "inside"].into_iter().enumerate() {
        race(
            &format!("{title}, {semiring}"),
            ROUNDS,
            &[
                ("hand-written", &|| passes(own[side], by_hand[side])),
                ("generated", &|| passes(inputs, generated[side])),
            ],
        );
    }
}

fn race_eisner(title: &str, lengths: &[usize]) {
    let (parser, mut random) = (
        Parser::new(&algorithms::eisner(), &Model::default()).unwrap(),
        fastrand::Rng::with_seed(1996),
    );
    let mut matrix = |length| {
        Vec::from_iter(
            (0..=length).map(|_| Vec::from_iter((0..=length).map(|_| -3.0 * random.f64()))),
        )
    };
    let logarithms = Vec::from_iter(lengths.iter().map(|&length| matrix(length)));
    let exponentials = |matrix: &Vec<Vec<f64>>| {
        matrix.iter().map(|row| row.iter().map(|it| it.exp()).collect()).collect()
    };
    let weights = Vec::from_iter(logarithms.iter().map(exponentials));
    let input = |matrix: &Vec<Vec<f64>>| {
        let arcs = (0..matrix.len())
            .flat_map(|head| (1..matrix.len()).map(move |word| (head, word, matrix[head][word])));
        let arcs = arcs.filter(|arc| arc.0 != arc.1).collect();
        parser.input_with_scores(&[vec!["w"; matrix.len() - 1]], vec![arcs]).unwrap()
    };
    race_both(
        &format!("eisner, {title}"),
        &parser,
        &Vec::from_iter(logarithms.iter().map(input)),
        [&logarithms, &weights],
        [
            &|scores| eisner::total(scores, (f64::NEG_INFINITY, 0.0), f64::max, |a, b| a + b),
            &|scores| eisner::total(scores, (0.0, 1.0), |a, b| a + b, |a, b| a * b).ln(),
        ],
    );
}

fn race_hmm(title: &str, sentences: &[Vec<Vec<&str>>], column: usize, smoothing: f64) {
    let mut tags = HashMap::new();
    let tagged = sentences.iter().map(|words| {
        let tagged = words.iter().map(|word| {
            let next = tags.len();
            (word[1], *tags.entry(word[column]).or_insert(next))
        });
        Vec::from_iter(tagged)
    });
    let tagged = Vec::from_iter(tagged);
    let hmm = Hmm::estimate(&tagged, tags.len(), smoothing);
    let logarithms = hmm.clone().logarithms();
    let parser =
        Parser::new(&algorithms::hmm(), &Model::from_text("hmm", &hmm.facts()).unwrap()).unwrap();
    let words = Vec::from_iter(tagged.iter().map(|it| Vec::from_iter(it.iter().map(|it| it.0))));
    race_both(
        &format!("hmm, {} {title}", tags.len()),
        &parser,
        &Vec::from_iter(words.iter().map(|words| parser.input_from_tokens(&[words]).unwrap())),
        [&words, &words],
        [&|words| logarithms.viterbi(words), &|words| hmm.forward(words)],
    );
}
