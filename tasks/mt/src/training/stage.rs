//! What training says as it goes.

use std::fmt;

use crate::grammar::{Induction, Round};

/// A line of progress from [`Recipe::train`](crate::Recipe::train), which is for people to read.
#[derive(Clone, Debug)]
pub struct Stage(String);

impl Stage {
    pub(super) fn new(text: impl Into<String>) -> Stage {
        Stage(text.into())
    }

    pub(super) fn of_round(
        induction: Induction,
        Round { number, rules, grammar_bits, corpus }: Round,
    ) -> Stage {
        let megabits = |bits: f64| format!("{:.2} Mbit", bits / 1e6);
        let corpus = corpus.map_or(String::new(), |(bits, skipped)| {
            let skipped = if skipped > 0 {
                format!(", without {skipped} pairs that have no parse")
            } else {
                String::new()
            };
            format!(", corpus {}{skipped}", megabits(bits))
        });
        Stage(format!(
            "{}, round {number}: {rules} rules, grammar {}{corpus}",
            induction.name(),
            megabits(grammar_bits)
        ))
    }
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}
