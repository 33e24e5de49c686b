//! The facts that the decoder's rules need for one input.

use std::collections::BTreeSet;
use std::fmt::{self, Write};
use std::ops::Range;

use sorites_ir::text::quote_string;
use sorites_runtime::Error;

use crate::model::{EDGES, Feature, Features, Parts, PhraseTable, SEPARATOR};

/// Any other way to translate a word scores better than this. It is not tuned.
const COPY: f64 = -1000.0;
/// How many of the best translations of a phrase are tried, and how many of the best pairs with no source.
const MOST_TRANSLATIONS: usize = 12;
const MOST_INSERTIONS: usize = 4;

/// Gives the places of the words that can follow the one at a place.
pub(crate) type Successors<'a> = &'a dyn Fn(usize) -> Range<usize>;

pub(crate) struct Facts<'a> {
    /// In the syntax of `.facts`.
    pub text: String,
    /// Those of each fact in turn.
    pub features: Vec<Features>,
    weights: &'a Features,
}

impl<'a> Facts<'a> {
    pub fn new(
        parts: &Parts,
        weights: &'a Features,
        words: &[&str],
        successors: Successors,
    ) -> Result<Facts<'a>, Error> {
        let mut facts = Facts { text: String::new(), features: Vec::new(), weights };
        let mut copy = Features::one(Feature::Phrases);
        copy[Feature::Words] = 1.0;
        facts.add(format_args!("copy"), copy, COPY);
        facts.add(format_args!("inverted"), Features::one(Feature::Inversions), 0.0);
        for word in BTreeSet::from_iter(words) {
            for (edge, name) in EDGES.iter().enumerate() {
                let features = parts.cues.features(word, edge);
                facts.add(format_args!("cue({name}, {})", quote_string(word)), features, 0.0);
            }
        }
        for source in &sources(&parts.phrases, words, successors) {
            let mut found = parts.phrases.translations(source).map_err(|line| {
                Error::unusable("the phrase table", format!("this line is damaged: {line}"))
            })?;
            found.sort_by(|a, b| weights.dot(&b.1).total_cmp(&weights.dot(&a.1)));
            found.truncate(if source.is_empty() { MOST_INSERTIONS } else { MOST_TRANSLATIONS });
            for (target, features) in found {
                facts.add(format_args!("pair({}, {})", List(source), List(target)), features, 0.0);
            }
        }
        Ok(facts)
    }

    fn add(&mut self, fact: fmt::Arguments, features: Features, offset: f64) {
        _ = writeln!(self.text, "{fact} = {:?}.", self.weights.dot(&features) + offset);
        self.features.push(features);
    }
}

/// The empty phrase, and those of the input that some source starts with.
fn sources(table: &PhraseTable, words: &[&str], successors: Successors) -> BTreeSet<String> {
    let mut sources = BTreeSet::from([String::new()]);
    let mut pending = Vec::from_iter(words.iter().map(|it| it.to_string()).enumerate());
    while let Some((last, source)) = pending.pop() {
        if words[last] != SEPARATOR.trim() && table.has_prefix(&source) {
            pending
                .extend(successors(last).map(|next| (next, format!("{source} {}", words[next]))));
            sources.insert(source);
        }
    }
    sources
}

/// Words as a list of strings.
struct List<'a>(&'a str);

impl fmt::Display for List<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("[")?;
        for (place, word) in self.0.split_ascii_whitespace().enumerate() {
            write!(f, "{}{}", if place == 0 { "" } else { ", " }, quote_string(word))?;
        }
        f.write_str("]")
    }
}
