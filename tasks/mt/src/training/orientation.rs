//! Learns the [`Cues`] by logistic regression, from the pairs of neighbouring spans that the links show to be inverted or not.

use sorites_ir::IndexVec;

use crate::grammar::{Corpus, Links, Projections, Word};
use crate::model::{Cues, EDGES};

/// The most words in two spans together that the decoder's rules invert.
const WIDEST: usize = 16;
const PASSES: usize = 3;
const STEP: f64 = 0.15;

/// The words at the edges of two spans.
type Edges = [Word; EDGES.len()];

struct Example {
    edges: Edges,
    is_inverted: bool,
}

pub(super) fn learn(corpus: &Corpus, links: &[Links]) -> Cues {
    let (mut sets, mut random) = ([Vec::new(), Vec::new()], fastrand::Rng::with_seed(0));
    for ([source, target], links) in corpus.pairs.iter().zip(links) {
        add_examples(
            source,
            &Projections::new([source.len(), target.len()], links),
            &mut sets,
            &mut random,
        );
    }
    let words = &corpus.spellings[0];
    let models = sets.map(|examples| Regression::fit(examples, words.len(), &mut random));
    let mut cues = Cues::default();
    cues.insert(None, models.each_ref().map(|it| it.numbers(None)));
    for (word, spelling) in words.iter_enumerated() {
        cues.insert(Some(spelling), models.each_ref().map(|it| it.numbers(Some(word))));
    }
    cues
}

/// Each place between two words gives a few examples, however many pairs of spans meet there.
fn add_examples(
    words: &[Word],
    projections: &Projections,
    [orientations, brackets]: &mut [Vec<Example>; 2],
    random: &mut fastrand::Rng,
) {
    let widths = |start: usize| 0..=WIDEST.min(words.len() - start);
    let partners = Vec::from_iter((0..words.len()).map(|start| {
        Vec::from_iter(widths(start).map(|it| projections.partner(start..start + it)))
    }));
    let partner = |start: usize, end: usize| partners[start][end - start].as_ref();
    for middle in 1..words.len() {
        let (mut blocks, mut others) = (Vec::new(), Vec::new());
        for start in middle.saturating_sub(WIDEST - 1)..middle {
            for end in middle + 1..=words.len().min(start + WIDEST) {
                let edges = [start, middle - 1, middle, end - 1].map(|it| words[it]);
                let halves =
                    partner(start, end).and(partner(start, middle)).zip(partner(middle, end));
                let is_inverted = halves.is_some_and(|(left, right)| right.start < left.start);
                blocks.extend(halves.map(|_| (edges, is_inverted)));
                others.extend((!is_inverted).then_some(edges));
            }
        }
        for _ in 0..2 {
            let block =
                random.choice(&blocks).map(|&(edges, is_inverted)| Example { edges, is_inverted });
            brackets.extend(block.iter().filter(|it| it.is_inverted).map(|it| Example { ..*it }));
            brackets
                .extend(random.choice(&others).map(|&edges| Example { edges, is_inverted: false }));
            orientations.extend(block);
        }
    }
}

/// A weight that AdaGrad trains, with the sum of its squared slopes.
#[derive(Clone, Copy, Default)]
struct Weight {
    value: f64,
    squares: f64,
}

impl Weight {
    fn climb(&mut self, slope: f64) {
        self.squares += slope * slope;
        // The constant keeps the weights of rare words small.
        self.value += STEP * slope / (self.squares + 1.0).sqrt();
    }
}

struct Regression {
    bias: Weight,
    weights: IndexVec<Word, [Weight; EDGES.len()]>,
}

impl Regression {
    fn fit(mut examples: Vec<Example>, words: usize, random: &mut fastrand::Rng) -> Regression {
        let inverted = examples.iter().filter(|it| it.is_inverted).count() as f64;
        let odds = (inverted + 1.0) / (examples.len() as f64 - inverted + 1.0);
        let (mut bias, mut weights) = (
            Weight { value: odds.ln(), squares: 0.0 },
            IndexVec::from(vec![[Weight::default(); EDGES.len()]; words]),
        );
        for _ in 0..PASSES {
            random.shuffle(&mut examples);
            for Example { edges, is_inverted } in &examples {
                let own = edges
                    .iter()
                    .enumerate()
                    .map(|(edge, &word): (usize, &Word)| weights[word][edge].value);
                let slope =
                    f64::from(*is_inverted) - 1.0 / (1.0 + (-bias.value - own.sum::<f64>()).exp());
                bias.climb(slope);
                edges.iter().enumerate().for_each(|(edge, &word)| weights[word][edge].climb(slope));
            }
        }
        Regression { bias, weights }
    }

    /// Each edge has an equal share of the bias.
    fn numbers(&self, word: Option<Word>) -> [f64; EDGES.len()] {
        word.map(|it| self.weights[it])
            .unwrap_or_default()
            .map(|it| it.value + self.bias.value / EDGES.len() as f64)
    }
}
