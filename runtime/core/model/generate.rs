//! Draws sentences from a grammar, without recursion and within a limit on their length.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::grammar::{Grammar, Symbol};
use super::weighted::Model;
use crate::core::error::Error;
use crate::core::random::Random;

/// After this many draws that come out too long, the next is steered to fit.
const DRAWS: usize = 200;
/// A draw may expand this many nonterminals for each word that it may have, besides those of the
/// shortest sentence.
const STEPS_A_WORD: u64 = 100;

/// Draws sentences from a context-free grammar. [`Model::generator`] makes it.
#[derive(Clone, Debug)]
pub struct Generator<'a> {
    /// The productions of each nonterminal that derive any sentence. The start symbol is first.
    productions: Vec<Vec<Production<'a>>>,
    least: Vec<Size>,
    max_length: u64,
}

#[derive(Clone, Debug)]
struct Production<'a> {
    parent: usize,
    body: Vec<Part<'a>>,
    weight: f64,
    least: Size,
}

#[derive(Clone, Copy, Debug)]
enum Part<'a> {
    Word(&'a str),
    Nonterminal(usize),
}

/// How large a derivation is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Size {
    words: u64,
    steps: u64,
}

impl Size {
    fn plus(self, other: Size) -> Size {
        Size {
            words: self.words.saturating_add(other.words),
            steps: self.steps.saturating_add(other.steps),
        }
    }

    fn minus(self, other: Size) -> Size {
        Size { words: self.words - other.words, steps: self.steps - other.steps }
    }
}

impl Model {
    /// A source of sentences of at most `max_length` words, if the model is a grammar that has any.
    pub fn generator(&self, max_length: usize) -> Result<Generator<'_>, Error> {
        self.check_signs()?;
        let grammar = Grammar::of(self).map_err(Error::CannotGenerate)?;
        let mut numbers = FxHashMap::from_iter([(grammar.start, 0)]);
        let mut number = |name| {
            let next = numbers.len();
            *numbers.entry(name).or_insert(next)
        };
        let productions =
            grammar.productions.iter().filter(|it| it.weight > 0.0).map(|production| {
                let body = production.body.iter().map(|&symbol| match symbol {
                    Symbol::Word(word) => Part::Word(word),
                    Symbol::Nonterminal(name) => Part::Nonterminal(number(name)),
                });
                let body: Vec<_> = body.collect();
                let words = body.iter().filter(|part| matches!(part, Part::Word(_))).count() as u64;
                Production {
                    parent: number(production.parent),
                    body,
                    weight: production.weight,
                    least: Size { words, steps: 1 },
                }
            });
        let productions: Vec<_> = productions.collect();
        let generator = Generator::new(productions, numbers.len(), max_length as u64);
        let (start, Size { words, steps }) = (grammar.start, generator.least[0]);
        Err(Error::CannotGenerate(match generator.productions[0].is_empty() {
            true => format!("no derivation from `{start}` ever ends"),
            false if words > generator.max_length => {
                format!("the shortest sentence has {words} words, and the limit is {max_length}")
            }
            false if steps > u64::from(u32::MAX) => {
                format!("the shortest derivation has {steps} steps")
            }
            false => return Ok(generator),
        }))
    }
}

impl<'a> Generator<'a> {
    /// Finds the least derivation of each nonterminal, by Knuth's algorithm.
    fn new(mut all: Vec<Production<'a>>, nonterminals: usize, max_length: u64) -> Self {
        let (mut uses, mut missing) = (vec![Vec::new(); nonterminals], vec![0_usize; all.len()]);
        for (index, production) in all.iter().enumerate() {
            for part in &production.body {
                if let Part::Nonterminal(child) = part {
                    uses[*child].push(index);
                    missing[index] += 1;
                }
            }
        }
        let ready = all.iter().zip(&missing).filter(|(_, missing)| **missing == 0);
        let mut agenda: BinaryHeap<_> =
            ready.map(|(it, _)| Reverse((it.least, it.parent))).collect();
        let mut least = vec![Size { words: u64::MAX, steps: u64::MAX }; nonterminals];
        while let Some(Reverse((size, nonterminal))) = agenda.pop() {
            least[nonterminal] = least[nonterminal].min(size);
            for index in std::mem::take(&mut uses[nonterminal]) {
                (all[index].least, missing[index]) =
                    (all[index].least.plus(size), missing[index] - 1);
                agenda.extend(
                    (missing[index] == 0).then(|| Reverse((all[index].least, all[index].parent))),
                );
            }
        }
        let mut productions = vec![Vec::new(); nonterminals];
        let productive = all.into_iter().zip(missing).filter(|(_, missing)| *missing == 0);
        productive.for_each(|(production, _)| productions[production.parent].push(production));
        Generator { productions, least, max_length }
    }

    /// The words of the sentence that has this `number` among those of a seed.
    ///
    /// Each nonterminal takes a production in proportion to its weight, and a sentence that comes
    /// out too long is drawn again. If that goes on, as it can when recursion is likelier than not,
    /// the sentence is drawn from just the productions that still fit.
    pub fn sentence(&self, seed: u64, number: u64) -> Vec<&'a str> {
        let mut random = Random::new(seed, number);
        let mut draws = (0..=DRAWS).filter_map(|draw| self.draw(&mut random, draw == DRAWS));
        draws.next().expect("the least derivation always fits")
    }

    fn draw(&self, random: &mut Random, is_steered: bool) -> Option<Vec<&'a str>> {
        let max_steps = self.least[0]
            .steps
            .saturating_add(self.max_length.saturating_add(1).saturating_mul(STEPS_A_WORD));
        // The least that the whole derivation can still come to.
        let (mut size, mut words, mut pending) =
            (self.least[0], Vec::new(), vec![Part::Nonterminal(0)]);
        while let Some(part) = pending.pop() {
            let nonterminal = match part {
                Part::Nonterminal(nonterminal) => nonterminal,
                Part::Word(word) => {
                    words.push(word);
                    continue;
                }
            };
            let others = size.minus(self.least[nonterminal]);
            let fits = |it: &Production| {
                let whole = others.plus(it.least);
                whole.words <= self.max_length && whole.steps <= max_steps
            };
            let choices = self.productions[nonterminal].iter().filter(|it| !is_steered || fits(it));
            let mut left = choices.clone().map(|it| it.weight).sum::<f64>() * random.uniform();
            let mut is_drawn = |it: &&Production| {
                left -= it.weight;
                left <= 0.0
            };
            let chosen = choices
                .clone()
                .find(&mut is_drawn)
                .or_else(|| choices.clone().next_back())
                .filter(|it| fits(it))?;
            size = others.plus(chosen.least);
            pending.extend(chosen.body.iter().rev());
        }
        Some(words)
    }
}
