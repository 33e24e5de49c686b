//! Divides a bitext into the pairs to learn from and those to tune on, and links the words of the first.

use std::hash::{Hash, Hasher};

use rayon::prelude::*;
use sorites_align::{Aligner, Bitext, Decoding, Method};
use sorites_runtime::io::lines;
use sorites_runtime::{Error, TextFile};

use crate::grammar::{Corpus, Links};

/// With no development set, one pair in so many is held out, up to a limit.
const HELD_OUT_SHARE: usize = 20;
const MOST_HELD_OUT: usize = 1000;
/// Fewer pairs than this would tune the weights to themselves.
const FEWEST_HELD_OUT: usize = 50;

pub(super) struct Data {
    pub corpus: Corpus,
    /// The line of the bitext that each of those pairs is on.
    lines: Vec<usize>,
    /// Each source with its reference.
    pub development: Vec<[String; 2]>,
}

impl Data {
    pub fn new(
        bitext: &Bitext,
        development: Option<&Bitext>,
        may_hold_out: bool,
    ) -> Result<Data, Error> {
        let count = bitext.lines() - bitext.flaws().len();
        if count == 0 {
            return Err(Error::CannotTrain("the bitext has no pairs".into()));
        }
        let wanted = (count / HELD_OUT_SHARE).min(MOST_HELD_OUT);
        let holds_out = may_hold_out && development.is_none() && wanted >= FEWEST_HELD_OUT;
        let mut data =
            Data { corpus: Corpus::default(), lines: Vec::new(), development: Vec::new() };
        for (place, pair) in whole_pairs(bitext)?.enumerate() {
            let pair = pair?;
            if holds_out && (place + 1) % (count / wanted) == 0 {
                data.development.push(pair.sides().map(|it| it.join(" ")));
            } else {
                data.corpus.add(pair.sides());
                data.lines.push(pair.line());
            }
        }
        for pair in development.map(whole_pairs).transpose()?.into_iter().flatten() {
            data.development.push(pair?.sides().map(|it| it.join(" ")));
        }
        if development.is_some() && data.development.is_empty() {
            return Err(Error::CannotTrain("the development set has no pairs".into()));
        }
        Ok(data)
    }

    pub fn add_to(&self, hasher: &mut impl Hasher) {
        (&self.corpus.pairs, self.corpus.spellings.each_ref().map(|it| &it.raw), &self.development)
            .hash(hasher);
    }

    /// A pair that is too long, or has no parse, gets no links.
    pub fn align(&self, bitext: &Bitext, method: &Method) -> Result<Vec<Links>, Error> {
        let aligner = Aligner::train(method.clone(), None, bitext, |_| ())?;
        let links = self.corpus.pairs.par_iter().map(|pair| {
            let [source, target] = [0, 1].map(|side| self.corpus.words(side, &pair[side]));
            match aligner.align(&source, &target, Decoding::default()) {
                Err(Error::TooLarge { .. }) => Ok(Links::new()),
                links => Ok(links?.unwrap_or_default()),
            }
        });
        links.collect()
    }

    /// The file has a line of `i-j` for each line of the bitext.
    pub fn read_links(&self, bitext: &Bitext, file: &TextFile) -> Result<Vec<Links>, Error> {
        let all = lines(file.open()?).collect::<Result<Vec<_>, _>>().map_err(file.unreadable())?;
        if all.len() != bitext.lines() {
            let cause = format!(
                "these links have {} lines, and the bitext has {}",
                all.len(),
                bitext.lines()
            );
            return Err(Error::malformed(&file.name(), all.len().min(bitext.lines()) + 1, cause));
        }
        let own = self.lines.iter().zip(&self.corpus.pairs).map(|(&line, pair)| {
            let text = all[line - 1].text.as_deref().map_err(String::clone);
            let links = text.and_then(|it| {
                it.split_ascii_whitespace()
                    .map(|it| link(it, [pair[0].len(), pair[1].len()]))
                    .collect()
            });
            links.map_err(|cause| Error::malformed(&file.name(), line, cause))
        });
        own.collect()
    }
}

fn whole_pairs(
    bitext: &Bitext,
) -> Result<impl Iterator<Item = Result<sorites_align::Pair, Error>>, Error> {
    Ok(bitext.pairs()?.filter(|pair| !pair.as_ref().is_ok_and(|it| it.sides()[0].is_empty())))
}

fn link(text: &str, lengths: [usize; 2]) -> Result<(usize, usize), String> {
    let places = text.split_once('-').and_then(|(i, j)| i.parse().ok().zip(j.parse().ok()));
    match places {
        None => Err(format!("expected a link such as `0-2`, found `{text}`")),
        Some((i, j)) if i < lengths[0] && j < lengths[1] => Ok((i, j)),
        Some(_) => Err(format!(
            "the link {text} lies outside a pair of {} and {} tokens; the first token is 0",
            lengths[0], lengths[1]
        )),
    }
}
