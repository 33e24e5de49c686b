//! Sentences in CoNLL-U. Whatever is not a word passes through as it was: comments, ranges and
//! empty nodes.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::core::derivation::Derivation;
use crate::core::error::Fault;
use crate::core::sorting;
use crate::formats::spelling::found;

const COLUMNS: usize = 10;

const HEAD: usize = 6;

const RELATION: usize = 7;

const MISC: usize = 9;

const NOTHING: &str = "_";

/// The column of CoNLL-U that gives the tokens.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Column {
    /// The word as it is written.
    #[default]
    Form = 1,
    /// Its lemma.
    Lemma,
    /// Its universal tag.
    Upos,
    /// The treebank's own tag.
    Xpos,
}

/// One sentence. It displays with a line feed after each of its lines.
#[derive(Clone, Debug, Default)]
pub struct Sentence {
    /// The line of its file on which it starts.
    pub line: usize,
    /// In order. The first has the number 1.
    pub words: Vec<Word>,
    /// Each other line, after how many words.
    others: Vec<(usize, String)>,
}

/// The line of one word.
#[derive(Clone, Debug)]
pub struct Word {
    pub(crate) line: usize,
    columns: [String; COLUMNS],
}

impl Word {
    /// What it has in a column.
    pub fn get(&self, column: Column) -> &str {
        &self.columns[column as usize]
    }

    /// Its universal tag, if that is given.
    pub fn tag(&self) -> Option<&str> {
        Some(self.get(Column::Upos)).filter(|&tag| tag != NOTHING)
    }

    /// The number of its head, or 0 for the root, if that is given.
    pub fn head(&self) -> Option<usize> {
        self.columns[HEAD].parse().ok()
    }

    /// Its relation to its head.
    pub fn relation(&self) -> &str {
        &self.columns[RELATION]
    }

    /// Gives it a head, and this relation or else the vaguest.
    pub fn attach(&mut self, head: Option<usize>, relation: Option<&str>) {
        let vaguest = head.map_or(NOTHING, |head| if head == 0 { "root" } else { "dep" });
        self.columns[HEAD] = head.map_or(NOTHING.into(), |head| head.to_string());
        self.columns[RELATION] = relation.unwrap_or(vaguest).into();
    }

    /// The value of an attribute in its last column.
    pub(crate) fn attribute(&self, name: &str) -> Option<&str> {
        self.columns[MISC].split('|').find_map(|it| it.strip_prefix(name)?.strip_prefix('='))
    }
}

/// Whether a file that starts so is in this format.
pub fn recognises(start: &[u8]) -> bool {
    let start = String::from_utf8_lossy(start);
    let mut lines = start.lines().map(str::trim).filter(|line| !line.is_empty());
    lines.find(|it| !it.starts_with('#') || it.starts_with("# sent_id")).is_some_and(|line| {
        let (number, _) = line.split_once(['\t', '-']).unwrap_or_default();
        line.starts_with('#') || number == "1" && line.split('\t').count() == COLUMNS
    })
}

impl Sentence {
    /// Reads the lines of one sentence, of which the first has this number.
    pub(crate) fn new(text: &str, line: usize) -> Result<Sentence, Fault> {
        let mut sentence = Sentence { line, ..Sentence::default() };
        for (text, line) in text.lines().zip(line..).filter(|it| !it.0.trim().is_empty()) {
            sentence.add(text, line).map_err(|cause| Fault::new(line, cause))?;
        }
        for (word, number) in sentence.words.iter().zip(1..) {
            let (head, last) = (&word.columns[HEAD], sentence.words.len());
            if head != NOTHING && word.head().is_none_or(|it| it > last || it == number) {
                let cause =
                    format!("the head `{head}` is not 0, `_` or another of the {last} words");
                return Err(Fault::new(word.line, cause));
            }
        }
        Ok(sentence)
    }

    /// The same, if the text is well formed.
    pub fn from_text(text: &str) -> Option<Sentence> {
        Sentence::new(text, 1).ok()
    }

