//! Reads text a line at a time, so that one bad line spoils no other.

use std::io::{self, BufRead, Read};

use super::encoding::NAME_THE_ENCODING;

/// The longest line, and the longest example that has several.
pub(crate) const MAX_MIB: usize = 64;

/// One line and its number, from 1.
#[derive(Debug)]
pub struct Line {
    /// Its number.
    pub number: usize,
    /// Its text, or why it has none.
    pub text: Result<String, String>,
}

/// The lines, up to and including the first that cannot be read.
pub fn lines(reader: impl BufRead) -> impl Iterator<Item = io::Result<Line>> {
    lines_with_comments(reader, None)
}

/// The same, where a line that starts with `mark` is a comment and may be in Latin-1.
pub(crate) fn lines_with_comments(
    mut reader: impl BufRead,
    mark: Option<u8>,
) -> impl Iterator<Item = io::Result<Line>> {
    let mut has_failed = false;
    (1..).map_while(move |number| {
        let text = (!has_failed).then(|| next(&mut reader, mark))?.transpose()?;
        has_failed = text.is_err();
        Some(text.map(|text| Line { number, text }))
    })
}

/// It is neither generic nor inlined, so that it is optimised as this crate is, whatever its caller.
#[inline(never)]
fn next(reader: &mut dyn BufRead, mark: Option<u8>) -> io::Result<Option<Result<String, String>>> {
    let (mut bytes, most) = (Vec::new(), MAX_MIB << 20);
    Ok(match (&mut *reader).take(most as u64 + 1).read_until(b'\n', &mut bytes)? {
        0 => None,
        length if length <= most => Some(decode(bytes, mark)),
        _ => {
            if !bytes.ends_with(b"\n") {
                reader.skip_until(b'\n')?;
            }
            Some(Err(format!("this line is longer than {MAX_MIB} MiB")))
        }
    })
}

fn decode(mut bytes: Vec<u8>, mark: Option<u8>) -> Result<String, String> {
    while bytes.pop_if(|byte| b"\r\n".contains(byte)).is_some() {}
    let is_comment = mark.is_some() && bytes.trim_ascii_start().first() == mark.as_ref();
    let has_controls = bytes.iter().fold(false, |any, &byte| any | (byte == 0) | (byte == b'\r'));
    let text = match String::from_utf8(bytes) {
        Ok(text) if has_controls && text.contains('\0') => {
            return Err("this line holds a zero byte, so it is not text; remove that, or if the file is in UTF-16, give `--encoding utf-16le`".into());
        }
        Ok(text) => text,
        Err(error) if is_comment => error.as_bytes().iter().copied().map(char::from).collect(),
        _ => return Err(format!("this line is not UTF-8 text; {NAME_THE_ENCODING}")),
    };
    if has_controls && text.trim_end().contains('\r') {
        return Err("this line holds a carriage return; end all lines in the same way".into());
    }
    // Files that were joined keep their marks.
    Ok(text.strip_prefix('\u{feff}').map(str::to_string).unwrap_or(text))
}
