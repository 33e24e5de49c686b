//! The words of a sentence as they were written. They share one string, since most are only ever looked up.

use std::sync::OnceLock;

/// For each byte.
const IS_BLANK: [bool; 256] = {
    let (mut all, mut byte) = ([false; 256], 0);
    while byte < all.len() {
        all[byte] = (byte as u8).is_ascii_whitespace();
        byte += 1;
    }
    all
};

#[derive(Clone, Debug, Default)]
pub(crate) struct Spellings {
    text: String,
    /// Where each word starts in the text, and then where it ends.
    bounds: Vec<usize>,
    list: OnceLock<Vec<String>>,
}

impl Spellings {
    /// The tokens of a line, which ASCII blanks separate.
    pub fn of_line(line: &str) -> Spellings {
        let mut bounds = Vec::with_capacity((line.len() + 1).min(1 << 11));
        // A branch on each byte would be mispredicted at each word. So every place is written, and kept if a word starts or ends there.
        let (mut found, mut was_blank) = ([0; 256], true);
        for (chunk, start) in
            line.as_bytes().chunks(u8::MAX.into()).zip((0..).step_by(u8::MAX.into()))
        {
            let mut count = 0_u8;
            for (&byte, at) in chunk.iter().zip(start..) {
                let is_blank = IS_BLANK[usize::from(byte)];
                found[usize::from(count)] = at;
                count = count.wrapping_add(u8::from(is_blank != was_blank));
                was_blank = is_blank;
            }
            bounds.extend_from_slice(&found[..count.into()]);
        }
        bounds.extend((!was_blank).then_some(line.len()));
        Spellings { text: line.into(), bounds, list: OnceLock::new() }
    }

    pub fn len(&self) -> usize {
        self.bounds.len() / 2
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        self.bounds.as_chunks().0.iter().map(|&[start, end]| &self.text[start..end])
    }

    pub fn list(&self) -> &[String] {
        self.list.get_or_init(|| self.iter().map(String::from).collect())
    }
}

impl<W: AsRef<str>> FromIterator<W> for Spellings {
    fn from_iter<I: IntoIterator<Item = W>>(words: I) -> Spellings {
        let mut own = Spellings::default();
        for word in words {
            own.bounds.extend([own.text.len(), own.text.len() + word.as_ref().len()]);
            own.text.push_str(word.as_ref());
        }
        own
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_cut_as_the_standard_library_cuts_it() {
        let long = ["a b ".repeat(200), "é\t\tword ".repeat(99), "x".repeat(510)];
        for line in ["", " ", "a", " a\u{a0}b \x0c c\x0b"]
            .into_iter()
            .chain(long.iter().map(String::as_str))
        {
            assert!(Spellings::of_line(line).iter().eq(line.split_ascii_whitespace()), "{line}");
        }
    }
}
