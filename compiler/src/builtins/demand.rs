//! Makes the rules that find the inputs of a built-in predicate.
//!
//! The exact rule is the author's, less the call. But that reads the chart, which only the
//! interpreter could fill at that stage. So the rule that is run keeps only the premises that bind
//! the inputs. It lets positions range as widely as the chart's items can.

use std::collections::{BTreeMap, BTreeSet};

use sorites_ir::{
    Atom, Comparison, Condition, Program, RelationId, Role, Rule, Sort, Var, Variable, Weight,
};

use crate::fold;
use crate::geometry::{Affine, Dim, Polyhedron, Variables};
use crate::modes::bound;
use crate::schedule::invariants;

/// A rule over the variables of `original`, with those of `goals` that can run.
pub(super) fn rule(original: &Rule, head: Atom, goals: &[Condition]) -> Rule {
    let bound = bound(original, goals);
    let conditions = Vec::from_iter(goals.iter().filter(|it| is_within(it, &bound)).cloned());
    let used = mentioned(&head, &conditions);
    // A position would range over its sentence even if nothing mentioned it.
    let variable = |(var, own): (usize, &Variable)| {
        Variable(own.0.clone(), if used.contains(&Var(var)) { own.1 } else { Sort::Term })
    };
    let variables = original.variables.iter().enumerate().map(variable).collect();
    Rule { head, weight: Weight::ONE, body: Vec::new(), conditions, variables }
}

fn mentioned(head: &Atom, goals: &[Condition]) -> BTreeSet<Var> {
    goals.iter().flat_map(Condition::vars).chain(head.vars()).collect()
}

fn is_within(goal: &Condition, vars: &BTreeSet<Var>) -> bool {
    goal.vars().iter().all(|var| vars.contains(var))
}

/// Gives each built-in predicate a demand that does not read the chart, where there is one.
pub(crate) fn narrow(program: &mut Program) {
    if program.builtins.is_empty() {
        return;
    }
    let mut folded = fold::unfolded(program);
    let invariants = invariants::infer(&folded.relations, &mut folded.clauses);
    for place in 0..program.builtins.len() {
        let calls = &program.builtins[place].calls;
        if let Some(mut goals) = binders(program, calls) {
            goals.extend(limits(program, calls, &mentioned(&calls.head, &goals), &invariants));
            program.builtins[place].demand = rule(calls, calls.head.clone(), &goals);
        }
    }
}

/// Goals that bind the head of `calls` without the chart, and any tests of what those bind.
fn binders(program: &Program, calls: &Rule) -> Option<Vec<Condition>> {
    let is_in_chart = |goal: &&Condition| {
        goal.item().is_some_and(|it| program.relation(it.relation).role == Role::Chart)
    };
    let mut others = Vec::from_iter(calls.conditions.iter().filter(|it| !is_in_chart(it)).cloned());
    let inputs = calls.head.vars();
    let mut goals = Vec::from_iter(others.extract_if(.., |it| {
        it.item().is_some() && it.vars().iter().any(|var| inputs.contains(var))
    }));
    loop {
        let (vars, count) = (mentioned(&calls.head, &goals), goals.len());
        let free = &vars - &bound(calls, &goals);
        if free.is_empty() {
            goals.extend(others.into_iter().filter(|it| is_within(it, &vars)));
            return Some(goals);
        }
        goals.extend(others.extract_if(.., |it| it.vars().iter().any(|var| free.contains(var))));
        if goals.len() == count {
            return None;
        }
    }
}

/// What the invariants of its chart items, and its comparisons, say of these positions of a rule.
fn limits(
    program: &Program,
    calls: &Rule,
    kept: &BTreeSet<Var>,
    invariants: &BTreeMap<RelationId, Polyhedron>,
) -> Vec<Condition> {
    let (numbering, mut domain) = (Variables { sentences: 0, buckets: 0 }, Polyhedron::default());
    for goal in &calls.conditions {
        match goal {
            Condition::Item(Atom { relation, arguments }) => {
                let columns = program.relation(*relation).positions();
                let positions = Vec::from_iter(
                    columns
                        .filter_map(|it| arguments[it.0].var())
                        .map(|var| Affine::from(Dim::Var(var.0))),
                );
                domain.extend(
                    invariants
                        .get(relation)
                        .into_iter()
                        .flat_map(Polyhedron::constraints)
                        .map(|it| it.apply(&positions)),
                );
            }
            Condition::Integers(sum, how)
                if goal.vars().iter().all(|&var| calls.sort(var) != Sort::Term) =>
            {
                let sum = numbering.affine(sum);
                domain.extend(match how {
                    Comparison::Less => vec![-sum - 1],
                    Comparison::AtMost => vec![-sum],
                    Comparison::Equal => vec![-sum.clone(), sum],
                    Comparison::Unequal => vec![],
                    Comparison::AtLeast => vec![sum],
                    Comparison::Greater => vec![sum - 1],
                });
            }
            _ => {}
        }
    }
    let shadow =
        domain.project(|dim| matches!(dim, Dim::Var(var) if kept.contains(&Var(var)))).simplified();
    shadow
        .constraints()
        .map(|it| Condition::Integers(numbering.linear(&it), Comparison::AtLeast))
        .collect()
}
