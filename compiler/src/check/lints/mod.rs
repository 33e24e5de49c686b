//! Warns of what has a meaning, but seldom the one that its author had in mind.

mod parameters;
mod reach;
mod variables;

use sorites_dsl::Diagnostic;
use sorites_dsl::ast::Statement;
use sorites_ir::Program;

use super::relations::Relations;

pub(super) fn misspellings(statements: &[Statement], relations: &Relations) -> Vec<Diagnostic> {
    parameters::misspelt(statements, relations)
}

/// For a program that has no errors. A misspelling cuts relations off from each other, and the
/// warnings that would follow from that are left out.
pub(super) fn others(
    statements: &[Statement],
    program: &Program,
    has_misspellings: bool,
) -> Vec<Diagnostic> {
    let mut warnings = variables::singletons(statements);
    if !has_misspellings {
        warnings.extend(reach::dead_rules(statements, program));
        warnings.extend(parameters::ungrouped(statements, program));
    }
    warnings
}
