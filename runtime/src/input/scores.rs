//! Weights that come with an example, for its arcs or its spans.

use std::borrow::Cow;
use std::sync::OnceLock;

use sorites_ir::ScoreKind;

use super::Token;
use super::lattice::{self, SAFE_LOGARITHM};
use crate::conllu;
use crate::error::Fault;
use crate::model::text::{found, weight};
use crate::semiring::Semiring;
use crate::semiring::float::{Float, FloatSemiring};
use crate::term::Term;

/// Two positions, and the natural logarithm of their weight.
type Entry = (usize, usize, f64);

/// The attribute in which a word of CoNLL-U lists its candidate heads.
const HEADS: &str = "Heads";

/// Which pairs of positions an example gives.
pub(crate) enum Listed {
    /// All that there can be, with the weight one.
    All,
    /// The same, but for the spans that cross one of these.
    Around(Vec<(usize, usize)>),
    Only(Vec<Entry>),
}

/// The items of one `input arcs` or `input spans` line.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scores {
    /// The positions of each, in ascending order.
    pub pairs: Vec<[u32; 2]>,
    /// The number of the first among the axioms, and all as tokens, if that is ever wanted.
    pub(super) first: u32,
    tokens: OnceLock<Vec<Token>>,
    pub log_weights: Vec<f64>,
    /// Unless some are beyond the range of a float.
    weights: Option<Vec<f64>>,
    /// Whether any weighs other than one.
    pub is_weighted: bool,
    /// Whether so few spans are allowed that arrays would be mostly empty.
    pub is_sparse: bool,
}

impl Listed {
    /// Reads `I-J` or `I-J:WEIGHT` for each, or `*` for all.
    pub fn read(field: &str) -> Result<Listed, String> {
        if field.trim() == "*" {
            return Ok(Listed::All);
        }
        let entry = |text: &str| {
            let (pair, given) = text.split_once(':').unwrap_or((text, "1"));
            let positions =
                pair.split_once('-').and_then(|(i, j)| i.parse().ok().zip(j.parse().ok()));
            let (from, to) = positions.ok_or_else(|| {
                format!("expected two positions such as `0-2` or `0-2:0.5`, found {}", found(text))
            })?;
            Ok((from, to, weight(given)?.ln()))
        };
        field.split_whitespace().map(entry).collect::<Result<_, _>>().map(Listed::Only)
    }

    /// Takes the tokens `[` and `]` out of a sentence, and allows the spans that respect them.
    pub fn from_brackets(words: &mut Vec<String>) -> Result<Listed, String> {
        let (mut open, mut brackets) = (Vec::new(), Vec::new());
        let unpaired = |mark| format!("a `{mark}` has no partner; if it is a word, add ` ||| *`");
        for word in std::mem::take(words) {
            match word.as_str() {
                "[" => open.push(words.len()),
                "]" => brackets.push((open.pop().ok_or_else(|| unpaired(']'))?, words.len())),
                _ => words.push(word),
            }
        }
        if open.is_empty() { Ok(Listed::Around(brackets)) } else { Err(unpaired('[')) }
    }

    /// The candidate heads of its words, or the spans that its tree allows.
    pub fn from_conllu(kind: ScoreKind, sentence: &conllu::Sentence) -> Result<Listed, Fault> {
        let mut entries = Vec::new();
        for (word, number) in sentence.words.iter().zip(1..) {
            let fault = |cause: String| Fault::new(word.line, cause);
            if kind == ScoreKind::Spans {
                word.head().ok_or_else(|| {
                    fault("the spans come from the heads, and this word has none".into())
                })?;
                continue;
            }
            let form = || {
                format!(
                    "give the word's candidate heads in its last column, as in `{HEADS}=0:0.9,2:0.1`"
                )
            };
            for candidate in word.attribute(HEADS).ok_or_else(|| fault(form()))?.split(',') {
                let (head, given) = candidate.split_once(':').unwrap_or((candidate, "1"));
                let head = head.parse().map_err(|_| fault(form()))?;
                entries.push((head, number, weight(given).map_err(fault)?.ln()));
            }
        }
        if kind == ScoreKind::Spans {
            entries.extend(sentence.segments().iter().map(|span| (span.start, span.end, 0.0)));
        }
        Ok(Listed::Only(entries))
    }

