//! Acyclic weighted automata over words, and the axioms that present one.

use std::collections::BTreeMap;

use sorites_ir::MAX_LOGARITHM;

use crate::core::semiring::Semiring;
use crate::core::term::Term;

/// States are numbered from the start, which is 0, so that every arc leads forwards.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lattice {
    pub last: usize,
    /// In the order of the states that they leave.
    pub arcs: Vec<Arc>,
    /// Each with the logarithm of its weight.
    pub finals: BTreeMap<usize, f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Arc {
    pub from: usize,
    pub to: usize,
    /// `None` on an epsilon arc.
    pub word: Option<String>,
    pub log_weight: f64,
}

/// A lattice without its epsilon arcs, and with parallel arcs for one word added up.
pub(super) struct Axioms<'a, S> {
    /// By the two states and the word's term.
    pub tokens: BTreeMap<(usize, usize, Term), (&'a str, S)>,
    pub ends: BTreeMap<usize, S>,
}

/// A word as a lattice spells it, unless it stands for none.
pub(crate) fn word(label: &str) -> Option<String> {
    (!["<eps>", "<epsilon>", "*EPS*"].contains(&label)).then(|| label.to_string())
}

/// Whether this is the logarithm of zero, or of a weight that is within reason. A larger one is no
/// score but a mistake.
pub(super) fn is_in_range(logarithm: f64) -> bool {
    logarithm <= MAX_LOGARITHM
}

/// Far below zero a number stands for the logarithm of zero, as do the −9e20 that cdec writes and
/// the −1e30 with which neural networks mask a score.
#[inline(always)]
pub(crate) fn is_of_zero(logarithm: f64) -> bool {
    logarithm < -MAX_LOGARITHM
}

/// The logarithm if it is in range, and `None` if it is that of zero.
pub(crate) fn log_weight(logarithm: f64, written: &str) -> Result<Option<f64>, String> {
    match is_in_range(logarithm) {
        true => Ok((!is_of_zero(logarithm)).then_some(logarithm)),
        false => Err(format!("the weight `{written}` is out of range")),
    }
}

impl Lattice {
    /// `terms` are those of the arcs' words. Paths through the axioms weigh what the arcs' do.
    pub(super) fn axioms<S: Semiring>(&self, terms: &[Term]) -> Axioms<'_, S> {
        let mut axioms = Axioms { tokens: BTreeMap::new(), ends: BTreeMap::new() };
        let mut is_reached = vec![false; self.last + 1];
        is_reached[0] = true;
        for from in 0..=self.last {
            // The weight of the epsilon paths from there, to each state that is yet to be left.
            let mut frontier = BTreeMap::new();
            frontier.extend(is_reached[from].then(|| (from, S::one())));
            while let Some((state, so_far)) = frontier.pop_first() {
                let add = |sum: &mut S, log_weight| {
                    *sum = sum.plus(&so_far.times(&S::from_log_weight(log_weight)))
                };
                if let Some(&log_weight) = self.finals.get(&state) {
                    add(axioms.ends.entry(from).or_insert_with(S::zero), log_weight);
                }
                let first = self.arcs.partition_point(|arc| arc.from < state);
                let arcs = self.arcs[first..].iter().take_while(|arc| arc.from == state);
                for (arc, &term) in arcs.zip(&terms[first..]) {
                    let sum = match &arc.word {
                        None => frontier.entry(arc.to).or_insert_with(S::zero),
                        Some(word) => {
                            is_reached[arc.to] = true;
                            &mut axioms
                                .tokens
                                .entry((from, arc.to, term))
                                .or_insert((word, S::zero()))
                                .1
                        }
                    };
                    add(sum, arc.log_weight);
                }
            }
        }
        axioms
    }
}

impl<S> Axioms<'_, S> {
    pub fn weights(self) -> Vec<S> {
        self.tokens.into_values().map(|token| token.1).chain(self.ends.into_values()).collect()
    }
}
