//! Carries out `inline` lines: a relation that they name is replaced by its rules wherever it is used.
//!
//! This lets a rule cover several cases, as in a paper, and cost no more than one rule for each case.
//! It is Burstall and Darlington's unfolding, after which what the new rules share is factored out.

mod factor;
mod origin;

mod unfold;

use sorites_dsl::Diagnostic;
use sorites_dsl::ast::{Signature, Statement};
use sorites_ir::{Atom, Condition, Program, RelationId, Role, Rule};

pub(super) use origin::Origin;
use origin::Refusal;

/// Rewrites the rules of `program`, and says where each now comes from.
pub(super) fn apply(
    program: &mut Program,
    statements: &[Statement],
    out: &mut Vec<Diagnostic>,
) -> Vec<Origin> {
    let origins = (0..).map(|rule| Origin { rule, is_changed: false });
    let mut rules = Vec::from_iter(program.rules.iter().cloned().zip(origins));
    let signatures = statements.iter().flat_map(|statement| match statement {
        Statement::Inline(signatures) => &signatures[..],
        _ => &[],
    });
    let mut inlined = Vec::new();
    for Signature { name, arity, span } in signatures {
        let place =
            program.relations.iter().position(|it| it.name == *name && it.columns.len() == *arity);
        let outcome = check(program, place.map(RelationId)).and_then(|relation| {
            inlined.push(relation);
            unfold::everywhere(relation, &mut rules)
        });
        out.extend(outcome.err().map(|(cause, help)| {
            Diagnostic::error(*span, format!("`{name}/{arity}` cannot be inlined: {cause}"))
                .help(help)
        }));
    }
    // It has no items now, so asking for them should fail as for any unknown name.
    inlined.iter().for_each(|it| program.relations[it.0].name.insert_str(0, "inline "));
    factor::alike_rules(&mut rules, &mut program.relations);
    let origins;
    (program.rules, origins) = rules.into_iter().unzip();
    origins
}

/// The relation, if nothing but the factors of plain rules has a use for its items.
fn check(program: &Program, relation: Option<RelationId>) -> Result<RelationId, Refusal> {
    let is_derived =
        |id: &RelationId| matches!(program.relation(*id).role, Role::Model | Role::Chart);
    let Some(relation) = relation.filter(is_derived) else {
        return Err((
            "no rule derives it",
            "name the head of some rules, with its number of arguments",
        ));
    };
    let conditions = program.rules.iter().flat_map(|it| &it.conditions).filter_map(Condition::item);
    let builtins = program
        .builtins
        .iter()
        .flat_map(|it| [&it.calls].into_iter().chain(it.operation.negated()));
    let mut builtins =
        builtins.chain(program.droppable.iter().map(|it| &it.calls)).flat_map(Rule::premises);
    let is_it = |atom: &Atom| atom.relation == relation;
    match () {
        () if program.relation(relation).boolean || { conditions }.any(is_it) => {
            Err(("it is a condition", "only a weighted relation that is used as a factor can be"))
        }
        () if builtins.any(is_it) => Err((
            "a rule that uses it has braces, `not` or sets, or builds terms",
            "move those into the rules of the relation",
        )),
        () if declared(program).any(|it| it == relation) => Err((
            "it is a goal, or another declaration needs its items",
            "name a relation that its rules use in that declaration, or remove this line",
        )),
        () => Ok(relation),
    }
}

/// The relations whose items something other than an inference rule reads.
fn declared(program: &Program) -> impl Iterator<Item = RelationId> {
    let rules =
        program.inits.iter().map(|it| &it.rule).chain(program.estimates.iter().map(|it| &it.rule));
    let atoms = rules
        .flat_map(|it| it.premises().chain([&it.head]))
        .chain(program.outputs.iter().map(|it| &it.from));
    let posteriors = program.passes.iter().flat_map(|it| &it.posteriors).map(|it| &it.1);
    let goals = program.passes.iter().map(|it| it.goal).chain([program.goal]);
    let searched = program
        .beams
        .iter()
        .map(|it| it.relation)
        .chain(program.filters.iter().copied())
        .chain(program.coarsening);
    atoms
        .chain(posteriors)
        .map(|it| it.relation)
        .chain(goals)
        .chain(searched)
        .chain(program.agreements.iter().copied())
}

#[cfg(test)]
mod tests {
    use crate::testing::program;
    use crate::{Source, check};

    fn rules(text: &str) -> Vec<String> {
        let program = program(text);
        program.rules.iter().map(|rule| rule.show(&program.relations)).collect()
    }

    #[test]
    fn a_use_is_repeated_for_each_case() {
        let found = rules(
            "inline move/2. move(I, J) += 0.5 * word(_, I, J). move(I, I) += stay for I >= 0.
             goal += 0.5 * move(I, J) * end(J) * p(I).",
        );
        assert_eq!(
            found,
            [
                "goal += 0.25 * word(_, I, J) * end(J) * p(I).",
                "goal += 0.5 * stay * end(I) * p(I)."
            ]
        );
    }

    #[test]
    fn cases_that_differ_only_in_a_constant_share_a_rule() {
        let found = rules(
            "inline step/3. step(Way, I, J) += move(Way, W) * word(W, I, J).
             at(0) += 1. at(J) += at(I) * step(up, I, J). at(J) += at(I) * step(down, I, J).
             goal += at(N) * end(N).",
        );
        let shared = [
            "at(J) += at(I) * move_1(W) * word(W, I, J).",
            "move_1(W) += move(up, W).",
            "move_1(W) += move(down, W).",
        ];
        assert_eq!(found[1..4], shared);
    }

    #[test]
    fn what_would_change_a_result_is_refused() {
        let refusals = [
            ("inline p/1. goal += p(_).", "no rule derives it"),
            ("inline goal/0. goal += 1.", "it is a goal"),
            ("inline p/1. p(J) += end(J). goal += 1 for p(_).", "it is a condition"),
            ("inline p/1. p(J) += end(J). goal += p(J) * {J}.", "has braces"),
            (
                "inline p/1. p(0) += 1. p(J) += p(I) * word(_, I, J). goal += p(_).",
                "depends on itself",
            ),
            ("inline p/1. p(J) += end(N) for J < N. goal += p(_).", "would be lost"),
        ];
        for (text, cause) in refusals {
            let report = check(&Source::new("rules", text)).unwrap_err().to_string();
            assert!(report.contains(cause), "{report}");
        }
    }
}
