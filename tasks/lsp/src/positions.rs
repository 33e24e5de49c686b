//! Turns the protocol's lines and columns into offsets in bytes, and back.
//!
//! A column counts the code units of UTF-16, which every client supports. A line ends with LF, CRLF or CR.

use gen_lsp_types::{Position, Range};

/// The offset at which each line starts.
fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let ends = text.match_indices(['\n', '\r']).filter(|it| !text[it.0..].starts_with("\r\n"));
    [0].into_iter().chain(ends.map(|it| it.0 + 1))
}

/// A position beyond its line or beyond the text stands for the end of that, and one within a character for its start.
pub(crate) fn offset(text: &str, position: Position) -> usize {
    let Some(start) = line_starts(text).nth(position.line as usize) else { return text.len() };
    let mut column = 0;
    let length = text[start..].find(|c: char| {
        column += c.len_utf16();
        column > position.character as usize || c == '\n' || c == '\r'
    });
    length.map_or(text.len(), |it| start + it)
}

/// Finds the positions of many offsets in one text.
pub(crate) struct Lines<'a> {
    text: &'a str,
    starts: Vec<usize>,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        Lines { text, starts: line_starts(text).collect() }
    }

    pub fn range(&self, bytes: std::ops::Range<usize>) -> Range {
        Range::new(self.position(bytes.start), self.position(bytes.end))
    }

    fn position(&self, offset: usize) -> Position {
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let start = self.starts[line];
        let before = self.text[start..].char_indices().take_while(|it| start + it.0 < offset);
        Position::new(line as u32, before.map(|it| it.1.len_utf16() as u32).sum())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "é🐟a\r\nb\rc\n";

    #[test]
    fn columns_count_the_units_of_utf16_under_any_line_ending() {
        for (byte, line, column) in [(2, 0, 1), (6, 0, 3), (9, 1, 0), (11, 2, 0), (13, 3, 0)] {
            assert_eq!(Lines::new(TEXT).position(byte), Position::new(line, column));
            assert_eq!(offset(TEXT, Position::new(line, column)), byte);
        }
    }

    #[test]
    fn a_position_that_the_text_lacks_is_moved_into_it() {
        for (line, column, byte) in [(0, 2, 2), (0, 99, 7), (99, 0, 13), (u32::MAX, u32::MAX, 13)] {
            assert_eq!(offset(TEXT, Position::new(line, column)), byte);
        }
    }
}
