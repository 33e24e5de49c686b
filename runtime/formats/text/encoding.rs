//! Character encodings, by name and by what a file starts with.

use std::str::FromStr;

use encoding_rs::{REPLACEMENT, UTF_16BE, UTF_16LE};

use crate::core::error::Error;

/// A character encoding. Parse it from a name such as `latin1`, `euc-jp` or `utf-16le`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(super) &'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(name: &str) -> Result<Encoding, Error> {
        let spellings = [name.into(), name.replace('_', "-"), name.replace(['-', '_'], "")];
        let found = spellings.iter().find_map(|it| encoding_rs::Encoding::for_label(it.as_bytes()));
        found.filter(|&it| it != REPLACEMENT).map(Encoding).ok_or(Error::Setting(
            "no encoding has this name; some that do are latin1, windows-1251, euc-jp and gbk",
        ))
    }
}

impl Encoding {
    /// The one that a byte-order mark names, and the length of the mark. Without a mark, UTF-16
    /// shows in the zero halves of its first two characters.
    pub(super) fn shown_by(start: &[u8]) -> Option<(Encoding, usize)> {
        let found = encoding_rs::Encoding::for_bom(start).or(match start {
            [1..=255, 0, 1..=255, 0, ..] => Some((UTF_16LE, 0)),
            [0, 1..=255, 0, 1..=255, ..] => Some((UTF_16BE, 0)),
            _ => None,
        });
        found.map(|(encoding, mark)| (Encoding(encoding), mark))
    }
}

/// What to do about bytes that are not UTF-8.
pub const NAME_THE_ENCODING: &str = "name the file's encoding, as in `--encoding latin1`";
