//! Errors and warnings about a rule file, and their display in the manner of rustc.

use std::collections::BTreeSet;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::source::{Sources, Span};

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

    /// The message, the remarks on its own span and the hint, each on a line, for an editor that marks the span itself.
    pub fn text(&self) -> String {
        let remarks = self.labels.iter().filter(|it| it.0 == self.span).map(|it| it.1.clone());
        let help = self.help.iter().map(|help| format!("help: {help}"));
        Vec::from_iter([self.message.clone()].into_iter().chain(remarks).chain(help)).join("\n")
    }

    /// The diagnostic with its source lines, with or without terminal colours.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let snippet = |file: usize| {
            let source = &sources.files()[file];
            let others = self.labels.iter().filter(|it| it.0 != self.span && it.0.file == file);
            let context = others.map(|it| AnnotationKind::Context.span(it.0.range()).label(&it.1));
            let remark = self.labels.iter().find(|label| label.0 == self.span);
            let primary =
                AnnotationKind::Primary.span(self.span.range()).label(remark.map(|it| &it.1));
            Snippet::source(source.text())
                .path(source.name())
                .line_start(source.first_line())
                .annotations((file == self.span.file).then_some(primary))
                .annotations(context)
        };
        let mut other_files = BTreeSet::from_iter(self.labels.iter().map(|label| label.0.file));
        other_files.remove(&self.span.file);
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let report = Group::with_title(level.primary_title(&self.message))
            .element(snippet(self.span.file))
            .elements(other_files.into_iter().map(snippet))
            .elements(self.help.iter().map(|help| Level::HELP.message(help)));
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&[report])
    }
}
