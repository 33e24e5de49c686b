//! Estimates a language model by interpolated modified Kneser-Ney smoothing (Chen and Goodman, 1998), as KenLM does.

use sorites_ir::IndexVec;

use crate::core::error::Error;
use crate::core::language_model::{BEGIN, END, LanguageModel, MAX_ORDER, NgramId, Trie, UNKNOWN};

/// What is taken off a count of 0, of 1, of 2, and of 3 or more.
type Discounts = [f64; 4];

/// For a corpus that is too small or too regular to give discounts of its own.
const FALLBACK: Discounts = [0.0, 0.5, 1.0, 1.5];

impl LanguageModel {
    /// Estimates a model of n-grams with up to `order` words, by modified Kneser-Ney smoothing. Blanks separate the words
    /// of a sentence, and `<s>`, `</s>` and `<unk>` are passed over.
    pub fn estimate(
        sentences: impl IntoIterator<Item = impl AsRef<str>>,
        order: usize,
    ) -> Result<LanguageModel, Error> {
        let mut counts = Counts::new(order)?;
        sentences.into_iter().for_each(|sentence| counts.add(sentence.as_ref()));
        counts.smoothed()
    }
}

struct Counts {
    trie: Trie,
    order: usize,
    /// How often each n-gram was the longest that ended at its place.
    longest: IndexVec<NgramId, u32>,
}

impl Counts {
    fn new(order: usize) -> Result<Counts, Error> {
        if !(1..=MAX_ORDER).contains(&order) {
            return Err(Error::Setting("the order of a language model must be from 1 to 32"));
        }
        let mut trie = Trie::default();
        [UNKNOWN, BEGIN, END].into_iter().for_each(|word| _ = trie.intern(word));
        Ok(Counts { trie, order, longest: IndexVec::new() })
    }

    fn add(&mut self, sentence: &str) {
        let Counts { trie, order, longest } = self;
        let words = sentence.split_ascii_whitespace();
        let begin = trie.intern(BEGIN);
        let mut ngram = trie.words[begin].1;
        for word in words.filter(|it| ![UNKNOWN, BEGIN, END].contains(it)).chain([END]) {
            let (word, before) = (trie.intern(word), trie.ngrams[ngram]);
            let context = if usize::from(before.order) == *order { before.suffix } else { ngram };
            ngram = trie.insert(context, word);
            longest.resize(trie.ngrams.len(), 0);
            longest[ngram] += 1;
        }
    }

    fn smoothed(self) -> Result<LanguageModel, Error> {
        let Counts { mut trie, order, longest: mut counts } = self;
        if counts.is_empty() {
            return Err(Error::CannotTrain("there are no sentences for a language model".into()));
        }
        // An n-gram that can be longer counts once for each word that is seen before it.
        trie.ngrams.iter().for_each(|ngram| counts[ngram.suffix] += 1);
        let discounts = Vec::from_iter((0..=order).map(|order| {
            let own = trie.ngrams.iter().zip(&counts).filter(|it| usize::from(it.0.order) == order);
            discounts(own.map(|it| *it.1))
        }));
        let discount = |order: u8, count: u32| discounts[usize::from(order)][count.min(3) as usize];

        // For each context, the counts of the words after it, and what is taken off those.
        let mut totals = IndexVec::<NgramId, [f64; 2]>::from(vec![[0.0; 2]; counts.len()]);
        for (ngram, &count) in trie.ngrams.iter().zip(&counts).skip(1) {
            totals[ngram.prefix][0] += f64::from(count);
            totals[ngram.prefix][1] += discount(ngram.order, count);
        }
        // The empty n-gram stands for the uniform distribution over all words but `<s>`.
        let mut probabilities = IndexVec::<NgramId, f64>::new();
        probabilities.push(1.0 / (trie.words.len() - 1) as f64);
        for (id, ngram) in trie.ngrams.iter_mut_enumerated().skip(1) {
            let ([total, spare], [own_total, own_spare]) = (totals[ngram.prefix], totals[id]);
            let kept = f64::from(counts[id]) - discount(ngram.order, counts[id]);
            probabilities.push((kept + spare * probabilities[ngram.suffix]) / total);
            ngram.log_probability = logarithm(probabilities[id]);
            ngram.backoff = if own_total > 0.0 { logarithm(own_spare / own_total) } else { 0.0 };
        }
        let begin = trie.intern(BEGIN);
        let unigram = trie.words[begin].1;
        trie.ngrams[unigram].log_probability = 0.0;
        Ok(LanguageModel::new(trie, order).expect("the marks of a sentence were added first"))
    }
}

/// It is finite even where a discount of zero leaves nothing to back off with.
fn logarithm(weight: f64) -> f32 {
    weight.log10().max(-99.0) as f32
}

/// From the counts of all the n-grams of one order.
fn discounts(counts: impl Iterator<Item = u32>) -> Discounts {
    let mut seen = [0.0; 6];
    counts.for_each(|count| seen[count.min(5) as usize] += 1.0);
    let ratio = seen[1] / (seen[1] + 2.0 * seen[2]);
    let found: Discounts = std::array::from_fn(|count| match count {
        0 => 0.0,
        _ => count as f64 - (count + 1) as f64 * ratio * seen[count + 1] / seen[count],
    });
    let are_sound = found.iter().zip(0..).all(|(it, most)| (0.0..=f64::from(most)).contains(it));
    if are_sound { found } else { FALLBACK }
}
