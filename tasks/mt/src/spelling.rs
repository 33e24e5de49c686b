//! How a model spells the two kinds of character that its files and facts cannot hold.

use sorites_runtime::words::INNER_BLANK;

/// A reader of facts takes U+FFFD for a sign of the wrong encoding, yet text from the web has it. Unicode keeps this
/// character for a program's own use.
const GARBLED: char = '\u{fdd0}';

/// Some tokens as a model has them.
pub(crate) fn in_model(text: &str) -> String {
    let spell = |own: char| match own {
        char::REPLACEMENT_CHARACTER => GARBLED,
        _ if own.is_whitespace() && !own.is_ascii_whitespace() => INNER_BLANK,
        _ => own,
    };
    text.chars().map(spell).collect()
}

/// The other way. Any blank within a token becomes a no-break space.
pub(crate) fn in_text(tokens: &str) -> String {
    tokens.replace(INNER_BLANK, "\u{a0}").replace(GARBLED, "\u{fffd}")
}
