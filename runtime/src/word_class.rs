//! Classes of unknown words, by their spelling.
//!
//! The classes and their names are those of the Berkeley Parser for English, which its grammars and
//! those of BUBS have productions for.

/// The first of these that a long enough word ends in is a part of its class.
const SUFFIXES: [&str; 9] = ["ed", "ing", "ion", "er", "est", "ly", "ity", "y", "al"];

/// `stem`, such as `UNK`, with the features of a word: `UNK-LC-ing`.
pub(crate) fn class(
    stem: &str,
    word: &str,
    is_first: bool,
    is_known: impl Fn(&str) -> bool,
) -> String {
    let lowered = word.to_lowercase();
    let capitals = word.chars().filter(|c| c.is_uppercase()).count();
    let (has_digit, has_dash) = (word.contains(|c: char| c.is_numeric()), word.contains('-'));
    let case = match word.chars().next() {
        Some(first) if first.is_uppercase() && is_first && capitals == 1 => {
            Some(if is_known(&lowered) { "INITC-KNOWNLC" } else { "INITC" })
        }
        Some(first) if !first.is_lowercase() && capitals > 0 => Some("CAPS"),
        _ => word.contains(char::is_lowercase).then_some("LC"),
    };
    let suffix = match word.chars().count() {
        3.. if lowered.ends_with('s') => {
            ["ss", "is", "us"].iter().all(|ending| !lowered.ends_with(ending)).then_some("s")
        }
        5.. if !(has_dash || has_digit && capitals > 0) => {
            SUFFIXES.into_iter().find(|suffix| lowered.ends_with(suffix))
        }
        _ => None,
    };
    let parts = [Some(stem), case, has_digit.then_some("NUM"), has_dash.then_some("DASH"), suffix];
    parts.into_iter().flatten().collect::<Vec<_>>().join("-")
}

/// What an unknown word may be read as, from the most telling: a treebank's name for a bracket, its
/// class, each coarser class, and `stem`.
pub(crate) fn stand_ins(
    stem: &str,
    word: &str,
    is_first: bool,
    is_known: impl Fn(&str) -> bool,
) -> impl Iterator<Item = String> {
    let bracket = [("(", "-LRB-"), (")", "-RRB-")]
        .into_iter()
        .find(|pair| pair.0 == word)
        .map(|pair| pair.1.to_string());
    let coarser = move |class: &String| {
        (class != stem).then(|| class[..class.rfind('-').unwrap_or(0)].to_string())
    };
    bracket
        .into_iter()
        .chain(std::iter::successors(Some(class(stem, word, is_first, is_known)), coarser))
}
