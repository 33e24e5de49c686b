//! Classes of unknown words, by their spelling.
//!
//! Those with English suffixes are the classes of the Berkeley Parser, which its grammars and
//! those of BUBS have productions for.

/// The first of these that a long enough word ends in is a part of its class.
const SUFFIXES: [&str; 9] = ["ed", "ing", "ion", "er", "est", "ly", "ity", "y", "al"];

/// `stem`, such as `UNK`, with the capitals, digits and dashes of a word: `UNK-LC-DASH`.
fn shape(stem: &str, word: &str, is_first: bool, is_known: impl Fn(&str) -> bool) -> String {
    let capitals = word.chars().filter(|c| c.is_uppercase()).count();
    let case = match word.chars().next() {
        Some(first) if first.is_uppercase() && is_first && capitals == 1 => {
            Some(if is_known(&word.to_lowercase()) { "INITC-KNOWNLC" } else { "INITC" })
        }
        Some(first) if !first.is_lowercase() && capitals > 0 => Some("CAPS"),
        _ => word.contains(char::is_lowercase).then_some("LC"),
    };
    let (has_digit, has_dash) = (word.contains(char::is_numeric), word.contains('-'));
    let parts = [Some(stem), case, has_digit.then_some("NUM"), has_dash.then_some("DASH")];
    parts.into_iter().flatten().collect::<Vec<_>>().join("-")
}

/// The same with any English suffix: `UNK-LC-ing`.
pub fn class(stem: &str, word: &str, is_first: bool, is_known: impl Fn(&str) -> bool) -> String {
    let lowered = word.to_lowercase();
    let is_code = word.contains(char::is_numeric) && word.contains(char::is_uppercase);
    let suffix = match word.chars().count() {
        3.. if lowered.ends_with('s') => {
            ["ss", "is", "us"].iter().all(|ending| !lowered.ends_with(ending)).then_some("s")
        }
        5.. if !word.contains('-') && !is_code => {
            SUFFIXES.into_iter().find(|suffix| lowered.ends_with(suffix))
        }
        _ => None,
    };
    let shape = shape(stem, word, is_first, is_known);
    suffix.map(|suffix| format!("{shape}-{suffix}")).unwrap_or(shape)
}

/// The classes that features see in a word, from the finest, each within the next: its shape with
/// its last three characters, with two and with one, as in `UNK-LC~ing`, and then its coarser shapes.
/// They suit any language.
pub(crate) fn nested(stem: &str, word: &str) -> Vec<String> {
    let (shape, lowered) = (shape(stem, word, false, |_| false), word.to_lowercase());
    let starts = Vec::from_iter(lowered.char_indices().rev().take(3).map(|(at, _)| at));
    let endings = starts.iter().rev().map(|&at| format!("{shape}~{}", &lowered[at..]));
    endings.chain(coarsening(stem, shape.clone())).collect()
}

/// A class, each coarser one, and `stem`.
fn coarsening(stem: &str, class: String) -> impl Iterator<Item = String> {
    std::iter::successors(Some(class), move |class| {
        (class != stem).then(|| class[..class.rfind('-').unwrap_or(0)].to_string())
    })
}

/// What an unknown word may be read as, from the most telling: its shape with an ending, its class,
/// each coarser class, and `stem`.
pub(crate) fn stand_ins(
    stem: &str,
    word: &str,
    is_first: bool,
    is_known: impl Fn(&str) -> bool,
) -> impl Iterator<Item = String> {
    let endings = nested(stem, word).into_iter().take(word.to_lowercase().chars().take(3).count());
    let classes = coarsening(stem, class(stem, word, is_first, is_known));
    endings.chain(classes)
}
