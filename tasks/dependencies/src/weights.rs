//! What the vote of each parser counts for, by the tag of the word that it attaches.

use std::collections::BTreeMap;

use sorites_runtime::io::conllu::Word;

use crate::document::Document;

/// A tie goes to the earlier parser, by this part of the lightest vote.
const SENIORITY: f64 = 1e-4;

/// The weight of each parser's vote.
#[derive(Clone, Debug)]
pub struct Weights {
    by_tag: BTreeMap<String, Vec<f64>>,
    others: Vec<f64>,
}

impl Weights {
    /// They must be positive.
    pub fn for_all_tags(weights: Vec<f64>) -> Weights {
        Weights { by_tag: BTreeMap::new(), others: weights }
    }

    /// Each parser's labelled attachment score on the words of each tag, as in Hall and others (2007). The tags are the first parser's.
    ///
    /// Every tag gets one more word, which is as right as the parser is on average. So a rare tag has no weight of zero.
    pub fn by_accuracy(gold: &Document, parses: &[Document]) -> Weights {
        let mut counts = BTreeMap::<&str, (Vec<f64>, f64)>::new();
        for (at, sentence) in gold.sentences.iter().enumerate() {
            for (place, expected) in sentence.words.iter().enumerate() {
                let words = parses.iter().map(|it| &it.sentences[at].words[place]);
                let own = counts.entry(tag(&parses[0].sentences[at].words[place]));
                let (right, all) = own.or_insert_with(|| (vec![0.0; parses.len()], 0.0));
                right
                    .iter_mut()
                    .zip(words)
                    .for_each(|(right, word)| *right += f64::from(agree(word, expected)));
                *all += 1.0;
            }
        }
        let words: f64 = counts.values().map(|it| it.1).sum();
        let right = |parser: usize| counts.values().map(|it| it.0[parser]).sum::<f64>();
        let others = Vec::from_iter((0..parses.len()).map(|it| (right(it) + 0.5) / (words + 1.0)));
        let by_tag = counts.iter().map(|(tag, (right, all))| {
            let smoothed =
                right.iter().zip(&others).map(|(right, usual)| (right + usual) / (all + 1.0));
            (tag.to_string(), smoothed.collect())
        });
        Weights { by_tag: by_tag.collect(), others }
    }

    /// The vote of each parser on a word.
    pub(crate) fn votes(&self, word: &Word) -> Vec<f64> {
        let all = self.by_tag.values().flatten().chain(&self.others);
        let (lightest, own) = (all.copied().fold(f64::MAX, f64::min), self.by_tag.get(tag(word)));
        let ranked = own.unwrap_or(&self.others).iter().zip(1..);
        ranked.map(|(weight, rank)| weight / lightest + SENIORITY / f64::from(rank)).collect()
    }

    /// Multiplies the weight of a parser on the tag of a word.
    pub(crate) fn scale(&mut self, word: &Word, parser: usize, factor: f64) {
        self.by_tag.entry(tag(word).into()).or_insert_with(|| self.others.clone())[parser] *=
            factor;
    }
}

fn tag(word: &Word) -> &str {
    word.tag().unwrap_or_default()
}

/// Whether two lines for a word have the same head and relation.
pub(crate) fn agree(a: &Word, b: &Word) -> bool {
    a.head().is_some() && (a.head(), a.relation()) == (b.head(), b.relation())
}
