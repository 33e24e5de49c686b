//! Chooses what the rare words of a bitext are read as.
//!
//! A word that is seen twice says little about its translations, but `elected`, `elections` and `Electoral`
//! together say more. So each word is read as its longest prefix in lower case that enough tokens share. For a frequent
//! word that is the whole of it.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use sorites_runtime::{Error, Model, words};

use crate::bitext::Bitext;

/// A prefix is frequent if its count is at least this part of the square root of the number of tokens. That is 9
/// for 1,300 pairs and 74 for 100,000, and it keeps the model of a large bitext small.
const FREQUENT: f64 = 0.04;

/// A model that lists the stem of each word. Both sides are counted together, so a name has one stem on both.
pub(crate) fn choose(bitext: &Bitext) -> Result<Model, Error> {
    let mut counts = FxHashMap::<String, usize>::default();
    for pair in bitext.pairs()? {
        for word in pair?.sides().into_iter().flatten() {
            match counts.get_mut(word) {
                Some(count) => *count += 1,
                None => _ = counts.insert(word.into(), 1),
            }
        }
    }
    let least = FREQUENT * (counts.values().sum::<usize>() as f64).sqrt();
    let lowered =
        Vec::from_iter(counts.into_iter().map(|(word, count)| (word.to_lowercase(), count)));
    let mut shared = FxHashMap::<&str, usize>::default();
    for (word, count) in &lowered {
        words::stems(word).for_each(|stem| *shared.entry(stem).or_default() += count);
    }
    let stems = lowered.iter().filter_map(|(word, _)| {
        let frequent = words::stems(word).find(|stem| shared[stem] as f64 >= least);
        frequent.or_else(|| words::stems(word).last())
    });
    Ok(Model::of_stems(BTreeSet::from_iter(stems)))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// There are just over 10,000 tokens, so a prefix needs five of them.
    #[test]
    fn a_rare_word_is_cut_to_the_prefix_that_enough_tokens_share() {
        let rare = "Elected elections electoral heron ||| electo elect a\n";
        let text = "a ||| a\n".repeat(4993) + &"herons ||| b\n".repeat(3) + rare;
        let bitext = Bitext::from_reader("bitext", (text + "a ||| ostrich").as_bytes()).unwrap();
        let model = choose(&bitext).unwrap();
        let stems = Vec::from_iter(model.facts().flat_map(|fact| Vec::from_iter(fact.words())));
        assert_eq!(stems, ["a", "b", "elect", "hero", "ostr"]);
    }
}
