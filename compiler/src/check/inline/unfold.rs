//! Replaces an item in a body by the body of a rule that derives it.

use std::collections::BTreeSet;

use sorites_ir::{
    Atom, Comparison, Condition, Linear, Pattern, RelationId, Rule, Var, Variable, Weight,
};

use super::origin::{Origin, Refusal};
use crate::{modes, substitute};

/// Each use multiplies a rule by the number of cases, so a few uses can make very many.
const MAX_RULES: usize = 2000;

/// Removes the rules of a relation. Those that use it are repeated for each of them in turn.
pub(super) fn everywhere(
    relation: RelationId,
    rules: &mut Vec<(Rule, Origin)>,
) -> Result<(), Refusal> {
    let slot = |rule: &Rule| rule.body.iter().position(|it| it.relation == relation);
    let cases = Vec::from_iter(rules.extract_if(.., |it| it.0.head.relation == relation));
    if cases.iter().any(|it| slot(&it.0).is_some()) {
        return Err(("it depends on itself", "remove this line"));
    }
    while let Some(first) = rules.iter().position(|it| slot(&it.0).is_some()) {
        let users = Vec::from_iter(rules.extract_if(.., |it| slot(&it.0).is_some()));
        if rules.len() + users.len() * cases.len() > MAX_RULES {
            return Err(("that would make too many rules", "remove this line"));
        }
        let mut unfolded = Vec::new();
        for (case, _) in &cases {
            for (user, origin) in &users {
                let rule = once(user, slot(user).expect("it uses the relation"), case)?;
                unfolded.extend(rule.map(|rule| (rule, Origin { is_changed: true, ..*origin })));
            }
        }
        rules.splice(first..first, unfolded);
    }
    Ok(())
}

/// `user` with the body of `case` for the item in `slot`, unless the head of `case` is no such item.
fn once(user: &Rule, slot: usize, case: &Rule) -> Result<Option<Rule>, Refusal> {
    let case = substitute::in_rule(case, &|var| Pattern::Var(Var(user.variables.len() + var.0)));
    // The item and the head wait at the end of the body, so that each substitution reaches them too.
    let mut rule = Rule {
        head: user.head.clone(),
        weight: product(user.weight, case.weight),
        body: [
            &user.body[..slot],
            &case.body,
            &user.body[slot + 1..],
            &[user.body[slot].clone(), case.head],
        ]
        .concat(),
        conditions: [&user.conditions[..], &case.conditions].concat(),
        variables: [&user.variables[..], &case.variables].concat(),
    };
    let end = rule.body.len() - 2;
    for column in 0..rule.body[end].arguments.len() {
        let [given, own] = [end, end + 1].map(|at| rule.body[at].arguments[column].clone());
        if !given.overlaps(&own) {
            return Ok(None);
        }
        rule = unify(rule, given, own)?;
    }
    let summed = rule.body.drain(end..).flat_map(|it| it.vars()).collect();
    check_sums(&rule, summed)?;
    let atoms = BTreeSet::from_iter(rule.body.iter().flat_map(Atom::vars));
    let is_placed = |var: &Var| atoms.contains(var) && rule.variables[var.0].1.tape().is_some();
    // `for I >= 0` only says that the case holds at every position.
    rule.conditions.retain(|condition| {
        !matches!(condition, Condition::Integers(Linear { terms, constant: 0 }, Comparison::AtLeast)
            if matches!(&terms[..], [(1, var)] if is_placed(var)))
    });
    Ok(Some(with_distinct_names(substitute::renumbered(&rule))))
}

/// Makes an argument of the item equal that of the head, which is a variable or a ground term.
fn unify(mut rule: Rule, given: Pattern, own: Pattern) -> Result<Rule, Refusal> {
    let replace = |old: Var, new: &Pattern| {
        substitute::in_rule(&rule, &|var| if var == old { new.clone() } else { Pattern::Var(var) })
    };
    let is_term =
        |pattern: &Pattern| pattern.vars().iter().all(|&var| rule.sort(var).tape().is_none());
    let condition = match (given.var(), own.var()) {
        _ if given == own => return Ok(rule),
        (Some(a), Some(b)) if rule.sort(a) == rule.sort(b) => {
            return Ok(replace(a.max(b), &Pattern::Var(a.min(b))));
        }
        _ if !is_term(&given) || !is_term(&own) => {
            return Err(("it has a position as a term", "give the position a column of its own"));
        }
        (Some(var), None) if own.is_flat() && !substitute::needs_variable(&rule, var) => {
            return Ok(replace(var, &own));
        }
        (None, Some(var)) if given.is_flat() && !substitute::needs_variable(&rule, var) => {
            return Ok(replace(var, &given));
        }
        _ if given.is_flat() => Condition::Terms(given, Comparison::Equal, own),
        _ => {
            return Err(("a use of it takes a term apart", "do that in the rules of the relation"));
        }
    };
    rule.conditions.push(condition);
    Ok(rule)
}

/// A rule sums over the variables of its head and body. One that is left in conditions alone counts once.
fn check_sums(rule: &Rule, summed: BTreeSet<Var>) -> Result<(), Refusal> {
    let mut fixed = rule.body.iter().chain([&rule.head]).flat_map(Atom::vars).collect();
    let equations =
        Vec::from_iter(rule.conditions.iter().filter(|it| it.item().is_none()).cloned());
    modes::close(&mut fixed, &equations);
    summed.is_subset(&fixed).then_some(()).ok_or((
        "a rule sums over an argument that only conditions would mention, so the sum would be lost",
        "bind each argument in a factor, or remove this line",
    ))
}

fn product(a: Weight, b: Weight) -> Weight {
    match (a, b) {
        _ if a.is_zero() || b.is_zero() => Weight::ZERO,
        (Weight::Plain(a), Weight::Plain(b)) if (a * b).is_normal() => Weight::Plain(a * b),
        _ => Weight::Log(a.ln() + b.ln()),
    }
}

/// Two rules may have used one name for different variables.
fn with_distinct_names(mut rule: Rule) -> Rule {
    let mut taken = BTreeSet::new();
    for Variable(name, _) in rule.variables.iter_mut().filter(|it| it.0 != "_") {
        while !taken.insert(name.clone()) {
            name.push('_');
        }
    }
    rule
}
