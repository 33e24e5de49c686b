//! The words of one sentence that a derivation is over: all of a string, or a path through a
//! lattice.

use std::borrow::Cow;

use sorites_ir::TapeId;

use crate::core::semiring::Semiring;
use crate::engine::forest::{Forest, Inference};

pub(super) struct Path<'a> {
    pub words: Cow<'a, [String]>,
    /// In a lattice, the state at which each word starts.
    states: Option<Vec<i64>>,
}

impl<'a> Path<'a> {
    pub fn new<S: Semiring>(forest: &Forest<'a, S>, steps: &[Inference], tape: TapeId) -> Path<'a> {
        let sentence = &forest.input.sentences[tape.0];
        if !sentence.is_lattice() {
            return Path { words: Cow::Borrowed(sentence.words.list()), states: None };
        }
        let items = steps.iter().map(|step| forest.item(step.item));
        let tokens = items.filter(|item| item.0 == forest.ground.program.tapes[tape.0].token);
        let mut tokens: Vec<_> = tokens.map(|item| sentence.find(item.1)).collect();
        tokens.sort_unstable();
        tokens.dedup();
        Path {
            words: tokens.iter().map(|&token| sentence.words.list()[token].clone()).collect(),
            states: Some(tokens.iter().map(|&token| sentence.tokens[token].from).collect()),
        }
    }

    /// How many words come before a position.
    pub fn index(&self, position: usize) -> usize {
        self.states
            .as_ref()
            .map_or(position, |states| states.partition_point(|&at| at < position as i64))
    }
}
