//! Finds which lines of each verse rhyme, by training the rule file `schemes.rules` on those same verses.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use sorites_ir::text::quote_string;
use sorites_runtime::{Corpus, Error, Initial, InputFormat, Model, Parser, Settings, Trainer};

use crate::verse::Verse;

/// How many lines back the rules look for a rhyme.
const REACH: usize = 8;
const STANZAS: [&str; 10] =
    ["a", "aa", "aaa", "aba", "aaaa", "aaba", "abaa", "abab", "abba", "abca"];

/// At the start, a rhyme is so many times as likely to keep its last letter as to take any other.
const SAME_LETTER: f64 = 30.0;
/// And a line that is new to its stanza is so many times as likely to open a rhyme as to take up that of any one line.
const OPENING: f64 = 20.0;

/// For each line of a verse, the nearest earlier line that it rhymes with.
pub struct Scheme(pub(crate) Vec<Option<usize>>);

impl Scheme {
    /// A number for each line, from 1. Lines that rhyme have the same.
    pub fn numbers(&self) -> Vec<usize> {
        let (mut numbers, mut count) = (Vec::new(), 0);
        for earlier in &self.0 {
            count += usize::from(earlier.is_none());
            numbers.push(earlier.map_or(count, |it| numbers[it]));
        }
        numbers
    }
}

/// The model sees only the last so many `letters` of each line.
pub fn schemes(verses: &[Verse], letters: usize, iterations: usize) -> Result<Vec<Scheme>, Error> {
    if verses.is_empty() {
        return Ok(Vec::new());
    }
    let endings =
        Vec::from_iter(verses.iter().map(|verse| {
            Vec::from_iter(verse.iter().map(|it| ending(&it[it.len() - 1], letters)))
        }));
    let rules = sorites_grammars::planned("schemes.rules", include_str!("schemes.rules"));
    let corpus = Corpus::from_examples("the verses", endings.iter().map(|it| it.join(" ")))
        .with_format(InputFormat::Tokens);
    let mut settings = Settings::default();
    (settings.iterations, settings.initial) = (iterations, Initial::Normalized);
    let mut trainer = Trainer::new(&rules, first_model(&endings)?, corpus, settings)?;
    while trainer.step(|_| ())?.is_some() {}

    let parser = Parser::new(&rules, &trainer.model())?;
    let scheme = |verse: &Vec<&str>| {
        let (best, mut earlier) =
            (parser.best(&parser.input_from_tokens(&[verse])?)?, vec![None; verse.len()]);
        best.iter()
            .filter_map(|it| it.links())
            .flatten()
            .for_each(|&(first, second)| earlier[second] = Some(first));
        Ok(Scheme(earlier))
    };
    endings.iter().map(scheme).collect()
}

fn ending(word: &str, letters: usize) -> &str {
    &word[word.char_indices().rev().take(letters).last().map_or(0, |it| it.0)..]
}

fn first_model(verses: &[Vec<&str>]) -> Result<Model, Error> {
    let (mut endings, mut rhymes) = (BTreeMap::<_, f64>::new(), BTreeMap::<_, f64>::new());
    for verse in verses {
        for (place, own) in verse.iter().enumerate() {
            *endings.entry(own).or_default() += 1.0;
            for later in verse[place + 1..].iter().take(REACH) {
                let letters = [own, later].map(|it| ending(it, 1));
                *rhymes.entry(letters).or_default() +=
                    if letters[0] == letters[1] { SAME_LETTER } else { 1.0 };
            }
        }
    }
    let mut facts = format!("back(0) = {OPENING:?}.\n");
    (1..=REACH).for_each(|distance| _ = writeln!(facts, "back({distance}) = 1."));
    for before in STANZAS.iter().chain(&["start"]) {
        STANZAS.iter().for_each(|stanza| _ = writeln!(facts, "next({before}, {stanza}) = 1."));
    }
    for letter in BTreeSet::from_iter(endings.keys().map(|it| quote_string(ending(it, 1)))) {
        _ = writeln!(facts, "same({letter}) = 1. other({letter}) = 1.");
    }
    for (own, count) in endings {
        let [own, letter] = [own, ending(own, 1)].map(quote_string);
        _ = writeln!(facts, "ends({own}, {letter}).");
        _ = writeln!(facts, "first({own}) = {count:?}. spelt({letter}, {own}) = {count:?}.");
    }
    for ([own, later], weight) in rhymes {
        _ = writeln!(facts, "rhyme({}, {}) = {weight:?}.", quote_string(own), quote_string(later));
    }
    Model::from_text("the rhymes", &facts)
}
