//! Checks that what must be complete before a rule applies does not depend on that rule.

use sorites_dsl::ast::{self, Statement};
use sorites_dsl::{Diagnostic, Span};
use sorites_ir::{Program, Role, Rule};

/// An error for each negation through a cycle. `spans` has the place of each built-in predicate.
pub(super) fn circular_negations(program: &Program, spans: &[Span]) -> Vec<Diagnostic> {
    let errors = program.builtins.iter().zip(spans).filter_map(|(builtin, &span)| {
        let below = program.below(builtin.operation.negated()?.premises().map(|it| it.relation));
        let rule = program
            .rules
            .iter()
            .find(|rule| rule.premises().any(|it| it.relation == builtin.relation))?;
        let head = &program.relation(rule.head.relation).name;
        below.contains(&rule.head.relation).then(|| {
            Diagnostic::error(span, format!("`{head}` depends on itself through a negation"))
                .label(span, format!("this cannot be known until all of `{head}` is"))
                .help("what follows `not` must not depend on the head of its rule")
        })
    });
    errors.collect()
}

/// An error for each `init` or `seed` rule that needs facts other than the model's. These rules run
/// before there is a model to work those out from.
pub(super) fn premature_inits(program: &Program, statements: &[Statement]) -> Vec<Diagnostic> {
    let written = statements.iter().filter_map(|it| {
        if let Statement::Init(rule) | Statement::Seed(rule) = it { Some(rule) } else { None }
    });
    let error = |(rule, written): (&Rule, &ast::Rule)| {
        let below = program.below(rule.premises().map(|it| it.relation));
        let needed = below
            .into_iter()
            .map(|it| program.relation(it))
            .find(|it| matches!(it.role, Role::Example | Role::Computed))?;
        let error =
            Diagnostic::error(written.span, format!("this rule depends on `{}`", needed.name));
        Some(error.help("`init` and `seed` rules can read only the model, the tokens and plain rules over those"))
    };
    program.inits.iter().map(|it| &it.rule).zip(written).filter_map(error).collect()
}
