//! The text of rule files, and places in it.

use std::ops::Range;
use std::path::{Path, PathBuf};

/// The text of a rule file and the name to report it under.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    first_line: usize,
    path: PathBuf,
}

impl Source {
    /// A whole file. Its name is taken for its path, from which `include` lines find other files.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let name = name.into();
        Source { path: PathBuf::from(&name), name, text: text.into(), first_line: 1 }
    }

    /// Gives it a path other than its name.
    pub fn at(self, path: impl Into<PathBuf>) -> Self {
        Source { path: path.into(), ..self }
    }

    /// Numbers the lines from `line`, for rules that stand inside another file.
    pub fn starting_at(self, line: usize) -> Self {
        Source { first_line: line, ..self }
    }

    /// The name to report.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The path from which its `include` lines find other files.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn first_line(&self) -> usize {
        self.first_line
    }

    /// The line and column, both from 1, at which `span` starts.
    pub fn locate(&self, span: Span) -> (usize, usize) {
        let before = &self.text[..span.start];
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        (self.first_line + before.matches('\n').count(), column)
    }
}

/// A rule file, and then the files that it includes.
#[derive(Clone, Debug)]
pub struct Sources {
    pub(crate) files: Vec<Source>,
    pub(crate) includes: Vec<(Span, Option<usize>)>,
    pub(crate) paths: Vec<PathBuf>,
}

impl From<Source> for Sources {
    fn from(root: Source) -> Sources {
        Sources { files: vec![root], includes: Vec::new(), paths: Vec::new() }
    }
}

impl Sources {
    /// The files, indexed by [`Span::file`].
    pub fn files(&self) -> &[Source] {
        &self.files
    }

    /// The file that includes the others.
    pub fn root(&self) -> &Source {
        &self.files[0]
    }

    /// The file that a span lies in.
    pub fn of(&self, span: Span) -> &Source {
        &self.files[span.file]
    }

    /// The paths that `include` lines have named, which a build must watch.
    pub fn included_paths(&self) -> &[PathBuf] {
        &self.paths
    }

    /// Each `include` line, with the index of the file that it brings in, unless an earlier line has.
    pub fn include_lines(&self) -> &[(Span, Option<usize>)] {
        &self.includes
    }

    /// The line of the root that brings a file in, perhaps through others. The root itself has none.
    pub fn line_of_root(&self, file: usize) -> Option<Span> {
        let (line, _) = *self.includes.iter().find(|it| it.1 == Some(file))?;
        if line.file == 0 { Some(line) } else { self.line_of_root(line.file) }
    }

    /// The same rules as one text, in which each `include` line has become what it includes.
    pub fn expanded(&self) -> String {
        let mut text = String::new();
        self.expand(0, &mut text);
        text
    }

    fn expand(&self, file: usize, out: &mut String) {
        let (text, mut copied) = (self.files[file].text(), 0);
        for &(span, included) in self.includes.iter().filter(|it| it.0.file == file) {
            *out += &text[copied..span.start];
            included.into_iter().for_each(|included| self.expand(included, out));
            // The included text may end in a comment.
            out.push('\n');
            copied = span.end;
        }
        *out += &text[copied..];
    }
}

/// A range of bytes in one of some [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    /// The index of the file, which is 0 unless it is included.
    pub file: usize,
    /// The first byte.
    pub start: usize,
    /// One past the last byte.
    pub end: usize,
}

impl Span {
    /// These bytes of the file that includes any others.
    pub fn new(start: usize, end: usize) -> Span {
        Span { file: 0, start, end }
    }

    /// Whether a cursor at this offset of this file is within it, or at either end.
    pub fn touches(self, file: usize, offset: usize) -> bool {
        self.file == file && (self.start..=self.end).contains(&offset)
    }

    /// The bytes, for slicing.
    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }
}
