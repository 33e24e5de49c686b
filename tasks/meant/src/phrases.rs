//! How alike two phrases are, from 0 to 1.

use std::fmt::Write;

use sorites_runtime::{Error, Inside, Model, Parser, Search};

use crate::words::Words;

/// What a word weighs that is paired with none. The papers give no figure.
const UNPAIRED: f64 = 0.03;
/// Phrases with more pairs of words than this are biparsed under a beam, since all their derivations take time in the sixth power.
const MOST_PAIRS: usize = 1600;
const BEAM: usize = 100;

/// How the similarities of their words give that of two phrases.
#[derive(Clone, Copy, PartialEq)]
pub enum Aggregation {
    /// By their inside weight under a bracketing ITG. That is IMEANT, or XMEANT between two languages.
    Itg,
    /// Each word takes its best match. The mean of those is the precision for one phrase and the recall for the other, and this is their F-score.
    FScore,
    /// The mean of that precision and that recall.
    Mean,
    /// The geometric mean over all pairs of words.
    Geometric,
}

/// Compares phrases.
pub struct Phrases {
    words: Words,
    aggregation: Aggregation,
    exhaustive: Parser,
    pruned: Parser,
}

impl Phrases {
    /// With a way to compare words.
    pub fn new(words: Words, aggregation: Aggregation) -> Result<Phrases, Error> {
        let (join, unpaired) =
            if words.are_of_two_languages() { (0.25, UNPAIRED / 2.0) } else { (1.0, UNPAIRED) };
        let model =
            Model::from_text("the grammar", &format!("join = {join:?}. unpaired = {unpaired:?}."))?;
        let rules = sorites_grammars::planned("itg.rules", include_str!("itg.rules"));
        let beam = rules.clone().with_search(Search::Beam { count: BEAM, threshold: 0.0 })?;
        Ok(Phrases {
            words,
            aggregation,
            exhaustive: Parser::new(&rules, &model)?,
            pruned: Parser::new(&beam, &model)?,
        })
    }

    /// Of a phrase of the translation, and one of the reference or the source.
    pub(crate) fn similarity(&self, own: &[&str], other: &[&str]) -> Result<f64, Error> {
        if own.is_empty() || other.is_empty() {
            return Ok(f64::from(own.len() == other.len()));
        }
        let rows = Vec::from_iter(
            own.iter().map(|a| Vec::from_iter(other.iter().map(|b| self.words.similarity(a, b)))),
        );
        let precision = mean(rows.iter().map(|row| row.iter().copied().fold(0.0, f64::max)));
        let recall =
            mean((0..other.len()).map(|at| rows.iter().map(|row| row[at]).fold(0.0, f64::max)));
        Ok(match self.aggregation {
            Aggregation::Itg => self.biparse(&rows)?,
            Aggregation::FScore => f_score(precision, recall),
            Aggregation::Mean => (precision + recall) / 2.0,
            Aggregation::Geometric => mean(rows.concat().into_iter().map(f64::ln)).exp(),
        })
    }

    fn biparse(&self, rows: &[Vec<f64>]) -> Result<f64, Error> {
        let (lengths, is_crosslingual) =
            ([rows.len(), rows[0].len()], self.words.are_of_two_languages());
        let (mut line, factor) = (
            format!("{} ||| {} |||", lengths[0], lengths[1]),
            if is_crosslingual { 0.5 } else { 1.0 },
        );
        for (s, row) in rows.iter().enumerate() {
            for (u, similarity) in row.iter().enumerate().filter(|it| *it.1 > 0.0) {
                _ = write!(line, " similar({s}, {u}) = {:?}.", factor * similarity);
            }
        }
        let parser =
            if lengths[0] * lengths[1] > MOST_PAIRS { &self.pruned } else { &self.exhaustive };
        let (inside, length) =
            (parser.value::<Inside>(&parser.input(&line)?)?.ln(), lengths[0].max(lengths[1]));
        let similarity = match is_crosslingual {
            true => 1.0 / (1.0 - inside.min(0.0) / length as f64),
            // A phrase has so many derivations with itself, so without this a longer one would score more.
            false => ((inside - log_bracketings(length)) / length as f64).exp(),
        };
        Ok(similarity.min(1.0))
    }
}

/// The logarithm of the Catalan number that counts the binary trees over so many words.
fn log_bracketings(words: usize) -> f64 {
    (2..words).map(|k| ((words - 1 + k) as f64 / k as f64).ln()).sum()
}

fn mean(numbers: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = numbers.len();
    numbers.sum::<f64>() / count as f64
}

pub(crate) fn f_score(precision: f64, recall: f64) -> f64 {
    2.0 * precision * recall / (precision + recall).max(f64::MIN_POSITIVE)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The sum over all derivations, straight from the grammar. Words are alike only if they are the same letter.
    fn inside(e: &[&str], f: &[&str]) -> f64 {
        let mut sum = match (e, f) {
            ([], []) => return 0.0,
            ([_], []) | ([], [_]) => return UNPAIRED,
            ([a], [b]) => f64::from(a == b),
            _ => 0.0,
        };
        for (i, j) in (0..=e.len()).flat_map(|i| (0..=f.len()).map(move |j| (i, j))) {
            for parts in
                [[(&e[..i], &f[..j]), (&e[i..], &f[j..])], [(&e[..i], &f[j..]), (&e[i..], &f[..j])]]
            {
                if parts.iter().all(|(e, f)| e.len() + f.len() > 0) {
                    sum += parts.iter().map(|(e, f)| inside(e, f)).product::<f64>();
                }
            }
        }
        sum
    }

    #[test]
    fn each_aggregation_equals_its_definition() {
        let (e, f) = (["a", "b", "c", "d"], ["c", "a", "x"]);
        let of = |aggregation| {
            Phrases::new(Words::default(), aggregation).unwrap().similarity(&e, &f).unwrap()
        };
        let found =
            [Aggregation::Itg, Aggregation::FScore, Aggregation::Mean, Aggregation::Geometric]
                .map(of);
        let expected = [(inside(&e, &f) / 5.0).powf(0.25), 4.0 / 7.0, 7.0 / 12.0, 0.0];
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12), "{found:?}");
    }

    #[test]
    fn a_long_phrase_is_nearly_the_same_as_itself_under_the_beam() {
        let words = Vec::from_iter(('\u{4e00}'..).take(45).map(String::from));
        let words = Vec::from_iter(words.iter().map(String::as_str));
        assert!(
            Phrases::new(Words::default(), Aggregation::Itg)
                .unwrap()
                .similarity(&words, &words)
                .unwrap()
                > 0.99
        );
    }
}
