//! The words of a sentence as they were written. They share one string, since most are only ever looked up.

use std::ops::Range;
use std::sync::OnceLock;

#[derive(Clone, Debug, Default)]
pub(crate) struct Spellings {
    text: String,
    places: Vec<Range<usize>>,
    list: OnceLock<Vec<String>>,
}

impl Spellings {
    /// The tokens of a line, which ASCII blanks separate.
    pub fn of_line(line: &str) -> Spellings {
        let mut places = Vec::with_capacity(line.len().div_ceil(2).min(1 << 10));
        places.extend(line.split_ascii_whitespace().map(|word| {
            let start = word.as_ptr().addr() - line.as_ptr().addr();
            start..start + word.len()
        }));
        Spellings { text: line.into(), places, list: OnceLock::new() }
    }

    pub fn len(&self) -> usize {
        self.places.len()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        self.places.iter().map(|place| &self.text[place.clone()])
    }

    pub fn list(&self) -> &[String] {
        self.list.get_or_init(|| self.iter().map(String::from).collect())
    }
}

impl<W: AsRef<str>> FromIterator<W> for Spellings {
    fn from_iter<I: IntoIterator<Item = W>>(words: I) -> Spellings {
        let mut own = Spellings::default();
        for word in words {
            own.places.push(own.text.len()..own.text.len() + word.as_ref().len());
            own.text.push_str(word.as_ref());
        }
        own
    }
}
