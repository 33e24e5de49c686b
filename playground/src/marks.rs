//! Errors and warnings, each with the place at which an editor of the page marks it.

use serde::Serialize;
use sorites::__compiler::Severity;
use sorites::Report;

/// The three editors. Messages call their texts by the same names.
pub(crate) const RULES: &str = "rules";
pub(crate) const MODEL: &str = "model";
pub(crate) const INPUT: &str = "input";

#[derive(Clone, Serialize)]
pub(crate) struct Mark {
    editor: &'static str,
    /// From 1. There is none for what concerns a whole text.
    line: Option<usize>,
    /// Any more exact place, in the units of UTF-16 that JavaScript counts.
    range: Option<[usize; 2]>,
    severity: &'static str,
    message: String,
}

impl Mark {
    pub fn error(editor: &'static str, line: Option<usize>, message: String) -> Mark {
        Mark { editor, line, range: None, severity: "error", message }
    }

    pub fn into_warning(self) -> Mark {
        Mark { severity: "warning", ..self }
    }

    /// For a message of the runtime, which starts as `model:3: ` does if it is about one line.
    pub fn of_runtime(message: impl ToString) -> Mark {
        let message = message.to_string();
        let placed = [RULES, MODEL].into_iter().find_map(|editor| {
            let (line, cause) =
                message.strip_prefix(editor)?.strip_prefix(':')?.split_once(": ")?;
            Some(Mark::error(editor, Some(line.parse().ok()?), cause.to_string()))
        });
        placed.unwrap_or(Mark::error(MODEL, None, message))
    }

    /// What lies in an included file is marked at the line that includes it.
    pub fn of_compiler(report: &Report) -> Vec<Mark> {
        let (sources, root) = (report.sources(), report.sources().root());
        let marks = report.diagnostics().iter().map(|own| {
            let span = sources.line_of_root(own.span.file).unwrap_or(own.span);
            let file = (span != own.span).then(|| format!("in {}: ", sources.of(own.span).name()));
            let message = file.unwrap_or_default() + &own.text();
            let units = |end: usize| root.text()[..end].encode_utf16().count();
            let mark = Mark {
                range: Some([span.start, span.end].map(units)),
                ..Mark::error(RULES, Some(root.locate(span).0), message)
            };
            if own.severity == Severity::Warning { mark.into_warning() } else { mark }
        });
        marks.collect()
    }
}
