//! Says why an input has no parse, as far as that can be told.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use crate::core::input::Input;
use crate::core::term::{Shape, Term, Terms};

/// The most unknown words that one message names, and the most characters of each.
const MAX_NAMED: usize = 20;
const MAX_SHOWN: usize = 200;

/// The first word of a model that has each folded spelling.
pub(crate) struct Lookalikes(FxHashMap<String, Term>);

fn folded(word: &str) -> String {
    if word.is_ascii() { word.to_ascii_lowercase() } else { word.to_lowercase().nfc().collect() }
}

impl Lookalikes {
    fn new(terms: &Terms) -> Lookalikes {
        let mut words = FxHashMap::default();
        for term in terms.iter() {
            if let Shape::String(word) = terms.symbols().shape(term) {
                words.entry(folded(word)).or_insert(term);
            }
        }
        Lookalikes(words)
    }
}

/// Why an input has no parse, given that it has none. `lookalikes` are made when first needed.
pub(crate) fn no_parse(input: &Input, terms: &Terms, lookalikes: &OnceLock<Lookalikes>) -> String {
    let unknown = input.unknown_words();
    let named = Vec::from_iter(
        unknown.iter().take(MAX_NAMED).map(|word| describe(word, terms, lookalikes)),
    );
    match unknown.len() {
        0 if input.sentences.iter().all(|it| it.tokens.is_empty()) => EMPTY_LINE.to_string(),
        0 if input.was_pruned() => "none is within the beam".to_string(),
        0 => "the rules do not derive it".to_string(),
        1 => format!("unknown word {}", named[0]),
        2..=MAX_NAMED => format!("unknown words {}", named.join(", ")),
        all => format!("unknown words {} and {} more", named.join(", "), all - MAX_NAMED),
    }
}

fn describe(word: &str, terms: &Terms, lookalikes: &OnceLock<Lookalikes>) -> String {
    let Some(&own) = lookalikes.get_or_init(|| Lookalikes::new(terms)).0.get(&folded(word)) else {
        return format!("\"{word:.MAX_SHOWN$}\"");
    };
    match terms.symbols().plain(own) {
        own if own.nfc().eq(word.nfc()) => {
            format!("\"{word}\" (the model has it in another Unicode composition)")
        }
        own => format!("\"{word}\" (the model has \"{own}\", in another case)"),
    }
}

pub(crate) const EMPTY_LINE: &str = "the line is empty";