    /// A sentence of which only the words are known.
    pub fn from_words<'a>(words: impl Iterator<Item = &'a str>, line: usize) -> Sentence {
        let word = |(form, number): (&str, usize)| {
            let mut columns = [NOTHING; COLUMNS].map(String::from);
            (columns[0], columns[1]) = (number.to_string(), form.into());
            Word { line, columns }
        };
        Sentence { line, words: words.zip(1..).map(word).collect(), others: Vec::new() }
    }

    fn add(&mut self, text: &str, line: usize) -> Result<(), String> {
        let number = text.split_whitespace().next().unwrap_or("");
        let is_numeral = |text: &str| text.parse::<usize>().is_ok();
        let is_no_word =
            number.split_once(['-', '.']).is_some_and(|(a, b)| is_numeral(a) && is_numeral(b));
        if number.starts_with('#') || is_no_word {
            self.others.push((self.words.len(), text.into()));
            return Ok(());
        }
        // A word may hold a space, so spaces separate columns only where there is no tab.
        let columns = match text.trim() {
            text if text.contains('\t') => Vec::from_iter(text.split('\t').map(str::trim_ascii)),
            text => text.split_ascii_whitespace().collect(),
        };
        let columns = <[&str; COLUMNS]>::try_from(columns).map_err(|columns| {
            format!("expected {COLUMNS} columns with tabs between them, found {}", columns.len())
        })?;
        let expected = self.words.len() + 1;
        if number.parse() != Ok(expected) {
            let hint = if number == "1" { "; a blank line goes between sentences" } else { "" };
            return Err(format!("expected the word {expected}, found {}{hint}", found(number)));
        }
        if let Some(empty) = columns.iter().position(|column| column.is_empty()) {
            return Err(format!("column {} is empty; write `_` for nothing", empty + 1));
        }
        self.words.push(Word { line, columns: columns.map(String::from) });
        Ok(())
    }

    /// Each word's entry in a column.
    pub fn tokens(&self, column: Column) -> Vec<&str> {
        self.words.iter().map(|word| word.get(column)).collect()
    }

    /// Whether it has words, and a column is filled in for none of them.
    pub(crate) fn lacks(&self, column: Column) -> bool {
        !self.words.is_empty() && self.words.iter().all(|word| word.get(column) == NOTHING)
    }

    /// Replaces the heads by those of a derivation. Without one, they become unknown.
    pub fn set_heads(&mut self, derivation: Option<&Derivation>) {
        self.words.iter_mut().for_each(|word| word.attach(None, None));
        for (number, head) in derivation.into_iter().flat_map(Derivation::heads) {
            self.word(number).into_iter().for_each(|word| word.attach(Some(head), None));
        }
    }

    /// The same for the universal tags.
    pub fn set_tags(&mut self, derivation: Option<&Derivation>) {
        let set = |word: &mut Word, tag: &str| word.columns[Column::Upos as usize] = tag.into();
        self.words.iter_mut().for_each(|word| set(word, NOTHING));
        for (number, tag) in derivation.into_iter().flat_map(Derivation::tags) {
            self.word(number).into_iter().for_each(|word| set(word, tag));
        }
    }

    fn word(&mut self, number: usize) -> Option<&mut Word> {
        self.words.get_mut(number.checked_sub(1)?)
    }

    /// The spans that hold a word with the whole subtrees of its nearest dependents, on either
    /// side or on both. These are the candidate spans of Jiang and others (2010).
    pub fn segments(&self) -> Vec<Range<usize>> {
        let length = self.words.len();
        let head = |word: usize| self.words[word].head().and_then(|head| head.checked_sub(1));
        let mut subtrees = Vec::from_iter((0..length).map(|word| word..word + 1));
        for word in 0..length {
            // The count ends a cycle.
            for above in std::iter::successors(head(word), |&it| head(it)).take(length) {
                subtrees[above] =
                    subtrees[above].start.min(word)..subtrees[above].end.max(word + 1);
            }
        }
        let mut edges = Vec::from_iter((0..length).map(|word| (vec![word], vec![word + 1])));
        for (word, head) in (0..length).filter_map(|word| Some((word, head(word)?))) {
            match word < head {
                true => edges[head].0.push(subtrees[word].start),
                false => edges[head].1.push(subtrees[word].end),
            }
        }
        let pairs = edges.iter().flat_map(|(starts, ends)| {
            starts.iter().flat_map(move |&start| ends.iter().map(move |&end| start..end))
        });
        let mut segments = Vec::from_iter(pairs);
        sorting::sort_by_key(&mut segments, |span| (span.start, span.end));
        segments.dedup();
        segments
    }
}

impl fmt::Display for Sentence {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut others = self.others.iter().peekable();
        for place in 0..=self.words.len() {
            while let Some((_, text)) = others.next_if(|other| other.0 == place) {
                writeln!(f, "{text}")?;
            }
            self.words.get(place).map_or(Ok(()), |it| writeln!(f, "{}", it.columns.join("\t")))?;
        }
        Ok(())
    }
}
