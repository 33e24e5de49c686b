//! A prior for pairs of words that are spelt alike, such as names, numbers and loanwords.
//!
//! Words are compared in Latin letters with no accents, so `президент` is like `president`.

use any_ascii::any_ascii_char;
use sorites_runtime::Fact;

/// The prior count of two words that are spelt the same.
const SAME: f64 = 5.0;
/// It falls to zero where they have only this part of their letters in common.
const UNLIKE: f64 = 0.6;
/// Shorter words are often alike by chance, so they count only if they are the same.
const SHORTEST: usize = 3;
/// Letters beyond these are not compared.
const LONGEST: usize = 32;

/// The prior count of a fact. It is zero unless the fact names two words.
pub(crate) fn prior(fact: Fact) -> f64 {
    let mut words = fact.words();
    let pair = words.next().zip(words.next()).filter(|&(e, f)| may_be_alike(e, f));
    let likeness = pair.map_or(0.0, |(e, f)| likeness(e, f));
    SAME * (likeness - UNLIKE).max(0.0) / (1.0 - UNLIKE)
}

/// A quick test that rules out most pairs of plain words: too few letters of one occur in the other at all.
fn may_be_alike(first: &str, second: &str) -> bool {
    let is_plain =
        |word: &str| word.len() <= LONGEST && word.bytes().all(|it| it.is_ascii_lowercase());
    if !is_plain(first) || !is_plain(second) {
        return true;
    }
    let letters = second.bytes().fold(0_u32, |set, letter| set | 1 << (letter - b'a'));
    let shared: u32 = first.bytes().map(|letter| letters >> (letter - b'a') & 1).sum();
    f64::from(shared) >= UNLIKE * first.len().max(second.len()) as f64
}

/// The longest common subsequence of two words, as a part of the longer one.
fn likeness(first: &str, second: &str) -> f64 {
    if first == second {
        return 1.0;
    }
    let ((these, m), (those, n)) = (in_latin(first), in_latin(second));
    if m.min(n) < SHORTEST {
        return f64::from(m > 0 && these == those);
    }
    // This runs for millions of pairs, so a row of the usual table is kept as the bits of an integer (Hyyrö 2004).
    let row = these[..m].iter().fold(u64::MAX, |row, letter| {
        let matches =
            those.iter().rev().fold(0, |bits, other| bits << 1 | u64::from(letter == other));
        row.wrapping_add(row & matches) | row & !matches
    });
    f64::from(row.count_zeros()) / m.max(n) as f64
}

/// Its letters and digits in lower case, and how many there are.
fn in_latin(word: &str) -> ([u8; LONGEST], usize) {
    let letters =
        word.chars().flat_map(|it| any_ascii_char(it).bytes()).filter(u8::is_ascii_alphanumeric);
    let (mut latin, mut length) = ([0; LONGEST], 0);
    for letter in letters.take(LONGEST) {
        (latin[length], length) = (letter.to_ascii_lowercase(), length + 1);
    }
    (latin, length)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_compared_in_latin_letters() {
        let pairs = [
            ("héron", "Heron"),
            ("президент", "president"),
            ("colour", "couleur"),
            ("a", "an"),
            (",", "."),
        ];
        assert_eq!(pairs.map(|(e, f)| likeness(e, f)), [1.0, 8.0 / 9.0, 5.0 / 7.0, 0.0, 0.0]);
    }

    #[test]
    fn the_quick_test_rules_out_no_pair_that_has_a_prior() {
        let words = ["colour", "couleur", "heron", "héron", "Heron", "hero", "a", "owl", "low"];
        let pairs = words.iter().flat_map(|e| words.iter().map(move |f| (*e, *f)));
        let ruled_out = Vec::from_iter(pairs.filter(|&(e, f)| !may_be_alike(e, f)));
        assert!(ruled_out.contains(&("colour", "heron")));
        assert!(ruled_out.iter().all(|&(e, f)| likeness(e, f) <= UNLIKE), "{ruled_out:?}");
    }
}
