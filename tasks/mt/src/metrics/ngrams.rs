//! Counts the n-grams of a sentence, which are of words or of characters.

use std::hash::Hash;

use rustc_hash::FxHashMap;

pub(super) type Counts<'a, T> = FxHashMap<&'a [T], usize>;

/// Those with `order` elements.
pub(super) fn count<T: Eq + Hash>(sentence: &[T], order: usize) -> Counts<'_, T> {
    let mut counts = Counts::default();
    sentence.windows(order).for_each(|ngram| *counts.entry(ngram).or_default() += 1);
    counts
}

/// Each with the most times that any one of the sentences has it.
pub(super) fn count_most<T: Eq + Hash>(sentences: &[Vec<T>], order: usize) -> Counts<'_, T> {
    let mut most = Counts::default();
    for (ngram, count) in sentences.iter().flat_map(|it| count(it, order)) {
        most.entry(ngram).and_modify(|it| *it = count.max(*it)).or_insert(count);
    }
    most
}

/// The n-grams of a sentence, each with how many of its occurrences have a match.
pub(super) fn matches<'a, T: Eq + Hash>(
    sentence: &'a [T],
    order: usize,
    allowed: &Counts<T>,
) -> impl Iterator<Item = (&'a [T], usize)> {
    let counts = count(sentence, order).into_iter();
    counts.filter_map(|(ngram, count)| Some((ngram, count.min(*allowed.get(ngram)?))))
}

/// How many n-grams a sentence has.
pub(super) fn total<T>(sentence: &[T], order: usize) -> usize {
    (sentence.len() + 1).saturating_sub(order)
}
