//! One example: a sentence for each `input` line of the rules.

use rustc_hash::FxHashMap;

use crate::term::{Shape, Symbols, Term, Terms};
use crate::word_class;

/// What separates the sentences on one line.
pub(crate) const SEPARATOR: &str = "|||";
pub(crate) const EMPTY_LINE: &str = "the line is empty";

/// The tokens of one example, looked up in a model. [`Parser::input`](crate::Parser::input) makes
/// it.
#[derive(Clone, Debug)]
pub struct Input {
    /// The parser whose terms these are.
    pub(crate) owner: u64,
    /// The tokens as they were written, by sentence.
    pub(crate) words: Vec<Vec<String>>,
    pub(crate) tokens: Vec<Vec<Term>>,
    pub(crate) lengths: Vec<i64>,
    unknown: Vec<String>,
}

impl Input {
    /// A word that is not among `terms` becomes its class, or else `stand_in`, if there is one.
    pub(crate) fn new(
        owner: u64,
        words: Vec<Vec<String>>,
        terms: &Terms,
        stand_in: Option<&str>,
    ) -> Input {
        let (mut unknown, mut foreign) = (Vec::new(), FxHashMap::default());
        let find = |word: &str| terms.find(Shape::String(word));
        let mut tokens = vec![Vec::new(); words.len()];
        for (sentence, tokens) in words.iter().zip(&mut tokens) {
            tokens.extend(sentence.iter().enumerate().map(|(at, word)| {
                let stand_ins = || {
                    word_class::stand_ins(stand_in?, word, at == 0, |word| find(word).is_some())
                        .find_map(|class| find(&class))
                };
                find(word).or_else(stand_ins).unwrap_or_else(|| {
                    *foreign.entry(word).or_insert_with(|| {
                        unknown.push(word.clone());
                        terms.foreign(unknown.len() - 1)
                    })
                })
            }));
        }
        let lengths = words.iter().map(|sentence| sentence.len() as i64).collect();
        Input { owner, words, tokens, lengths, unknown }
    }

    /// The distinct words that neither the model nor the rules mention, in order. They are the
    /// usual reason for a missing parse.
    pub fn unknown_words(&self) -> &[String] {
        &self.unknown
    }

    /// Why the input has no parse, as far as that can be told, given that it has none.
    pub fn no_parse_reason(&self) -> String {
        let quoted: Vec<_> = self.unknown.iter().map(|word| format!("\"{word}\"")).collect();
        match quoted.len() {
            0 if self.words.iter().all(Vec::is_empty) => EMPTY_LINE.to_string(),
            0 => "the rules do not derive it".to_string(),
            1 => format!("unknown word {}", quoted[0]),
            _ => format!("unknown words {}", quoted.join(", ")),
        }
    }

    pub(crate) fn symbols<'a>(&'a self, terms: &'a Terms) -> Symbols<'a> {
        Symbols { terms, foreign: &self.unknown }
    }
}
