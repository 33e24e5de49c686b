//! Lines as words, and verses as lines.

use sorites_runtime::words::canonical;

/// The words of each line. No line is empty.
pub type Verse = Vec<Vec<String>>;

/// A line with no words ends a verse. With `splits_commas`, a comma ends a line.
pub fn verses(lines: &[String], splits_commas: bool) -> Vec<Verse> {
    let parts = |line: &String| {
        Verse::from_iter(
            line.split(|it| splits_commas && it == ',').map(words).filter(|it| !it.is_empty()),
        )
    };
    let lines = Vec::from_iter(lines.iter().map(parts));
    lines.split(Vec::is_empty).filter(|it| !it.is_empty()).map(|it| it.concat()).collect()
}

/// In lower case, and with no punctuation at their ends. A word that is repeated in a row counts once.
pub(crate) fn words(line: &str) -> Vec<String> {
    let line = line
        .to_lowercase()
        .replace("--", " ")
        .replace(['—', '|', '\u{fffd}'], " ")
        .replace('’', "'");
    let trimmed =
        line.split_whitespace().map(|word| word.trim_matches(|it: char| !it.is_alphanumeric()));
    let mut words =
        Vec::from_iter(trimmed.filter(|it| !it.is_empty()).map(|it| canonical(it).into_owned()));
    words.dedup();
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn punctuation_and_repeats_are_dropped() {
        let lines = ["The the heron's wing--so grey,", "  flew, “away”!", "* * *", "", "Again"]
            .map(String::from);
        let shown = |splits| {
            Vec::from_iter(
                verses(&lines, splits)
                    .iter()
                    .map(|verse| Vec::from_iter(verse.iter().map(|it| it.join(" "))).join("/")),
            )
        };
        assert_eq!(shown(false), ["the heron's wing so grey/flew away", "again"]);
        assert_eq!(shown(true), ["the heron's wing so grey/flew/away", "again"]);
    }
}
