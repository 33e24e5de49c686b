//! Errors and warnings about a rule file, and their display in the manner of rustc.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

/// The text of a rule file and the name to report it under.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    first_line: usize,
}

impl Source {
    /// A whole file.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Source { name: name.into(), text: text.into(), first_line: 1 }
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

    /// The line and column, both from 1, at which `span` starts.
    pub fn locate(&self, span: Span) -> (usize, usize) {
        let before = &self.text[..span.start];
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        (self.first_line + before.matches('\n').count(), column)
    }
}

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    /// The first byte.
    pub start: usize,
    /// One past the last byte.
    pub end: usize,
}

impl Span {
    /// The bytes, for slicing.
    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }
}

/// Whether a diagnostic stops the compilation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// It does.
    Error,
    /// It does not.
    Warning,
}

/// One thing that is wrong with a rule file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// Whether it stops the compilation.
    pub severity: Severity,
    /// What is wrong.
    pub message: String,
    /// Where.
    pub span: Span,
    /// Remarks on places in the text, `span` among them or not.
    pub labels: Vec<(Span, String)>,
    /// What to do about it.
    pub help: Option<String>,
}

impl Diagnostic {
    /// An error at `span`.
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        let (severity, message) = (Severity::Error, message.into());
        Diagnostic { severity, message, span, labels: Vec::new(), help: None }
    }

    /// A warning at `span`.
    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(span, message) }
    }

    /// Adds a remark on a place in the text.
    pub fn label(mut self, span: Span, remark: impl Into<String>) -> Self {
        self.labels.push((span, remark.into()));
        self
    }

    /// Adds a hint.
    pub fn help(self, help: impl Into<String>) -> Self {
        Diagnostic { help: Some(help.into()), ..self }
    }

    /// The diagnostic with its source lines, with or without terminal colours.
    pub fn render(&self, source: &Source, colour: bool) -> String {
        let remark = self.labels.iter().find(|label| label.0 == self.span);
        let primary = AnnotationKind::Primary.span(self.span.range()).label(remark.map(|l| &l.1));
        let others = self.labels.iter().filter(|label| label.0 != self.span);
        let snippet = Snippet::source(&source.text)
            .path(&source.name)
            .line_start(source.first_line)
            .annotation(primary)
            .annotations(others.map(|l| AnnotationKind::Context.span(l.0.range()).label(&l.1)));
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let report = Group::with_title(level.primary_title(&self.message))
            .element(snippet)
            .elements(self.help.iter().map(|help| Level::HELP.message(help)));
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&[report])
    }
}
