//! The first pass: from text to a program that means something, or to all that is wrong with it.

mod agreement;
mod declarations;
mod growth;
mod inline;
mod lints;
mod lower;

mod numbers;
mod posteriors;
pub(crate) mod query;
mod relations;
mod search;
mod sorts;
mod spelling;
mod strata;
mod translation;

use sorites_dsl::{Inference, Loaded, Read, Source, Sources, Span, ast};
use sorites_ir::{Atom, Program};

use crate::report::Report;
use inline::Origin;
use translation::Translated;

pub use query::query;

/// A rule file that has passed the checks.
#[derive(Clone, Debug)]
pub struct Checked {
    /// The program, in normal form and not yet optimised.
    pub program: Program,
    /// What looks like a mistake but has a meaning.
    pub warnings: Report,
    /// The facts that `assume no` lines name.
    pub excluded: Vec<Atom>,
    /// The inference rules as they were written.
    written: Vec<ast::Rule>,
    /// For each of the program's rules.
    origins: Vec<Origin>,
}

impl Checked {
    /// The place of the rule from which one of the program's comes.
    pub fn span(&self, rule: usize) -> Span {
        self.written[self.origins[rule].rule].span
    }

    fn statement(&self, span: Span) -> String {
        format!("{}.", &self.sources().of(span).text()[span.range()])
    }

    /// The text of a rule on one line, with any `inline` relation spelt out.
    pub fn rule_text(&self, rule: usize) -> String {
        if self.origins[rule].is_changed {
            return self.program.rules[rule].show(&self.program.relations);
        }
        sorites_dsl::one_line(&self.statement(self.span(rule)))
    }

    /// The file and the line on which a rule starts, as in `cky.rules:7`.
    pub fn rule_place(&self, rule: usize) -> String {
        let span = self.span(rule);
        let source = self.sources().of(span);
        format!("{}:{}", source.name(), source.locate(span).0)
    }

    /// The same, but only the line unless the file is an included one.
    pub fn rule_line(&self, rule: usize) -> String {
        match self.span(rule) {
            span @ Span { file: 0, .. } => self.sources().root().locate(span).0.to_string(),
            _ => self.rule_place(rule),
        }
    }

    /// The rule file, and those that it includes.
    pub fn sources(&self) -> &Sources {
        self.warnings.sources()
    }

    /// The rules as they were written, each with its place, in the parts of an inference.
    pub fn inferences(&self) -> impl Iterator<Item = (Span, Inference)> {
        self.written.iter().map(|rule| (rule.span, Inference::new(&self.statement(rule.span))))
    }

    /// The inference rules, for a paper.
    pub fn latex(&self) -> String {
        sorites_dsl::latex(self.written.iter())
    }
}

/// Parses and checks a rule file, with any that it includes.
pub fn check(source: &Source) -> Result<Checked, Report> {
    check_reading(source, &sorites_dsl::read_utf8)
}

/// The same, where `read` gives the text of an included file.
pub fn check_reading(source: &Source, read: Read) -> Result<Checked, Report> {
    let Loaded { sources, statements, errors: mut diagnostics } = sorites_dsl::load(source, read);
    let is_whole = diagnostics.is_empty();
    let translated = translation::translate(&statements, &sources, is_whole, &mut diagnostics);
    let warnings = Report::new(sources, diagnostics);
    let Some(Translated { program, excluded, written, origins }) = translated else {
        return Err(warnings);
    };
    Ok(Checked { program, warnings, excluded, written, origins })
}
