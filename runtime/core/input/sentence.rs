//! One sentence of an example, as the axioms that present it.

use super::lattice::Lattice;
use super::spellings::Spellings;
use super::token::Token;
use super::written::Field;
use crate::core::semiring::Viterbi;
use crate::core::term::{Term, Terms};

/// A string, a lattice or a row of trees, as axioms. The tokens are numbered first, and then the ends.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sentence {
    /// In the order of their positions, and then of their words.
    pub tokens: Vec<Token>,
    /// The word of each, as it was written.
    pub words: Spellings,
    pub ends: Vec<Token>,
    /// With the term for the word of each arc.
    pub(super) lattice: Option<(Lattice, Vec<Term>)>,
}

impl Sentence {
    /// `other_term` is asked for a word that is not among the `terms`, and told whether it starts the sentence.
    pub(super) fn new(
        field: Field,
        terms: &Terms,
        other_term: &mut dyn FnMut(&str, bool) -> Term,
    ) -> Sentence {
        let mut term = |word: &str, is_first| {
            terms.find_word(word).unwrap_or_else(|| other_term(word, is_first))
        };
        let token = |word, from: usize, to: usize| Token {
            word,
            from: from as i64,
            to: to as i64,
            number: 0,
        };
        let end = |at| token(Term::default(), at, at);
        match field {
            Field::Words(words) => Sentence {
                tokens: words
                    .iter()
                    .enumerate()
                    .map(|(at, word)| token(term(word, at == 0), at, at + 1))
                    .collect(),
                ends: vec![end(words.len())],
                words,
                lattice: None,
            },
            Field::Length(length) => Sentence {
                tokens: (0..length).map(|at| token(Term::position(0), at, at + 1)).collect(),
                ends: vec![end(length)],
                words: (0..length).map(|at| at.to_string()).collect(),
                lattice: None,
            },
            Field::Integers(words) => Sentence {
                tokens: words.iter().zip(0..).map(|(&it, at)| token(it, at, at + 1)).collect(),
                ends: vec![end(words.len())],
                ..Sentence::default()
            },
            Field::Trees(nodes) => Sentence {
                tokens: nodes
                    .iter()
                    .enumerate()
                    .map(|(at, it)| token(term(&it.0, false), at, it.1))
                    .collect(),
                ends: vec![end(nodes.len())],
                words: nodes.into_iter().map(|node| node.0).collect(),
                lattice: None,
            },
            Field::Lattice(lattice) => {
                let arcs = lattice.arcs.iter();
                let terms: Vec<_> = arcs
                    .map(|arc| {
                        arc.word.as_ref().map(|word| term(word, arc.from == 0)).unwrap_or_default()
                    })
                    .collect();
                let axioms = lattice.axioms::<Viterbi>(&terms);
                Sentence {
                    tokens: axioms
                        .tokens
                        .keys()
                        .map(|&(from, to, word)| token(word, from, to))
                        .collect(),
                    words: axioms.tokens.values().map(|(word, _)| word.to_string()).collect(),
                    ends: axioms.ends.keys().map(|&at| end(at)).collect(),
                    lattice: Some((lattice, terms)),
                }
            }
        }
    }

    pub fn is_lattice(&self) -> bool {
        self.lattice.is_some()
    }

    /// The place among the tokens of the one with these arguments, or else among the ends.
    pub fn find(&self, arguments: &[Term]) -> usize {
        let position = |at: usize| arguments[at].as_integer().expect("it is a position");
        match arguments {
            [word, _, _] => self.tokens.partition_point(|it| {
                (it.from, it.to, it.word) < (position(1), position(2), *word)
            }),
            _ => self.ends.partition_point(|it| it.from < position(0)),
        }
    }
}
