//! Says why an input has no parse, as far as that can be told.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use sorites_ir::{MAX_INTEGER, ScoreKind};
use unicode_normalization::UnicodeNormalization;

use crate::core::input::Input;
use crate::core::term::{Shape, Term, Terms};
use crate::engine::ground::Ground;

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
pub(crate) fn no_parse(
    input: &Input,
    ground: &Ground,
    lookalikes: &OnceLock<Lookalikes>,
) -> String {
    let terms = &ground.terms;
    // Rules that never look a word up, or that only compare words, know none and miss none.
    let has_words = || terms.iter().any(|it| matches!(terms.symbols().shape(it), Shape::String(_)));
    let is_to_blame = |unknown: &&[String]| {
        !unknown.is_empty()
            && ground.program.reads_words()
            && (has_words() || unknown.iter().any(|word| unquoted(word, ground).is_some()))
    };
    let unknown = Some(input.unknown_words()).filter(is_to_blame).unwrap_or_default();
    let named = Vec::from_iter(
        unknown.iter().take(MAX_NAMED).map(|word| describe(word, ground, lookalikes)),
    );
    match unknown.len() {
        0 if ground.program.example_facts.is_empty()
            && input.sentences.iter().all(|it| it.tokens.is_empty()) =>
        {
            EMPTY_LINE.to_string()
        }
        0 if input.was_pruned() => "none is within the beam".to_string(),
        0 => headless(input, ground).unwrap_or_else(|| "the rules do not derive it".to_string()),
        1 => format!("unknown word {}", named[0]),
        2..=MAX_NAMED => format!("unknown words {}", named.join(", ")),
        all => format!("unknown words {} and {} more", named.join(", "), all - MAX_NAMED),
    }
}

/// Names the first word into which the input allows no arc.
fn headless(input: &Input, ground: &Ground) -> Option<String> {
    let lines = ground.program.scored.iter().zip(&input.scores);
    lines.filter(|it| it.0.kind == ScoreKind::Arcs).find_map(|(scored, arcs)| {
        let sentence = Some(&input.sentences[scored.tape.0]).filter(|it| !it.is_lattice())?;
        let mut has_head = vec![false; sentence.words.len() + 1];
        arcs.pairs.iter().for_each(|&[_, word]| has_head[word as usize] = true);
        let (word, number) = sentence.words.iter().zip(1..).find(|it| !has_head[it.1])?;
        Some(format!("word {number}, \"{word:.MAX_SHOWN$}\", has no candidate head"))
    })
}

/// What a file of facts has in place of a word, if its author left the quotes out.
fn unquoted(word: &str, ground: &Ground) -> Option<&'static str> {
    let has = |shape| ground.is_from_facts && ground.terms.find(shape).is_some();
    let integer = word.parse().ok().filter(|it| (-MAX_INTEGER..=MAX_INTEGER).contains(it));
    match integer {
        Some(integer) if has(Shape::Integer(integer)) => Some("integer"),
        _ => has(Shape::Atom(word)).then_some("atom"),
    }
}

fn describe(word: &str, ground: &Ground, lookalikes: &OnceLock<Lookalikes>) -> String {
    let terms = &ground.terms;
    let Some(&own) = lookalikes.get_or_init(|| Lookalikes::new(terms)).0.get(&folded(word)) else {
        return match unquoted(word, ground) {
            Some(kind) => format!(
                "\"{word}\" (the model has the {kind} {word}, but a word goes in double quotes)"
            ),
            None => format!("\"{word:.MAX_SHOWN$}\""),
        };
    };
    match terms.symbols().plain(own) {
        own if own.nfc().eq(word.nfc()) => {
            format!("\"{word}\" (the model has it in another Unicode composition)")
        }
        own => format!("\"{word}\" (the model has \"{own}\", in another case)"),
    }
}

pub(crate) const EMPTY_LINE: &str = "the line is empty";