    /// The most that there are, in a sentence of this length.
    pub fn most(&self, length: usize) -> usize {
        if let Listed::Only(entries) = self { entries.len() } else { length.saturating_mul(length) }
    }
}

fn is_possible(kind: ScoreKind, (from, to): (usize, usize), length: usize) -> bool {
    from.max(to) <= length && if kind == ScoreKind::Arcs { to > 0 && from != to } else { from < to }
}

impl Scores {
    pub fn new(kind: ScoreKind, listed: Listed, length: usize) -> Result<Scores, String> {
        let all = (0..=length).flat_map(|from| (0..=length).map(move |to| (from, to, 0.0)));
        let all = all.filter(|it| is_possible(kind, (it.0, it.1), length));
        let entries = match listed {
            Listed::All => all.collect(),
            Listed::Around(brackets) => {
                let crosses = |(a, b), (c, d)| a < c && c < b && b < d;
                let is_free =
                    |span| brackets.iter().all(|&it| !crosses(span, it) && !crosses(it, span));
                all.filter(|it| is_free((it.0, it.1))).collect()
            }
            Listed::Only(entries) => checked(kind, entries, length)?,
        };
        let weight = |it: &Entry| (it.2.abs() <= SAFE_LOGARITHM).then(|| it.2.exp());
        Ok(Scores {
            pairs: entries.iter().map(|it| [it.0 as u32, it.1 as u32]).collect(),
            first: 0,
            tokens: OnceLock::new(),
            log_weights: entries.iter().map(|it| it.2).collect(),
            weights: entries.iter().map(weight).collect(),
            is_weighted: entries.iter().any(|it| it.2 != 0.0),
            is_sparse: kind == ScoreKind::Spans
                && length >= 8
                && entries.len() * 8 < length * length,
        })
    }

    /// Each as a token with no word.
    pub fn tokens(&self) -> &[Token] {
        let token = |(&[from, to], number): (&[u32; 2], _)| Token {
            word: Term::default(),
            from: from.into(),
            to: to.into(),
            number,
        };
        self.tokens.get_or_init(|| self.pairs.iter().zip(self.first..).map(token).collect())
    }

    /// The value of each.
    pub fn values<S: Semiring>(&self) -> impl Iterator<Item = S> {
        self.log_weights.iter().map(|&log_weight| lattice::weight(log_weight))
    }

    /// The same as floats that stand in for `S`, if every one can be.
    pub fn floats<S: Semiring, F: FloatSemiring>(&self) -> Option<Cow<'_, [F]>> {
        let encode = F::encoder::<S>()?;
        let own =
            if F::FLOAT == Float::MaxSum { Some(&self.log_weights) } else { self.weights.as_ref() };
        match own.filter(|_| encode(&S::from_weight(0.5)) == Some(F::from_weight(0.5))) {
            Some(floats) => Some(Cow::Borrowed(bytemuck::cast_slice(floats))),
            None => self.values().map(|value| encode(&value)).collect(),
        }
    }

    /// The log weight of the item with these arguments.
    pub fn log_weight(&self, arguments: &[Term]) -> f64 {
        let wanted = [0, 1].map(|at| arguments[at].as_integer().expect("it is a position") as u32);
        self.log_weights[self.pairs.partition_point(|&it| it < wanted)]
    }
}

/// The entries in order, without those that weigh zero.
fn checked(kind: ScoreKind, mut entries: Vec<Entry>, length: usize) -> Result<Vec<Entry>, String> {
    entries.sort_by_key(|it| (it.0, it.1));
    for (place, &(from, to, log_weight)) in entries.iter().enumerate() {
        if !is_possible(kind, (from, to), length) {
            return Err(match kind {
                ScoreKind::Arcs => format!(
                    "{from}-{to} is no arc among {length} words; the head comes first, words count from 1, and the root is 0"
                ),
                ScoreKind::Spans => format!(
                    "{from}-{to} is no span of {length} words; positions lie between the words, from 0"
                ),
            });
        }
        if place > 0 && (entries[place - 1].0, entries[place - 1].1) == (from, to) {
            return Err(format!("{from}-{to} is given twice"));
        }
        if !lattice::is_in_range(log_weight) {
            return Err(format!(
                "the log weight of {from}-{to} is {log_weight}, which is out of range"
            ));
        }
    }
    entries.retain(|it| it.2 > f64::NEG_INFINITY);
    Ok(entries)
}
