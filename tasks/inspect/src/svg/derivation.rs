//! Chooses the picture that suits the outputs of a derivation.

use super::links::{arcs, links};
use super::tree::tree;
use crate::outcome::Outcome;

/// The tree, the links, the heads or the tags of the best derivation, if there is one and it has any.
pub fn derivation(outcome: &Outcome) -> Option<String> {
    let best = outcome.best.as_ref().ok()?;
    let of_words = || {
        let (words, heads) = (outcome.words.first()?, Vec::from_iter(best.heads()));
        if !heads.is_empty() {
            return Some(arcs(&heads, words));
        }
        let mut tags = Vec::from_iter(best.tags().filter(|it| it.0 > 0));
        tags.sort_unstable();
        let joined = tags
            .iter()
            .enumerate()
            .map(|(place, &(word, tag))| ((place, word - 1), tag.to_string()));
        let (joined, tags): (Vec<_>, Vec<_>) = joined.unzip();
        (!tags.is_empty()).then(|| links(&joined, [&tags, words]))
    };
    let linked = || best.links().map(|it| links(it, outcome.linked_words()));
    best.tree().map(tree).or_else(linked).or_else(of_words)
}
