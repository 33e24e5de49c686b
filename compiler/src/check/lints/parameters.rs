//! Finds relations that are parameters by accident, and parameters that training would pass over.

use std::collections::BTreeSet;

use sorites_dsl::Diagnostic;
use sorites_dsl::ast::{Factor, Item, Statement};
use sorites_ir::text::applied;
use sorites_ir::{Program, Role};

use crate::check::relations::{Relations, inference_rules, signature};
use crate::check::spelling::{did_you_mean, meant};

/// The signatures of the parameters whose part in training is declared.
fn declared(statements: &[Statement]) -> BTreeSet<String> {
    let items = statements.iter().flat_map(|statement| match statement {
        Statement::Normalize(items, _) | Statement::Fixed(items) => &items[..],
        _ => &[],
    });
    items.map(signature).collect()
}

/// Any item that no rule derives is a parameter, so a slip in a name is no error.
pub(super) fn misspelt(statements: &[Statement], relations: &Relations) -> Vec<Diagnostic> {
    let declared = declared(statements);
    let certain = relations.iter().filter(|it| {
        it.role != Role::Parameter
            || declared.contains(&format!("{}/{}", it.name, it.columns.len()))
    });
    // A seed reads the parameters of another algorithm.
    let own = statements.iter().filter(|statement| !matches!(statement, Statement::Seed(_)));
    let items = own.filter_map(Statement::rule).flat_map(|rule| rule.items());
    let suspects = items.filter(|item| {
        relations[relations.id(item)].role == Role::Parameter
            && !declared.contains(&signature(item))
    });
    let warning = |item: &Item| {
        // An input with the wrong arguments is an error already.
        let meant = meant(item, certain.clone())
            .filter(|it| !matches!(it.role, Role::Input | Role::Example) || it.name != item.name)?;
        let message = format!("no rule derives `{}`, so it is a parameter", signature(item));
        Some(Diagnostic::warning(item.span, message).help(did_you_mean(item, meant)))
    };
    suspects.filter_map(warning).collect()
}

/// Rules with no `normalize` line at all are not meant to be trained.
pub(super) fn ungrouped(statements: &[Statement], program: &Program) -> Vec<Diagnostic> {
    let (mut known, mut warnings) = (declared(statements), Vec::new());
    let rules = inference_rules(statements).zip(&program.rules);
    for (written, rule) in rules.filter(|_| !program.groups.is_empty()) {
        let items = written.factors.iter().filter_map(Factor::item);
        for (item, atom) in items.zip(&rule.body) {
            if program.relation(atom.relation).role == Role::Parameter
                && known.insert(signature(item))
            {
                let pattern = applied(&item.name, item.arguments.iter().map(|_| "_".to_string()));
                let message =
                    format!("the parameter `{}` is in no `normalize` group", signature(item));
                let help = format!(
                    "training leaves its weights as they are; add `normalize {pattern}.`, or `fixed {pattern}.` if that is meant"
                );
                warnings.push(Diagnostic::warning(item.span, message).help(help));
            }
        }
    }
    warnings
}
