//! Weights that come with an example, for its arcs or its spans.

use std::sync::OnceLock;

use sorites_ir::ScoreKind;

use super::lattice;
use super::token::Token;
use crate::core::semiring::{SAFE_LOGARITHM, Semiring};
use crate::core::term::Term;

/// Two positions, and the natural logarithm of their weight.
type Entry = (usize, usize, f64);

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
    pub(crate) weights: Option<Vec<f64>>,
    /// Whether any weighs other than one.
    pub is_weighted: bool,
    /// Whether so few spans are allowed that arrays would be mostly empty.
    pub is_sparse: bool,
}

impl Listed {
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
        self.log_weights.iter().map(|&log_weight| S::from_log_weight(log_weight))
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
    entries.retain(|it| !lattice::is_of_zero(it.2));
    Ok(entries)
}
