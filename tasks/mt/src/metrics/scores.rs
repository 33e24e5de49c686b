//! All the scores of some translations.

use sorites_runtime::Error;

use super::bleu::{BleuCounts, References};
use super::chrf::ChrfCounts;
use super::nist::nist;
use super::tokenization::Tokenization;

/// How near some translations are to their references, as a whole. Case matters.
///
/// ```
/// # use sorites_mt::{Scores, Tokenization};
/// let lines = ["the heron saw a fish"];
/// assert_eq!(Scores::new(&lines, &[lines], Tokenization::None)?.bleu, 100.0);
/// # Ok::<(), sorites_runtime::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scores {
    /// From 0 to 100.
    pub bleu: f64,
    /// From 0 upwards.
    pub nist: f64,
    /// From 0 to 100.
    pub chrf: f64,
    /// The number of words in the translations, over that in the references which are nearest in length.
    pub length_ratio: f64,
}

impl Scores {
    /// Each list of references has a line for each translation.
    pub fn new<S: AsRef<str>>(
        translations: &[S],
        references: &[impl AsRef<[S]>],
        tokenization: Tokenization,
    ) -> Result<Scores, Error> {
        if references.is_empty()
            || references.iter().any(|it| it.as_ref().len() != translations.len())
        {
            return Err(Error::Setting(
                "give one list of references or more, each with a line for each translation",
            ));
        }
        let rows =
            Vec::from_iter((0..translations.len()).map(|line| {
                Vec::from_iter(references.iter().map(|it| it.as_ref()[line].as_ref()))
            }));
        let mut chrf = ChrfCounts::default();
        translations
            .iter()
            .zip(&rows)
            .for_each(|(own, row)| chrf.add(&ChrfCounts::new(own.as_ref(), row)));

        let spaced = |lines: &[&str]| Vec::from_iter(lines.iter().map(|it| tokenization.apply(it)));
        let translations = spaced(&Vec::from_iter(translations.iter().map(AsRef::as_ref)));
        let rows = Vec::from_iter(rows.iter().map(|row| spaced(row)));
        let (translations, rows) =
            (words(&translations), Vec::from_iter(rows.iter().map(|it| words(it))));
        let mut bleu = BleuCounts::default();
        translations
            .iter()
            .zip(&rows)
            .for_each(|(own, row)| bleu.add(1.0, &References::new(row).compare(own)));
        Ok(Scores {
            bleu: bleu.bleu(),
            nist: nist(&translations, &rows),
            chrf: chrf.chrf(),
            length_ratio: bleu.length_ratio(),
        })
    }
}

fn words(lines: &[String]) -> Vec<Vec<&str>> {
    lines.iter().map(|line| line.split_whitespace().collect()).collect()
}
