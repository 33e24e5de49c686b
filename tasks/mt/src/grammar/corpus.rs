//! The sentence pairs that a model is learnt from, with their words numbered.

use rustc_hash::FxHashMap;
use sorites_ir::{IndexVec, index_types};

use crate::spelling::in_model;

index_types! {
    pub(crate),
    /// The number of a word within its own language.
    Word;
}

pub(crate) type Phrase<'c> = &'c [Word];

/// A phrase of the source and one of the target.
pub(super) type Biterminal<'c> = [Phrase<'c>; 2];

/// The places of the words that translate each other in one pair.
pub(crate) type Links = Vec<(usize, usize)>;

#[derive(Default)]
pub(crate) struct Corpus {
    pub pairs: Vec<[Vec<Word>; 2]>,
    /// For the source and for the target.
    pub spellings: [IndexVec<Word, String>; 2],
    numbers: [FxHashMap<String, Word>; 2],
}

impl Corpus {
    pub fn add(&mut self, sides: [Vec<&str>; 2]) {
        let pair =
            [0, 1].map(|side| Vec::from_iter(sides[side].iter().map(|it| self.number(side, it))));
        self.pairs.push(pair);
    }

    fn number(&mut self, side: usize, spelling: &str) -> Word {
        self.numbers[side].get(spelling).copied().unwrap_or_else(|| {
            let word = self.spellings[side].push_and_get_key(in_model(spelling));
            self.numbers[side].insert(spelling.to_string(), word);
            word
        })
    }

    pub fn biterminals(&self) -> impl Iterator<Item = Biterminal<'_>> {
        self.pairs.iter().map(|pair| pair.each_ref().map(Vec::as_slice))
    }

    pub fn words(&self, side: usize, phrase: Phrase) -> Vec<&str> {
        phrase.iter().map(|&word| self.spellings[side][word].as_str()).collect()
    }

    /// Each pair as a line of a bitext.
    pub fn lines(&self) -> impl Iterator<Item = String> {
        self.biterminals()
            .map(|pair| [0, 1].map(|side| self.words(side, pair[side]).join(" ")).join(" ||| "))
    }
}

#[cfg(test)]
impl Corpus {
    /// Each pair has a slash between its sides.
    pub fn of(pairs: &[&str]) -> Corpus {
        let mut corpus = Corpus::default();
        for (source, target) in pairs.iter().filter_map(|it| it.split_once('/')) {
            corpus.add([source, target].map(|side| side.split_whitespace().collect()));
        }
        corpus
    }

    pub fn show(&self, rule: Biterminal) -> String {
        [0, 1].map(|side| self.words(side, rule[side]).join(" ")).join("/")
    }
}
