//! Turns side conditions on the input into premises whose value is one.

use std::collections::BTreeSet;

use sorites_ir::{Atom, Comparison, Condition, Pattern, Role, Rule, Sort, Var, Weight};

use super::folded::{Folded, Tokens};
use crate::modes;

/// Rules that mean what `rule` does, and whose conditions mention no item that depends on the input
/// and no position of their own. The last has its head.
pub(super) fn extract(rule: &Rule, folded: &mut Folded) -> Vec<Rule> {
    if folded.relations[rule.head.relation.0].boolean {
        return vec![with_premises(rule.clone(), folded)];
    }
    let visible: BTreeSet<_> = rule.body.iter().chain([&rule.head]).flat_map(Atom::vars).collect();
    let (mut rules, mut main) = (Vec::new(), Rule { conditions: Vec::new(), ..rule.clone() });
    for group in groups(&rule.conditions, &visible) {
        let vars: BTreeSet<_> = group.iter().flat_map(Condition::vars).collect();
        let hidden: Vec<_> = vars.difference(&visible).collect();
        let needs_gate = |atom: &Atom| {
            let relation = &folded.relations[atom.relation.0];
            match relation.role {
                Role::Chart => !hidden.is_empty() || !relation.boolean,
                // The tokens of a lattice have weights.
                Role::Input => !hidden.is_empty() || folded.tokens == Tokens::Lattice,
                _ => false,
            }
        };
        if hidden.iter().all(|&&var| rule.sort(var) == Sort::Term)
            && !group.iter().filter_map(Condition::item).any(needs_gate)
        {
            main.conditions.extend(group);
            continue;
        }
        let gate = gate(rule, group, vars.intersection(&visible).copied().collect(), folded);
        main.body.push(gate.head.clone());
        rules.push(with_premises(gate, folded));
    }
    rules.push(with_premises(main, folded));
    rules
}

/// Gives each `!=` between positions after the first `limit` a relation and a rule of its own, and
/// returns those rules.
pub(super) fn extract_inequations(rule: &mut Rule, limit: usize, folded: &mut Folded) -> Vec<Rule> {
    let whole = rule.clone();
    let inequations = rule.conditions.iter_mut().filter(|condition| {
        matches!(condition, Condition::Integers(_, Comparison::Unequal))
            && condition.vars().into_iter().all(|var| whole.sort(var) != Sort::Term)
    });
    let replace = |condition: &mut Condition| {
        let gate = gate(&whole, vec![condition.clone()], condition.vars(), folded);
        *condition = Condition::Item(gate.head.clone());
        gate
    };
    inequations.skip(limit).map(replace).collect()
}

/// The conditions in groups, such that a variable outside `visible` belongs to one group only.
pub(crate) fn groups(conditions: &[Condition], visible: &BTreeSet<Var>) -> Vec<Vec<Condition>> {
    let mut groups: Vec<Vec<Condition>> = Vec::new();
    for condition in conditions {
        let hidden: Vec<_> =
            condition.vars().into_iter().filter(|var| !visible.contains(var)).collect();
        let is_linked = |group: &mut Vec<Condition>| {
            group.iter().flat_map(Condition::vars).any(|var| hidden.contains(&var))
        };
        let linked =
            groups.extract_if(.., is_linked).flatten().chain([condition.clone()]).collect();
        groups.push(linked);
    }
    groups
}

/// A rule for a relation over `shared` that is true where the group of conditions holds.
fn gate(
    rule: &Rule,
    mut conditions: Vec<Condition>,
    shared: Vec<Var>,
    folded: &mut Folded,
) -> Rule {
    // It may compare a term that only the rest of the rule supplies. A token is the best source of
    // that, since a gate that reads the chart makes the chart sparse.
    let tokens = rule.body.iter().filter(|it| folded.relations[it.relation.0].role == Role::Input);
    for token in tokens {
        let free = unbound(rule, &conditions);
        conditions.extend(
            token
                .vars()
                .iter()
                .any(|var| free.contains(var))
                .then(|| Condition::Item(token.clone())),
        );
    }
    if !unbound(rule, &conditions).is_empty() {
        conditions =
            rule.body.iter().cloned().map(Condition::Item).chain(rule.conditions.clone()).collect();
    }
    let relation = folded.add_part(
        rule.head.relation,
        shared.iter().map(|&var| rule.sort(var)).collect(),
        true,
    );
    let head = Atom { relation, arguments: shared.into_iter().map(Pattern::Var).collect() };
    Rule {
        head,
        weight: Weight::ONE,
        body: Vec::new(),
        conditions,
        variables: rule.variables.clone(),
    }
}

/// The terms that some conditions of a rule mention, and give no value.
fn unbound(rule: &Rule, conditions: &[Condition]) -> BTreeSet<Var> {
    &BTreeSet::from_iter(conditions.iter().flat_map(Condition::vars))
        - &modes::bound(rule, conditions)
}

/// Moves the conditions that are items of the input or the chart into the body.
fn with_premises(mut rule: Rule, folded: &Folded) -> Rule {
    let is_per_input =
        |atom: &Atom| matches!(folded.relations[atom.relation.0].role, Role::Input | Role::Chart);
    let moved =
        rule.conditions.extract_if(.., |condition| condition.item().is_some_and(is_per_input));
    rule.body.extend(moved.filter_map(|condition| condition.item().cloned()));
    rule
}
