//! Viterbi CKY as a lattice program in Ascent, which also compiles rules to Rust.

// The lints are about the code that Ascent's macro writes.
#![allow(clippy::all)]

use ascent::{Dual, ascent};

use crate::grammar::Grammar;

/// A lattice needs a total order, so costs are fixed-point numbers with this many units to the nat.
const SCALE: f64 = 1e12;

ascent! {
    relation tagged(u32, u32, i64);
    relation unary(u32, u32, i64);
    relation binary(u32, u32, u32, i64);
    lattice phrase(u32, u32, u32, Dual<i64>);

    phrase(x, i, i + 1, Dual(*cost)) <-- tagged(x, i, cost);
    phrase(x, i, k, Dual(cost + a)) <-- phrase(y, i, k, ?Dual(a)), unary(x, y, cost);
    phrase(x, i, k, Dual(cost + a + b)) <--
        phrase(y, i, j, ?Dual(a)), binary(x, y, z, cost), phrase(z, j, k, ?Dual(b));
}

pub fn viterbi(grammar: &Grammar, words: &[&str]) -> f64 {
    let cost = |weight: f64| (-weight * SCALE).round() as i64;
    let mut program = AscentProgram::default();
    for (child, (unary, binary)) in (0..).zip(grammar.unary.iter().zip(&grammar.binary)) {
        program
            .unary
            .extend(unary.iter().map(|&(parent, weight)| (parent as u32, child, cost(weight))));
        program.binary.extend(
            binary
                .iter()
                .map(|&(right, parent, weight)| (parent as u32, child, right as u32, cost(weight))),
        );
    }
    for (at, word) in (0..).zip(words) {
        program.tagged.extend(
            grammar.lexicon[*word].iter().map(|&(tag, weight)| (tag as u32, at, cost(weight))),
        );
    }
    program.run();
    let goal = program
        .phrase
        .iter()
        .find(|&&(symbol, from, to, _)| (symbol, from, to) == (0, 0, words.len() as u32));
    goal.map_or(f64::NEG_INFINITY, |goal| -(goal.3.0 as f64) / SCALE)
}
