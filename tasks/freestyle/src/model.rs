//! Trains the grammar and the language model, and keeps both in one file.

use serde::{Deserialize, Serialize};
use sorites_mt::{Induction, Stage, induce};
use sorites_runtime::stored::Stored;
use sorites_runtime::{Error, LanguageModel};

use crate::schemes::Scheme;
use crate::verse::Verse;

const ORDER: usize = 4;
/// How many of the likeliest answers to one phrase are kept.
const MOST_ANSWERS: usize = 20;

/// A trained model.
#[derive(Serialize, Deserialize)]
pub struct Freestyle {
    /// A phrase, an answer to it, and the logarithm of the probability of that pair.
    pub(crate) pairs: Vec<(Vec<String>, Vec<String>, f64)>,
    /// In the ARPA format.
    pub(crate) language_model: String,
}

impl Stored for Freestyle {
    const FORMAT: &str = "sorites freestyle model";
    const VERSION: u32 = 1;
}

impl Freestyle {
    /// It learns from each line with the nearest earlier one that rhymes, both ways round. With no schemes, that is the line before.
    ///
    /// The grammar mixes one of single words with one of phrases, which comes from so many `rounds` of cutting up the pairs of lines.
    pub fn train(
        verses: &[Verse],
        schemes: Option<&[Scheme]>,
        rounds: usize,
        observe: &mut dyn FnMut(Stage),
    ) -> Result<Freestyle, Error> {
        let mut couplets = Vec::new();
        for (number, verse) in verses.iter().enumerate() {
            for (place, line) in verse.iter().enumerate() {
                let earlier = schemes
                    .map_or(place.checked_sub(1), |it| it[number].0[place])
                    .map(|it| &verse[it]);
                couplets.extend(earlier.into_iter().flat_map(|it| [[it, line], [line, it]]));
            }
        }
        if couplets.is_empty() {
            return Err(Error::CannotTrain("no verse has two lines that rhyme".into()));
        }
        let couplets =
            couplets.iter().map(|pair| pair.map(|line| line.iter().map(String::as_str).collect()));
        let parts = [(Induction::Chunks, 1), (Induction::Biaffix, rounds)];
        let mut grammar = induce(couplets, &parts[..1 + usize::from(rounds > 0)], observe)?;
        grammar.sort_by(|a, b| a.0[0].cmp(&b.0[0]).then(b.1.total_cmp(&a.1)));
        let kept = grammar
            .chunk_by(|a, b| a.0[0] == b.0[0])
            .flat_map(|answers| answers.iter().take(MOST_ANSWERS));
        Ok(Freestyle {
            pairs: kept
                .map(|([phrase, answer], probability)| {
                    (phrase.clone(), answer.clone(), (probability.ln() * 1e3).round() / 1e3)
                })
                .collect(),
            language_model: LanguageModel::estimate(
                verses.iter().flatten().map(|it| it.join(" ")),
                ORDER,
            )?
            .to_arpa(),
        })
    }
}
