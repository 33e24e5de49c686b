//! Checks `agree` lines.

use sorites_dsl::ast::Item;
use sorites_dsl::{Diagnostic, Span};
use sorites_ir::{Atom, Pattern, Program, RelationId, Role, Rule, Sort};

use super::declarations::whole_relation;
use super::lower::Lowering;

pub(super) fn relation(mut lowering: Lowering, item: &Item) -> Option<RelationId> {
    whole_relation(&mut lowering, item, "`agree` names a whole relation", false)
}

/// An error unless the relation does nothing but look up facts, which is where counts are taken.
/// Rules that are only constants take no counts.
pub(super) fn flaw(program: &Program, relation: RelationId, span: Span) -> Option<Diagnostic> {
    let is_constant =
        |rule: &Rule| rule.body.iter().all(|it| program.relation(it.relation).role == Role::Input);
    let rules = program.rules.iter().filter(|it| it.head.relation == relation && !is_constant(it));
    if matches!(rules.collect::<Vec<_>>()[..], [rule] if is_lookup(program, rule)) {
        return None;
    }
    let name = &program.relation(relation).name;
    let message = format!(
        "`{name}` must have one rule with weights, which multiplies one parameter by its tokens"
    );
    let help = "write `pair(Way, I, J) += lex(Way, E, F) * e(E, _, I) * f(F, _, J).`, for example, and do the rest in rules for other relations";
    Some(Diagnostic::error(span, message).help(help))
}

fn is_lookup(program: &Program, rule: &Rule) -> bool {
    let is_token = |atom: &&Atom| program.tapes.iter().any(|tape| tape.token == atom.relation);
    let (tokens, others): (Vec<_>, Vec<_>) = rule.body.iter().partition(is_token);
    let [fact] = others[..] else { return false };
    let is_in_fact = |word: &Pattern| word.var().is_some_and(|var| fact.vars().contains(&var));
    let is_in_tokens = |var| tokens.iter().any(|token| token.vars().contains(&var));
    let mut head = rule.head.arguments.iter().zip(&program.relation(rule.head.relation).columns);
    program.relation(fact.relation).role == Role::Parameter
        && rule.weight.is_one()
        && rule.conditions.is_empty()
        && !tokens.is_empty()
        && tokens.iter().all(|token| is_in_fact(&token.arguments[0]))
        && fact.vars().iter().all(|&var| rule.sort(var) == Sort::Term)
        && head.all(|(it, &sort)| sort == Sort::Term || it.var().is_some_and(is_in_tokens))
}
