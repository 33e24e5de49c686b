//! The trees of one file, which are read as they are wanted.

use std::collections::VecDeque;
use std::io;

use super::reader::{Entry, Reader};
use crate::core::error::{Error, Fault, Warning, and_more};
use crate::formats::text::{self, Line, lines};

/// What a file of trees holds, in order. It ends at the first error.
pub struct Trees<'a> {
    name: String,
    /// Until the end of the file.
    lines: Option<Box<dyn Iterator<Item = io::Result<Line>> + 'a>>,
    reader: Reader,
    ready: VecDeque<Entry>,
}

impl<'a> Trees<'a> {
    /// Messages call the text `name`.
    pub fn new(name: &str, text: text::Reader<'a>) -> Trees<'a> {
        Trees {
            name: name.into(),
            lines: Some(Box::new(lines(text))),
            reader: Reader::default(),
            ready: VecDeque::new(),
        }
    }

    /// Tells of the nodes so far that had no children, and were left out.
    pub fn warning(&self) -> Option<Warning> {
        let (line, label) = self.reader.first_childless.clone()?;
        let more = and_more(self.reader.childless);
        let message = format!(
            "the node `({label})`{more} has no children and is left out, so a word may have been lost; a bracket in a word is written -LRB- or -RRB-"
        );
        Some(Warning { file: self.name.clone(), line, message })
    }

    /// Reads one more line, or finds that there is none.
    fn advance(&mut self) -> Result<(), Error> {
        let Some(mut lines) = self.lines.take() else { return Ok(()) };
        let Some(line) = lines.next() else {
            return self.reader.finish().map_err(|it| it.in_file(&self.name));
        };
        let Line { number, text } = line.map_err(|cause| Error::unreadable(&self.name, cause))?;
        let text = text.map_err(|cause| Fault::new(number, cause));
        let found = text.and_then(|text| self.reader.line(&text, number));
        self.ready.extend(found.map_err(|fault| fault.in_file(&self.name))?);
        self.lines = Some(lines);
        Ok(())
    }
}

impl Iterator for Trees<'_> {
    type Item = Result<Entry, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() && self.lines.is_some() {
            if let Err(error) = self.advance() {
                return Some(Err(error));
            }
        }
        self.ready.pop_front().map(Ok)
    }
}
