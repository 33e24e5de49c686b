//! The phrase pairs of a model, as lines of text in the order of their bytes.
//!
//! ```text
//! the heron ||| le héron ||| -0.41 -0.12 -1.3 -0.9 -11.2 0.25
//! ```
//!
//! A phrase is found by binary search, and only its own lines are ever parsed. So a large table is ready once it is read.

use super::features::{Feature, Features};

pub(crate) const SEPARATOR: &str = " ||| ";

/// The features that a line has, in order.
pub(crate) const STORED: [Feature; 6] = [
    Feature::Forward,
    Feature::Backward,
    Feature::LexicalForward,
    Feature::LexicalBackward,
    Feature::Joint,
    Feature::Rarity,
];

pub(crate) struct PhraseTable {
    pub text: String,
}

impl PhraseTable {
    /// Whether a source phrase starts with these words, or is them.
    pub fn has_prefix(&self, words: &str) -> bool {
        self.lines_from(&format!("{words} ")).next().is_some()
    }

    /// Each translation of a phrase with its features, or else a line that is damaged.
    pub fn translations(&self, source: &str) -> Result<Vec<(&str, Features)>, &str> {
        let start = format!("{source}{SEPARATOR}");
        self.lines_from(&start)
            .map(|line| entry(source, &line[start.len()..]).ok_or(line))
            .collect()
    }

    /// The lines that start so.
    fn lines_from<'a>(&'a self, start: &str) -> impl Iterator<Item = &'a str> {
        let bytes = self.text.as_bytes();
        // Each is the start of a line, or the end of the text.
        let (mut low, mut high) = (0, bytes.len());
        while low < high {
            let middle = low + (high - low) / 2;
            let line = bytes[low..middle]
                .iter()
                .rposition(|&it| it == b'\n')
                .map_or(low, |it| low + it + 1);
            if bytes[line..] < *start.as_bytes() {
                low = bytes[middle..high]
                    .iter()
                    .position(|&it| it == b'\n')
                    .map_or(high, |it| middle + it + 1);
            } else {
                high = line;
            }
        }
        self.text[low..].lines().take_while(move |line| line.starts_with(start))
    }
}

fn entry<'a>(source: &str, rest: &'a str) -> Option<(&'a str, Features)> {
    let (target, numbers) = rest.split_once(SEPARATOR)?;
    let (mut features, mut numbers) = (Features::one(Feature::Phrases), numbers.split(' '));
    for feature in STORED {
        features[feature] = numbers.next()?.parse().ok().filter(|it: &f64| it.is_finite())?;
    }
    features[Feature::Words] = target.split_ascii_whitespace().count() as f64;
    features[Feature::Singletons] = f64::from(source.is_empty() || target.is_empty());
    Some((target, features))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_phrase_finds_its_own_lines_and_no_others() {
        let sources = ["", "a", "a b", "a b c", "a!", "ab", "é", "é ü"];
        let mut lines = Vec::from_iter(sources.iter().flat_map(|source| {
            ["x", "y z"].map(|target| format!("{source} ||| {target} ||| 1 2 3 4 5 6\n"))
        }));
        lines.sort();
        let table = PhraseTable { text: lines.concat() };
        let targets =
            |source| Vec::from_iter(table.translations(source).unwrap().iter().map(|it| it.0));
        assert!(sources.iter().all(|source| targets(source) == ["x", "y z"]));
        assert!(
            ["b", "a c", "ü", "!"].iter().all(|it| targets(it).is_empty() && !table.has_prefix(it))
        );
    }
}
