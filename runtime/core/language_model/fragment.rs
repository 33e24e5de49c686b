//! Scores a string that is built by joining shorter ones, before it is known what stands to its left.
//!
//! In `old heron sleeps`, the word `old` is scored with no context. Once `the` is put before the string, its first words are
//! scored again. Only those need be kept that some longer n-gram ends in, and only the last words that some n-gram starts
//! with (Heafield and others, 2011). Strings that agree on both can share all later work.

use super::model::LanguageModel;
use super::trie::{NgramId, WordId};

/// All that a language model needs to know of a string, to score it within a longer one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Boundary {
    /// The first words, whose scores may still change.
    left: NgramId,
    /// The context for the next word.
    right: NgramId,
    /// Whether the string goes on after its `left` words.
    is_closed: bool,
}

/// A string, with the logarithm to base 10 of its probability so far. The default is the empty string.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Fragment {
    pub boundary: Boundary,
    pub log_probability: f64,
}

impl Fragment {
    /// The empty string at the start of a sentence.
    pub fn start(model: &LanguageModel) -> Fragment {
        let boundary =
            Boundary { left: NgramId::EMPTY, right: model.first_context(), is_closed: true };
        Fragment { boundary, log_probability: 0.0 }
    }

    #[inline]
    pub fn push(&mut self, word: WordId, model: &LanguageModel) {
        let (Boundary { left, right, is_closed }, ngrams) =
            (&mut self.boundary, &model.trie.ngrams);
        let (own, found) = model.score(*right, word);
        self.log_probability += own;
        *right = model.context_after(found);
        *is_closed = *is_closed || ngrams[found].prefix != *left || !ngrams[found].extends_left;
        if !*is_closed {
            *left = found;
        }
    }

    /// Appends a string. Its own score is not added, but only the change to that.
    #[inline]
    pub fn append(&mut self, next: Boundary, model: &LanguageModel) {
        if self.boundary == Boundary::default() {
            return self.boundary = next;
        }
        if !self.push_again(next.left, model) {
            return self.boundary.right = next.right;
        }
        if next.is_closed {
            // The word after those has no n-gram that reaches back into this string, so it backs off from each context that does.
            let ngrams = &model.trie.ngrams;
            let mut context = &ngrams[self.boundary.right];
            while context.order > ngrams[next.left].order {
                self.log_probability += f64::from(context.backoff);
                context = &ngrams[context.suffix];
            }
            self.boundary = Boundary { right: next.right, is_closed: true, ..self.boundary };
        }
    }

    /// Pushes the first words of another string, and takes back the scores that they had there. It stops, and returns false,
    /// once the words of this string can make no more difference.
    fn push_again(&mut self, words: NgramId, model: &LanguageModel) -> bool {
        if words == NgramId::EMPTY {
            return true;
        }
        let (ngrams, own) = (&model.trie.ngrams, &model.trie.ngrams[words]);
        self.push_again(own.prefix, model) && {
            self.push(own.last, model);
            self.log_probability -= f64::from(own.log_probability);
            !self.boundary.is_closed || ngrams[self.boundary.right].order > own.order
        }
    }
}
