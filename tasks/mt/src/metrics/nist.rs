//! The NIST score (Doddington, 2002), in which a matching n-gram counts for its information.

use super::ngrams::{self, Counts};

const ORDERS: usize = 5;

/// Each translation has its references beside it.
pub(super) fn nist(translations: &[Vec<&str>], references: &[Vec<Vec<&str>>]) -> f64 {
    let mut seen = Counts::default();
    for sentence in references.iter().flatten() {
        *seen.entry(&[]).or_default() += sentence.len();
        let all = (1..=ORDERS).flat_map(|order| sentence.windows(order));
        all.for_each(|ngram| *seen.entry(ngram).or_default() += 1);
    }
    let bits =
        |ngram: &[&str]| (seen[&ngram[..ngram.len() - 1]] as f64 / seen[ngram] as f64).log2();
    let of_order = |order: usize| {
        let information = translations.iter().zip(references).map(|(own, references)| {
            let allowed = ngrams::count_most(references, order);
            ngrams::matches(own, order, &allowed).map(|it| bits(it.0) * it.1 as f64).sum::<f64>()
        });
        let total: usize = translations.iter().map(|it| ngrams::total(it, order)).sum();
        information.sum::<f64>() / total.max(1) as f64
    };
    let mean_length =
        |own: &Vec<Vec<&str>>| own.iter().map(Vec::len).sum::<usize>() as f64 / own.len() as f64;
    let length: usize = translations.iter().map(Vec::len).sum();
    let ratio = (length as f64 / references.iter().map(mean_length).sum::<f64>()).min(1.0);
    // The penalty is one half where the translations have two thirds of the length.
    let penalty = 0.5_f64.powf((ratio.ln() / 1.5_f64.ln()).powi(2));
    (1..=ORDERS).map(of_order).sum::<f64>() * penalty + 0.0
}
