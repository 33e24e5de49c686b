//! How alike two words are, from 0 to 1. All words are taken in lower case.

use std::collections::{BTreeMap, HashSet};

use rustc_hash::FxHashMap;
use sorites_align::{Aligner, Bitext, Method};
use sorites_ir::Pattern;
use sorites_runtime::words::canonical;
use sorites_runtime::{Error, TextFile};

/// The context of a word is so many words on each side.
const WINDOW: usize = 2;

/// A way to tell how alike two words are.
#[derive(Default)]
pub struct Words(Kind);

#[derive(Default)]
enum Kind {
    #[default]
    Spelling,
    /// Each has the length one.
    Vectors(FxHashMap<String, Vec<f32>>),
    /// How often each other word, by its number, is near a word.
    Contexts(FxHashMap<String, BTreeMap<usize, u32>>),
    /// For each target and source word, the probabilities of Model 1 in both directions.
    Translations(FxHashMap<String, FxHashMap<String, [f64; 2]>>, HashSet<String>),
}

impl Words {
    /// Reads the vectors of the `wanted` words in word2vec's text format. The first line may give their number and length.
    pub fn from_vectors(file: &TextFile, wanted: &HashSet<&str>) -> Result<Words, Error> {
        let (mut vectors, mut length, mut left) = (FxHashMap::default(), None, None);
        let mut last_line = 1;
        for line in file.lines()? {
            let (number, text) = line?;
            let refuse = |cause: String| Error::malformed(&file.name(), number, cause);
            let fields = Vec::from_iter(text.split_ascii_whitespace());
            let Some((word, numbers)) = fields.split_first() else { continue };
            last_line = number;
            if let (None, Ok(count), [own]) = (length, word.parse::<usize>(), numbers)
                && let Ok(own) = own.parse()
            {
                (length, left) = (Some(own), Some(count));
                continue;
            }
            let expected = *length.get_or_insert(numbers.len().max(1));
            if numbers.len() != expected {
                return Err(refuse(format!(
                    "expected a word and {expected} numbers, found {}",
                    numbers.len()
                )));
            }
            left = left.map(|it| it.saturating_sub(1));
            let word = folded(word);
            if wanted.contains(word.as_str()) && !vectors.contains_key(&word) {
                vectors.insert(word, unit_vector(numbers).map_err(refuse)?);
            }
        }
        let cause = match left {
            Some(left @ 1..) => format!("the file is cut short: {left} more vectors should follow"),
            _ if length.is_none() => "the file has no vectors".into(),
            _ => return Ok(Words(Kind::Vectors(vectors))),
        };
        Err(Error::malformed(&file.name(), last_line, cause))
    }

    /// Counts the contexts of the `wanted` words in some sentences.
    pub fn from_corpus(
        sentences: impl Iterator<Item = Result<String, Error>>,
        wanted: &HashSet<&str>,
    ) -> Result<Words, Error> {
        let (mut numbers, mut contexts) =
            (FxHashMap::default(), FxHashMap::<_, BTreeMap<_, _>>::default());
        for sentence in sentences {
            let words = Vec::from_iter(sentence?.split_whitespace().map(folded));
            for (place, word) in
                words.iter().enumerate().filter(|it| wanted.contains(it.1.as_str()))
            {
                let own = contexts.entry(word.clone()).or_default();
                for near in words[..place]
                    .iter()
                    .rev()
                    .take(WINDOW)
                    .chain(words[place + 1..].iter().take(WINDOW))
                {
                    let next = numbers.len();
                    *own.entry(*numbers.entry(near.clone()).or_insert(next)).or_default() += 1;
                }
            }
        }
        Ok(Words(Kind::Contexts(contexts)))
    }

