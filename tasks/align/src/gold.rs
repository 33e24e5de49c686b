//! Gold links, and how well other links match them.

use std::collections::BTreeMap;

use sorites_runtime::io::lines;
use sorites_runtime::{Error, TextFile};

use crate::bitext::Bitext;

/// The right links for the first lines of a bitext: `i-j` where sure, and `i?j` or `ipj` where only
/// possible.
#[derive(Clone, Debug)]
pub struct Gold {
    /// Whether each link of each line is sure.
    lines: Vec<BTreeMap<(usize, usize), bool>>,
}

/// The counts behind precision, recall and the alignment error rate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Accuracy {
    found: usize,
    sure: usize,
    found_sure: usize,
    found_possible: usize,
}

impl Gold {
    /// Reads one line of links for each of the first lines of `bitext`, and checks that they fit.
    pub fn read(file: impl Into<TextFile>, bitext: &Bitext) -> Result<Gold, Error> {
        Gold::read_counting_from(0, file, bitext)
    }

    /// The same for links in which the first token has this number, as it has 1 in many gold files.
    pub fn read_counting_from(
        first: usize,
        file: impl Into<TextFile>,
        bitext: &Bitext,
    ) -> Result<Gold, Error> {
        let (file, mut pairs, mut gold) = (file.into(), bitext.pairs()?, Vec::new());
        for line in lines(file.open()?) {
            let line = line.map_err(file.unreadable())?;
            let refuse = |cause: String| Error::malformed(&file.name(), line.number, cause);
            let text = line.text.as_ref().map_err(|cause| refuse(cause.to_string()))?;
            let lengths = match pairs.next().transpose()? {
                Some(pair) => pair.sides().map(|side| side.len()),
                None if text.trim().is_empty() => continue,
                None => return Err(refuse("the bitext ends before this line".into())),
            };
            let mut links = BTreeMap::new();
            for written in text.split_whitespace() {
                let (link, is_sure) = link(written, first, lengths).map_err(refuse)?;
                *links.entry(link).or_default() |= is_sure;
            }
            gold.push(links);
        }
        Ok(Gold { lines: gold })
    }

    /// Adds the links that were found for a line, from 1. A line with no gold counts for nothing.
    pub fn score(&self, line: usize, found: &[(usize, usize)], accuracy: &mut Accuracy) {
        let Some(gold) = line.checked_sub(1).and_then(|index| self.lines.get(index)) else {
            return;
        };
        let matched = || found.iter().filter_map(|link| gold.get(link));
        accuracy.found += found.len();
        accuracy.sure += gold.values().filter(|&&is_sure| is_sure).count();
        accuracy.found_sure += matched().filter(|&&is_sure| is_sure).count();
        accuracy.found_possible += matched().count();
    }
}

/// A link and whether it is sure. A pair that has a flaw has no lengths to check it by.
fn link(written: &str, first: usize, [e, f]: [usize; 2]) -> Result<((usize, usize), bool), String> {
    let positions = written
        .split_once(['-', '?', 'p', 'P'])
        .and_then(|(i, j)| i.parse().ok().zip(j.parse().ok()));
    match positions {
        None => Err(format!("expected a link such as `0-1` or `0?1`, found `{written}`")),
        Some((i, j)) if usize::min(i, j) < first || e > 0 && (i - first >= e || j - first >= f) => {
            Err(format!(
                "the link {written} lies outside a pair of {e} and {f} tokens; links count from {first}, with the first side first{}",
                if first == 0 { "; if these count from 1, give `--gold-from 1`" } else { "" }
            ))
        }
        Some((i, j)) => Ok(((i - first, j - first), written.contains('-'))),
    }
}

/// One where there was nothing to get right.
fn part(right: usize, all: usize) -> f64 {
    if all == 0 { 1.0 } else { right as f64 / all as f64 }
}

impl Accuracy {
    /// The part of the links found that are sure or possible.
    pub fn precision(&self) -> f64 {
        part(self.found_possible, self.found)
    }

    /// The part of the sure links that were found.
    pub fn recall(&self) -> f64 {
        part(self.found_sure, self.sure)
    }

    /// The alignment error rate.
    pub fn error_rate(&self) -> f64 {
        1.0 - part(self.found_sure + self.found_possible, self.found + self.sure)
    }
}
