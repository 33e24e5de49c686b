//! Reads text a line at a time, so that one bad line spoils no other.

use std::io::{self, BufRead};

/// One line and its number, from 1.
#[derive(Debug)]
pub struct Line {
    /// Its number.
    pub number: usize,
    /// Its text, or why it has none.
    pub text: Result<String, &'static str>,
}

/// The lines, up to and including the first that cannot be read.
pub fn lines(reader: impl BufRead) -> impl Iterator<Item = io::Result<Line>> {
    let mut has_failed = false;
    reader.split(b'\n').zip(1..).map_while(move |(bytes, number)| {
        let line = bytes.map(|bytes| Line { number, text: decode(bytes) });
        (!std::mem::replace(&mut has_failed, line.is_err())).then_some(line)
    })
}

fn decode(bytes: Vec<u8>) -> Result<String, &'static str> {
    let text = String::from_utf8(bytes).ok().filter(|text| !text.contains('\0'));
    let text =
        text.ok_or("this line is not UTF-8 text; convert the file, with iconv for example")?;
    if text.trim_end().contains('\r') {
        return Err("this line holds a carriage return; end each line with a line feed");
    }
    Ok(text.strip_prefix('\u{feff}').map(str::to_string).unwrap_or(text))
}