    /// Trains Model 1 in both directions. Sources come first in the bitext.
    pub fn from_bitext(bitext: &Bitext) -> Result<Words, Error> {
        let mut method = Method::named("two_way_ibm1").expect("it ships");
        method.folds_case = true;
        let aligner = Aligner::train(method, None, bitext, |_| ())?;
        let (mut table, mut sources) =
            (FxHashMap::<_, FxHashMap<_, [f64; 2]>>::default(), HashSet::new());
        for fact in aligner.model().facts() {
            let term = fact.as_term().unwrap_or(Pattern::Nil);
            if let [Pattern::Atom(way), Pattern::String(source), Pattern::String(target)] =
                term.parts()
            {
                let own =
                    table.entry(folded(target)).or_default().entry(folded(source)).or_default();
                own[usize::from(way == "forward")] = fact.weight();
                sources.insert(folded(source));
            }
        }
        Ok(Words(Kind::Translations(table, sources)))
    }

    pub(crate) fn are_of_two_languages(&self) -> bool {
        matches!(self.0, Kind::Translations(..))
    }

    /// Of a word of the translation, and one of the reference or the source.
    pub(crate) fn similarity(&self, own: &str, other: &str) -> f64 {
        let meaning = match &self.0 {
            Kind::Spelling => None,
            Kind::Vectors(all) => all
                .get(own)
                .zip(all.get(other))
                .map(|(a, b)| a.iter().zip(b).map(|(a, b)| f64::from(a * b)).sum()),
            Kind::Contexts(all) => all.get(own).zip(all.get(other)).map(|(a, b)| jaccard(a, b)),
            // Between two languages, spelling is only a guess for words that the bitext lacks.
            Kind::Translations(table, sources) => {
                match table.get(own).filter(|_| sources.contains(other)) {
                    Some(row) => return row.get(other).map_or(0.0, |[a, b]| (a * b).sqrt()),
                    None => None,
                }
            }
        };
        meaning.unwrap_or(0.0).max(spelling(own, other)).min(1.0)
    }
}

/// A word as it is compared.
pub(crate) fn folded(word: &str) -> String {
    canonical(&word.to_lowercase()).into()
}

fn unit_vector(numbers: &[&str]) -> Result<Vec<f32>, String> {
    let number = |it: &&str| {
        it.parse()
            .ok()
            .filter(|it: &f64| it.abs() < 1e100)
            .ok_or_else(|| format!("`{it}` is not a number"))
    };
    let vector = numbers.iter().map(number).collect::<Result<Vec<_>, _>>()?;
    let length = vector.iter().map(|it| it * it).sum::<f64>().sqrt().max(f64::MIN_POSITIVE);
    Ok(vector.iter().map(|it| (it / length) as f32).collect())
}

/// The sum of the lesser of each two counts, over the sum of the greater.
fn jaccard(a: &BTreeMap<usize, u32>, b: &BTreeMap<usize, u32>) -> f64 {
    let (fewer, more) = if a.len() < b.len() { (a, b) } else { (b, a) };
    let shared: f64 =
        fewer.iter().filter_map(|(word, count)| Some(f64::from(*more.get(word)?.min(count)))).sum();
    shared / (a.values().chain(b.values()).map(|&it| f64::from(it)).sum::<f64>() - shared).max(1.0)
}

/// Dice's coefficient of their character trigrams, with a blank at each end of a word.
fn spelling(a: &str, b: &str) -> f64 {
    let [a, b] = [a, b].map(|word| Vec::from_iter(format!(" {word} ").chars()));
    let mut unmatched = Vec::from_iter(b.windows(3));
    let mut take = |own: &&[char]| {
        unmatched.iter().position(|it| it == own).map(|at| unmatched.swap_remove(at)).is_some()
    };
    2.0 * a.windows(3).filter(&mut take).count() as f64 / (a.len() + b.len() - 4) as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `cat` has the contexts the, sat, down, a. `dog` has the, sat. `cats` shares two of its four trigrams with the three of `cat`.
    #[test]
    fn contexts_and_spellings_give_the_shares_that_two_words_have_in_common() {
        let corpus = ["The cat sat down", "a cat", "the dog sat"].map(|it| Ok(it.to_string()));
        let words = Words::from_corpus(corpus.into_iter(), &HashSet::from(["cat", "dog"])).unwrap();
        assert_eq!(
            ["dog", "cats", "cat", "emu"].map(|it| words.similarity("cat", it)),
            [0.5, 4.0 / 7.0, 1.0, 0.0]
        );
    }
}
