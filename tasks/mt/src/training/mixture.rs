//! An induced grammar by itself, for a task that has a decoder of its own.

use sorites_runtime::Error;

use super::stage::Stage;
use crate::grammar::{Corpus, Grammar, Inducer, Induction};

/// The words of the source and of the target.
type Sides = [Vec<String>; 2];

/// The biterminals of a mixture, in order and with their probabilities. Each of its parts is the last of at most so many rounds of an induction
/// that needs no links.
pub fn induce<'a>(
    pairs: impl Iterator<Item = [Vec<&'a str>; 2]>,
    parts: &[(Induction, usize)],
    observe: &mut dyn FnMut(Stage),
) -> Result<Vec<(Sides, f64)>, Error> {
    let mut corpus = Corpus::default();
    pairs.for_each(|pair| corpus.add(pair));
    let (inducer, mut grammars) = (Inducer::new(&corpus, &[]), Vec::new());
    for &(induction, rounds) in parts {
        let mut observe = |round| observe(Stage::of_round(induction, round));
        grammars.extend(inducer.run(induction, rounds, &mut observe)?.pop());
    }
    let mixture = Grammar::mixture(grammars);
    let total = mixture.total();
    let spelt = mixture.sorted().into_iter().map(|rule| {
        let sides = [0, 1]
            .map(|side| corpus.words(side, rule[side]).into_iter().map(String::from).collect());
        (sides, mixture.biterminals[&rule] / total)
    });
    Ok(spelt.collect())
}
