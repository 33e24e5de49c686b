//! Finds variables that are written only once.

use sorites_dsl::ast::{Leaf, Rule, Statement};
use sorites_dsl::{Diagnostic, Span};

use crate::check::spelling::nearest;

/// In a declaration or an estimate, such a variable only gives a column a name.
pub(super) fn singletons(statements: &[Statement]) -> Vec<Diagnostic> {
    let rules = statements.iter().filter_map(|statement| match statement {
        Statement::Rule(rule) | Statement::Init(rule) | Statement::Seed(rule) => Some(rule),
        _ => None,
    });
    rules.flat_map(in_rule).collect()
}

fn in_rule(rule: &Rule) -> Vec<Diagnostic> {
    let uses = Vec::from_iter(
        rule.leaves().into_iter().chain([Leaf::Item(&rule.head)]).flat_map(Leaf::variables),
    );
    let names = || uses.iter().map(|it| it.0);
    let is_alone = |name: &str| names().filter(|&other| other == name).count() == 1;
    let warning = |&(name, span): &(&str, Span)| {
        let help = match nearest(name, names()) {
            Some(other) => format!("did you mean `{other}`?"),
            None => format!("if any value will do, write `_` or `_{name}`"),
        };
        Diagnostic::warning(span, format!("the variable `{name}` occurs only once")).help(help)
    };
    uses.iter().filter(|it| !it.0.starts_with('_') && is_alone(it.0)).map(warning).collect()
}
