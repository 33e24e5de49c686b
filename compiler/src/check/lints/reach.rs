//! Finds rules that can never apply, and rules that the goal has no use for.

use std::collections::BTreeSet;

use sorites_dsl::Diagnostic;
use sorites_dsl::ast::{self, Statement};
use sorites_ir::{Atom, Program, Role};

use crate::check::relations::{inference_rules, signature};
use crate::check::spelling::{did_you_mean, meant};

pub(super) fn dead_rules(statements: &[Statement], program: &Program) -> Vec<Diagnostic> {
    let (written, live) = (Vec::from_iter(inference_rules(statements)), Live::new(program));
    let roots =
        program.inits.iter().map(|it| &it.rule).chain(program.estimates.iter().map(|it| &it.rule));
    let roots = roots.flat_map(|rule| rule.premises());
    let prefixes = program.outputs.iter().filter(|it| it.name == "surprisal").map(|it| &it.from);
    let used = program.below(
        roots.chain(prefixes).map(|it| it.relation).chain([program.goal]).chain(program.coarsening),
    );
    let has_goal = live.can_derive(&Atom { relation: program.goal, arguments: Vec::new() });

    let (mut warnings, mut reported) = (Vec::new(), BTreeSet::new());
    for (rule, written) in program.rules.iter().zip(written) {
        let head = rule.head.relation;
        let premises = rule.premises().filter(|it| program.builtin(it.relation).is_none());
        let mut premises = premises.zip(written.premises());
        let blocked = premises.find(|(atom, _)| !live.can_derive(atom)).map(|it| it.1);
        if let Some(item) = blocked {
            // Without a goal, most of the other rules are stuck for the same reason.
            if has_goal || head == program.goal {
                warnings.push(stuck(item, has_goal));
            }
        } else if !used.contains(&head) && !is_included(written) && reported.insert(head) {
            let others = used.iter().map(|&relation| program.relation(relation));
            let help = match meant(&written.head, others) {
                Some(meant) => did_you_mean(&written.head, meant),
                None => "use it in a rule that leads to `goal`, or remove its rules".to_string(),
            };
            let message = format!(
                "`{}` is unreachable: the goal does not depend on it",
                signature(&written.head)
            );
            warnings.push(Diagnostic::warning(written.head.span, message).help(help));
        }
    }
    warnings
}

/// A file that is shared may well offer more than this one needs.
fn is_included(rule: &ast::Rule) -> bool {
    rule.span.file > 0
}

fn stuck(item: &ast::Item, has_goal: bool) -> Diagnostic {
    let message = if has_goal { "this rule can never apply" } else { "the goal cannot be derived" };
    Diagnostic::warning(item.span, message).label(item.span, "nothing derives such an item").help(
        format!(
            "`{}` needs a rule that fits this, and that starts from the input or the model",
            item.name
        ),
    )
}

/// The rules that some model and input might set off, as far as the constants in their items tell.
struct Live<'a> {
    program: &'a Program,
    rules: Vec<bool>,
}

impl<'a> Live<'a> {
    fn new(program: &'a Program) -> Self {
        let mut live = Live { program, rules: vec![false; program.rules.len()] };
        let mut is_stable = false;
        while !std::mem::replace(&mut is_stable, true) {
            for (index, rule) in program.rules.iter().enumerate() {
                if !live.rules[index] && rule.premises().all(|atom| live.can_derive(atom)) {
                    (live.rules[index], is_stable) = (true, false);
                }
            }
        }
        live
    }

    fn can_derive(&self, atom: &Atom) -> bool {
        let mut rules = self.program.rules.iter().zip(&self.rules);
        let role = self.program.relation(atom.relation).role;
        role.has_facts()
            || role == Role::Input
            || rules.any(|(rule, &is_live)| is_live && rule.head.overlaps(atom))
    }
}
