//! How a line is cut into words before BLEU and NIST are found.

/// How a line is cut into words before BLEU and NIST are found. chrF reads the line as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tokenization {
    /// At white space, for text that is in tokens already.
    #[default]
    None,
    /// Also around punctuation, as version 13a of mteval does. That is sacreBLEU's default.
    Mteval13a,
}

impl Tokenization {
    /// The line with white space between all its words.
    #[doc(hidden)]
    pub fn apply(self, line: &str) -> String {
        if self == Tokenization::None {
            return line.to_string();
        }
        let entities =
            [("<skipped>", ""), ("&quot;", "\""), ("&amp;", "&"), ("&lt;", "<"), ("&gt;", ">")];
        let line = entities.iter().fold(format!(" {line} "), |text, it| text.replace(it.0, it.1));
        let mut text = Vec::new();
        for own in line.chars() {
            match own.is_ascii_punctuation() && !"',-.".contains(own) {
                true => text.extend([' ', own, ' ']),
                false => text.push(own),
            }
        }
        // A full stop or a comma stays only between digits, and a dash stays unless it follows one.
        let is_mark = |it: char| it == '.' || it == ',';
        let text =
            respaced(&text, |a, b| (!a.is_ascii_digit() && is_mark(b)).then_some([a, ' ', b, ' ']));
        let text =
            respaced(&text, |a, b| (is_mark(a) && !b.is_ascii_digit()).then_some([' ', a, ' ', b]));
        let text =
            respaced(&text, |a, b| (a.is_ascii_digit() && b == '-').then_some([a, ' ', b, ' ']));
        String::from_iter(text)
    }
}

/// Replaces some pairs of neighbours, from the left and with no overlap.
fn respaced(mut text: &[char], replace: impl Fn(char, char) -> Option<[char; 4]>) -> Vec<char> {
    let mut result = Vec::new();
    while let [first, rest @ ..] = text {
        let replacement = rest.first().and_then(|&second| replace(*first, second));
        result.extend(replacement.as_ref().map_or(&text[..1], |it| it));
        text = &rest[usize::from(replacement.is_some())..];
    }
    result
}
