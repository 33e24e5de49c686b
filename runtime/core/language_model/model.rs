//! The probability of a word after a context, and that of a sentence.

use std::f64::consts::LN_10;
use std::fmt;
use std::sync::Arc;

use super::trie::{NgramId, Trie, WordId};

/// The words that stand before a sentence, after it, and for any word that a model lacks.
pub(crate) const BEGIN: &str = "<s>";
pub(crate) const END: &str = "</s>";
pub(crate) const UNKNOWN: &str = "<unk>";

/// The logarithm to base 10 that [`UNKNOWN`] gets in a model that lacks it, as in KenLM.
const UNLISTED: f32 = -100.0;

/// An n-gram language model with back-off. It is cheap to clone.
///
/// It comes from an ARPA file or from some sentences. A [`Rescoring`](crate::Rescoring) lets it weigh the derivations of any
/// rule file.
///
/// ```
/// # use sorites_runtime::LanguageModel;
/// let model = LanguageModel::estimate(["the heron sleeps", "the heron eats"], 3)?;
/// assert!(model.log_probability("the heron eats") > model.log_probability("heron the eats"));
/// # Ok::<(), sorites_runtime::Error>(())
/// ```
#[derive(Clone)]
pub struct LanguageModel {
    pub(crate) trie: Arc<Trie>,
    pub(crate) order: usize,
    begin: WordId,
    pub(crate) end: WordId,
    unknown: WordId,
}

impl LanguageModel {
    /// It is an error, with the word, if the n-grams lack [`BEGIN`] or [`END`].
    pub(crate) fn new(mut trie: Trie, order: usize) -> Result<LanguageModel, &'static str> {
        let (begin, end) = (trie.word(BEGIN).ok_or(BEGIN)?, trie.word(END).ok_or(END)?);
        let unknown = trie.word(UNKNOWN).unwrap_or_else(|| {
            let word = trie.intern(UNKNOWN);
            let unigram = trie.words[word].1;
            trie.ngrams[unigram].log_probability = UNLISTED;
            word
        });
        Ok(LanguageModel { trie: Arc::new(trie), order, begin, end, unknown })
    }

    /// Whether the model has a word. Any other is read as `<unk>`.
    pub fn knows(&self, word: &str) -> bool {
        self.word(word) != self.unknown
    }

    /// The natural logarithm of the probability of a sentence and of its end. Blanks separate the words.
    pub fn log_probability(&self, sentence: &str) -> f64 {
        let words = sentence.split_ascii_whitespace().map(|it| self.word(it)).chain([self.end]);
        let (total, _) = words.fold((0.0, self.first_context()), |(so_far, context), word| {
            let (own, ngram) = self.score(context, word);
            (so_far + own, self.context_after(ngram))
        });
        total * LN_10
    }

    pub(crate) fn word(&self, spelling: &str) -> WordId {
        self.trie.word(spelling).unwrap_or(self.unknown)
    }

    pub(super) fn first_context(&self) -> NgramId {
        self.context_after(self.trie.words[self.begin].1)
    }

    /// The logarithm to base 10 of the probability of a word, and the longest n-gram that it ends.
    #[inline]
    pub(super) fn score(&self, mut context: NgramId, word: WordId) -> (f64, NgramId) {
        let (ngrams, mut backoffs) = (&self.trie.ngrams, 0.0);
        loop {
            if let Some(found) = self.trie.find(context, word) {
                return (backoffs + f64::from(ngrams[found].log_probability), found);
            }
            backoffs += f64::from(ngrams[context].backoff);
            context = ngrams[context].suffix;
        }
    }

    /// The end of an n-gram, without any first words that can make no difference to what follows.
    #[inline]
    pub(super) fn context_after(&self, mut ngram: NgramId) -> NgramId {
        loop {
            let own = &self.trie.ngrams[ngram];
            if own.extends_right || own.backoff != 0.0 || ngram == NgramId::EMPTY {
                return ngram;
            }
            ngram = own.suffix;
        }
    }
}

impl fmt::Debug for LanguageModel {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("LanguageModel")
            .field("order", &self.order)
            .field("ngrams", &(self.trie.ngrams.len() - 1))
            .finish_non_exhaustive()
    }
}
