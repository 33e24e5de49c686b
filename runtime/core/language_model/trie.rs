//! Some n-grams and their weights. With each n-gram it has the two that lack its first or its last word.

use rustc_hash::FxHashMap;
use sorites_ir::{IndexVec, index_types};

/// The most words that an n-gram may have.
pub(crate) const MAX_ORDER: usize = 32;

index_types! {
    pub(crate),
    /// The number of a word in the vocabulary.
    WordId;
    /// The number of an n-gram. Those that it is made from have lower ones.
    NgramId;
}

impl NgramId {
    /// The n-gram with no words.
    pub const EMPTY: NgramId = NgramId(0);
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ngram {
    /// The logarithm to base 10 of the probability of its last word after the others.
    pub log_probability: f32,
    /// The logarithm that is added where a word after it has no n-gram with it.
    pub backoff: f32,
    /// It without its last word, and it without its first.
    pub prefix: NgramId,
    pub suffix: NgramId,
    pub last: WordId,
    /// How many words it has.
    pub order: u8,
    /// Whether it is the suffix of another n-gram, and whether it is the prefix of one.
    pub extends_left: bool,
    pub extends_right: bool,
}

#[derive(Debug)]
pub(crate) struct Trie {
    pub ngrams: IndexVec<NgramId, Ngram>,
    /// The spelling and the unigram of each word.
    pub words: IndexVec<WordId, (Box<str>, NgramId)>,
    numbers: FxHashMap<Box<str>, WordId>,
    /// The n-grams of two words or more, by their prefixes and their last words.
    longer: FxHashMap<u64, NgramId>,
}

fn key(prefix: NgramId, last: WordId) -> u64 {
    u64::from(prefix.0) << 32 | u64::from(last.0)
}

impl Default for Trie {
    fn default() -> Trie {
        Trie {
            ngrams: vec![Ngram::default()].into(),
            words: IndexVec::new(),
            numbers: FxHashMap::default(),
            longer: FxHashMap::default(),
        }
    }
}

impl Trie {
    pub fn reserve(&mut self, ngrams: usize) {
        self.ngrams.reserve(ngrams);
        self.longer.reserve(ngrams);
    }

    pub fn word(&self, spelling: &str) -> Option<WordId> {
        self.numbers.get(spelling).copied()
    }

    /// The number of a word. A new one gets a unigram, whose weights are zero.
    pub fn intern(&mut self, spelling: &str) -> WordId {
        self.word(spelling).unwrap_or_else(|| {
            let last = self.words.next_key();
            let unigram =
                self.ngrams.push_and_get_key(Ngram { last, order: 1, ..Ngram::default() });
            self.words.push((spelling.into(), unigram));
            self.numbers.insert(spelling.into(), last);
            last
        })
    }

    #[inline]
    pub fn find(&self, prefix: NgramId, last: WordId) -> Option<NgramId> {
        match prefix {
            NgramId::EMPTY => Some(self.words[last].1),
            _ => self.longer.get(&key(prefix, last)).copied(),
        }
    }

    /// The n-gram that adds a word to a prefix. If it is new, it gets the probability that backing off gave, and so do
    /// any new suffixes of it.
    pub fn insert(&mut self, prefix: NgramId, last: WordId) -> NgramId {
        if let Some(known) = self.find(prefix, last) {
            return known;
        }
        let context = self.ngrams[prefix];
        let suffix = self.insert(context.suffix, last);
        self.ngrams[prefix].extends_right = true;
        self.ngrams[suffix].extends_left = true;
        let ngram = self.ngrams.push_and_get_key(Ngram {
            log_probability: context.backoff + self.ngrams[suffix].log_probability,
            prefix,
            suffix,
            last,
            order: context.order + 1,
            ..Ngram::default()
        });
        self.longer.insert(key(prefix, last), ngram);
        ngram
    }

    /// The words of an n-gram.
    pub fn spell(&self, mut ngram: NgramId) -> Vec<&str> {
        let mut words = Vec::new();
        while ngram != NgramId::EMPTY {
            words.push(&*self.words[self.ngrams[ngram].last].0);
            ngram = self.ngrams[ngram].prefix;
        }
        words.reverse();
        words
    }
}
