//! Smooths the lexicon of a grammar, so that a word can have a part of speech that it was never seen with.
//!
//! A word that occurs twice in a treebank, both times as a noun, may well be a verb too. The classes of unknown
//! words say how likely that is for its spelling. So every word can also be read as its class, at a small weight. That
//! hardly changes a frequent word, whose own productions weigh far more.

use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::Draft;
use super::weighted::{Model, RULE};
use crate::core::error::Error;
use crate::core::term::{Shape, Term};
use crate::core::word_class;

impl Model {
    /// The same grammar, in which each word can also be read as [`Parser::with_unknown`](crate::Parser::with_unknown) would read
    /// it if it were unknown, with its weight multiplied by `weight`.
    ///
    /// A class such as `UNK-LC-ing` gets a symbol `@UNK-LC-ing` for that, which [`Tree::restored`](crate::Tree::restored) takes out again.
    pub fn with_rare_words(&self, unknown: &str, weight: f64) -> Result<Model, Error> {
        if !(weight > 0.0 && weight <= 1.0) {
            return Err(Error::Setting("the weight for rare words must be above 0 and at most 1"));
        }
        let lexicon = Vec::from_iter(self.facts_of(RULE, 2).filter_map(|(fact, it)| {
            Some((it[0], self.only_word(it[1])?, self.weights[fact.index()]))
        }));
        let words = FxHashSet::from_iter(lexicon.iter().map(|it| it.1));
        if !words.contains(unknown) {
            return Err(Error::UnknownStandIn(unknown.to_string()));
        }
        let is_class = |word: &str| {
            word.strip_prefix(unknown).is_some_and(|it| it.is_empty() || it.starts_with(['-', '~']))
        };
        let class_of = |word| {
            word_class::stand_ins(unknown, word, false, |_| false)
                .find_map(|it| words.get(it.as_str()).copied())
        };
        let ordinary = words.iter().filter(|word| !is_class(word));
        let mut classes =
            FxHashMap::from_iter(ordinary.filter_map(|&word| Some((word, class_of(word)?))));
        let used = FxHashSet::from_iter(classes.values().copied());
        let mut draft = Draft::from_model(self, self.terms.clone(), |_| true);
        let rule = draft.signature(RULE, 2);
        for &(tag, word, own) in &lexicon {
            let mut symbol = |class: &str| draft.terms.intern(Shape::Atom(&format!("@{class}")));
            let (parent, child, weight) = if used.contains(word) {
                (tag, symbol(word), own)
            } else if let Some(class) = classes.remove(word) {
                (symbol(class), draft.terms.intern(Shape::String(word)), weight)
            } else {
                continue;
            };
            let body = draft.terms.list(&[child], None);
            draft.push(rule, &[parent, body], weight);
        }
        Ok(draft.finish(&self.name, self.format.clone()))
    }

    /// The word that the body of a production is, if it is just one.
    fn only_word(&self, body: Term) -> Option<&str> {
        let symbols = self.terms.symbols();
        let Shape::Cons(first, rest) = symbols.shape(body) else { return None };
        match (symbols.shape(first), symbols.shape(rest)) {
            (Shape::String(word), Shape::Nil) => Some(word),
            _ => None,
        }
    }
}
