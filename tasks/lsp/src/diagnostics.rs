//! Sorts the compiler's errors and warnings by the file that shows them.

use std::collections::BTreeMap;
use std::path::PathBuf;

use gen_lsp_types::{Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity};
use sorites_dsl::{Severity, Span};

use crate::analysis::{Names, shipped_name};
use crate::workspace::{Workspace, range};

/// The diagnostics of each file that has any.
pub(crate) fn all(workspace: &Workspace) -> BTreeMap<PathBuf, Vec<Diagnostic>> {
    let mut all = BTreeMap::<_, Vec<_>>::new();
    for (root, analysis) in &workspace.analyses {
        let speaks_for_itself =
            workspace.analysis(root).is_some_and(|it| std::ptr::eq(it, analysis));
        if !speaks_for_itself || root.starts_with(&workspace.shipped) {
            continue;
        }
        let names = &analysis.names;
        for own in analysis.report().diagnostics() {
            let is_shipped = shipped_name(names.sources.of(own.span)).is_some();
            // The author may never open the included file, so the line that includes it shows the mistake too.
            let line = names
                .sources
                .line_of_root(own.span.file)
                .filter(|_| is_shipped || own.severity == Severity::Error);
            for span in Some(own.span).filter(|_| !is_shipped).into_iter().chain(line) {
                let shown = convert(workspace, names, own, span);
                let listed = all.entry(names.paths[span.file].clone()).or_default();
                if !listed.contains(&shown) {
                    listed.push(shown);
                }
            }
        }
    }
    all
}

/// `span` is the diagnostic's own, or that of a line which includes its file.
fn convert(
    workspace: &Workspace,
    names: &Names,
    own: &sorites_dsl::Diagnostic,
    span: Span,
) -> Diagnostic {
    let (mut message, mut related) = (own.text(), Vec::new());
    if span != own.span {
        message = format!("in an included file: {message}");
        related.push((own.span, &own.message));
    }
    related.extend(own.labels.iter().filter(|it| it.0 != own.span).map(|it| (it.0, &it.1)));
    let related = related.into_iter().map(|(place, remark)| {
        DiagnosticRelatedInformation::new(workspace.location(names, place), remark.clone())
    });
    Diagnostic {
        range: range(&names.sources, span),
        severity: Some(match own.severity {
            Severity::Error => DiagnosticSeverity::Error,
            Severity::Warning => DiagnosticSeverity::Warning,
        }),
        code: None,
        code_description: None,
        source: Some("sorites".into()),
        message: message.into(),
        tags: None,
        related_information: Some(Vec::from_iter(related)).filter(|it| !it.is_empty()),
        data: None,
    }
}
