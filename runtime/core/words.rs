//! What a token is, and which spellings stand for the same word.
//!
//! Only ASCII blanks separate tokens, so `10 000` with a no-break space is one. Files spell such a
//! word in several ways: a treebank has `cup-LRB-s-RRB-` for `cup(s)`, and a saved aligner has
//! `10␣000`. A token is first looked up as it is written, and then under those other spellings.

use std::borrow::Cow;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use crate::core::term::{Shape, Term, Terms};

/// Stands for a blank within a word.
pub const INNER_BLANK: char = '␣';

/// The names that treebanks give to brackets.
const BRACKETS: [(char, &str); 6] = [
    ('(', "-LRB-"),
    (')', "-RRB-"),
    ('[', "-LSB-"),
    (']', "-RSB-"),
    ('{', "-LCB-"),
    ('}', "-RCB-"),
];

fn bracket_name(bracket: char) -> Option<&'static str> {
    BRACKETS.iter().find(|it| it.0 == bracket).map(|it| it.1)
}

/// Replaces the characters that `is_replaced`: brackets by their names, and any others by `blank`.
fn replaced(word: &str, is_replaced: fn(char) -> bool, blank: char) -> Cow<'_, str> {
    if !word.contains(is_replaced) {
        return word.into();
    }
    let mut spelling = String::new();
    for own in word.chars() {
        match bracket_name(own) {
            _ if !is_replaced(own) => spelling.push(own),
            Some(name) => spelling.push_str(name),
            None => spelling.push(blank),
        }
    }
    spelling.into()
}

/// The one spelling that all those of a word lead to.
pub fn canonical(word: &str) -> Cow<'_, str> {
    replaced(word, |it| it.is_whitespace() || bracket_name(it).is_some(), INNER_BLANK)
}

/// A word as one token of a line.
pub fn in_line(word: &str) -> Cow<'_, str> {
    replaced(word, |it| it.is_ascii_whitespace(), INNER_BLANK)
}

/// A word or a label as it stands within Penn brackets.
pub fn in_tree(word: &str) -> Cow<'_, str> {
    replaced(word, |it| it.is_whitespace() || it == '(' || it == ')', '_')
}

/// Whether two leaves of trees are spellings of one word.
pub fn are_same(first: &str, second: &str) -> bool {
    let plain = |word| canonical(word).replace(INNER_BLANK, "_");
    first == second || plain(first) == plain(second)
}

/// A stem has at least this many characters, unless it is a whole word.
const SHORTEST_STEM: usize = 4;

/// What a word in lower case may be read as, from the longest: itself, and then each prefix that is long enough.
pub fn stems(lowered: &str) -> impl Iterator<Item = &str> {
    let shortest = lowered.char_indices().nth(SHORTEST_STEM).map_or(lowered.len(), |it| it.0);
    let ends = (shortest..=lowered.len()).rev().filter(|&end| lowered.is_char_boundary(end));
    ends.map(|end| &lowered[..end])
}

/// Whether a line of tokens cannot hold this word as it is spelt.
pub(crate) fn is_no_token(word: &str) -> bool {
    word.is_empty() || word.contains(|it: char| it.is_ascii_whitespace()) || word.contains("|||")
}

/// Those words of a model whose spelling is not the canonical one, by that. They are listed when
/// they are first needed, which for most inputs is never.
#[derive(Debug, Default)]
pub(crate) struct Respellings(OnceLock<FxHashMap<String, Term>>);

impl Respellings {
    /// The word among `terms` that a token spells. They must be the same terms on every call.
    #[inline]
    pub fn find(&self, token: &str, terms: &Terms) -> Option<Term> {
        terms.find_word(token).or_else(|| self.find_another(token, terms))
    }

    fn find_another(&self, token: &str, terms: &Terms) -> Option<Term> {
        if token.bytes().all(|it| it.is_ascii_alphanumeric()) {
            return None;
        }
        let own = canonical(token);
        let has_bracket = own.contains('-') && BRACKETS.iter().any(|it| own.contains(it.1));
        if !has_bracket && (own.is_ascii() || !own.contains(INNER_BLANK)) {
            return None;
        }
        let find = |word: &str| terms.find(Shape::String(word));
        let listed = || self.0.get_or_init(|| Respellings::list(terms)).get(&*own).copied();
        find(&own).or_else(listed).or_else(|| find(&own.replace(INNER_BLANK, "_")))
    }

    fn list(terms: &Terms) -> FxHashMap<String, Term> {
        let mut words = FxHashMap::default();
        for term in terms.iter() {
            if let Shape::String(word) = terms.symbols().shape(term)
                && let Cow::Owned(spelling) = canonical(word)
            {
                words.entry(spelling).or_insert(term);
            }
        }
        words
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stem_has_four_characters_or_is_the_whole_word() {
        assert!(stems("цапля").eq(["цапля", "цапл"]) && stems("owl").eq(["owl"]));
    }

    #[test]
    fn a_token_finds_its_word_under_any_spelling_and_its_own_first() {
        let (mut terms, respellings) = (Terms::default(), Respellings::default());
        let words = ["(", "-LRB-", "cup-LRB-s-RRB-", "[1]", "New York", "10␣000", "5_kg"];
        let own = words.map(|word| Some(terms.intern(Shape::String(word))));
        let tokens =
            ["(", "-LRB-", "cup(s)", "-LSB-1-RSB-", "New␣York", "10\u{a0}000", "5\u{202f}kg"];
        assert_eq!(tokens.map(|token| respellings.find(token, &terms)), own);
        assert_eq!(respellings.find("New_York", &terms), None);
    }
}
