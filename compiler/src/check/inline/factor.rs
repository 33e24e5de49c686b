//! Makes one rule of several that differ only in the constants of one item, by the distributive law.
//!
//! `p += q(X) * r(up, X).` and `p += q(X) * r(down, X).` become `p += q(X) * r_1(X).`, where `r_1` adds
//! up the two. The work on `q` is then done once.

use sorites_ir::{Atom, Pattern, Relation, RelationId, Role, Rule, Sort, Weight};

use super::origin::Origin;
use crate::{modes, substitute};

/// Only the rules that inlining has made are touched. Their variables are numbered as they first appear.
pub(super) fn alike_rules(rules: &mut Vec<(Rule, Origin)>, relations: &mut Vec<Relation>) {
    let mut place = 0;
    while let Some((first, origin)) = rules.get(place).cloned() {
        place += 1;
        let differs_at = |other: &(Rule, Origin)| {
            difference(&first, &other.0).filter(|_| origin.is_changed && other.1.is_changed)
        };
        let Some(slot) = rules[place..].iter().find_map(differs_at) else { continue };
        let others = Vec::from_iter(rules.extract_if(place.., |it| differs_at(it) == Some(slot)));
        let sum = add_relation(&first, &first.body[slot], relations);
        let terms = [(first, origin)].into_iter().chain(others).map(|(mut rule, origin)| {
            if relations[sum.relation.0].role == Role::Model {
                rule.variables.iter_mut().for_each(|it| it.1 = Sort::Term);
            }
            let body = vec![rule.body.swap_remove(slot)];
            let term = Rule {
                head: sum.clone(),
                weight: Weight::ONE,
                body,
                conditions: Vec::new(),
                ..rule
            };
            (substitute::renumbered(&term), origin)
        });
        let terms = Vec::from_iter(terms);
        rules[place - 1].0.body[slot] = sum;
        let next = place + terms.len();
        rules.splice(place..place, terms);
        place = next;
    }
}

/// The one item of the body in which two rules differ, if they differ only in its constants.
fn difference(a: &Rule, b: &Rule) -> Option<usize> {
    let slot = a.body.iter().zip(&b.body).position(|(a, b)| a != b)?;
    let (own, other) = (&a.body[slot], &b.body[slot]);
    let is_like =
        |(a, b): (&Pattern, &Pattern)| a == b || a.vars().is_empty() && b.vars().is_empty();
    let is_alike = own.relation == other.relation
        && own.arguments.iter().zip(&other.arguments).all(is_like)
        && (&a.head, a.weight, &a.body[slot + 1..], &a.conditions)
            == (&b.head, b.weight, &b.body[slot + 1..], &b.conditions)
        && a.variables.iter().map(|it| it.1).eq(b.variables.iter().map(|it| it.1));
    is_alike.then_some(slot)
}

/// An item of a new relation, over the variables of `item`.
fn add_relation(rule: &Rule, item: &Atom, relations: &mut Vec<Relation>) -> Atom {
    let (vars, own) = (modes::distinct(item.vars()), &relations[item.relation.0]);
    let role =
        if matches!(own.role, Role::Input | Role::Chart) { Role::Chart } else { Role::Model };
    let columns = vars
        .iter()
        .map(|&var| if role == Role::Chart { rule.sort(var) } else { Sort::Term })
        .collect();
    let name = Relation::unused_name(&own.name, relations);
    relations.push(Relation { name, columns, role, boolean: false });
    Atom {
        relation: RelationId(relations.len() - 1),
        arguments: vars.into_iter().map(Pattern::Var).collect(),
    }
}
