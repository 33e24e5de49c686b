//! Puts terms in the place of a rule's variables.

use sorites_ir::{Atom, Condition, Linear, Pattern, Rule, Var};

/// The rule with `image` of each variable, which must be a variable wherever [`needs_variable`] says so.
pub(crate) fn in_rule(rule: &Rule, image: &dyn Fn(Var) -> Pattern) -> Rule {
    let atom = |it: &Atom| Atom {
        relation: it.relation,
        arguments: it.arguments.iter().map(|it| in_pattern(it, image)).collect(),
    };
    let var = |it: Var| image(it).var().expect("the caller has checked this");
    let condition = |condition: &Condition| match condition {
        Condition::Item(item) => Condition::Item(atom(item)),
        Condition::Match(whole, parts) => Condition::Match(var(*whole), in_pattern(parts, image)),
        Condition::Terms(left, how, right) => {
            Condition::Terms(in_pattern(left, image), *how, in_pattern(right, image))
        }
        Condition::Occurs(own) => Condition::Occurs(var(*own)),
        Condition::Integers(sum, how) => {
            let mut renamed = Linear { terms: Vec::new(), constant: sum.constant };
            sum.terms.iter().for_each(|&(by, own)| renamed.add(by, var(own)));
            Condition::Integers(renamed, *how)
        }
    };
    Rule {
        head: atom(&rule.head),
        body: rule.body.iter().map(atom).collect(),
        conditions: rule.conditions.iter().map(condition).collect(),
        ..rule.clone()
    }
}

fn in_pattern(pattern: &Pattern, image: &dyn Fn(Var) -> Pattern) -> Pattern {
    pattern.var().map_or_else(|| pattern.map_parts(|part| in_pattern(part, image)), image)
}

/// Whether the normal form allows nothing but a variable in some place where this one stands.
pub(crate) fn needs_variable(rule: &Rule, var: Var) -> bool {
    rule.sort(var).tape().is_some()
        || rule.conditions.iter().any(|condition| match condition {
            Condition::Item(_) | Condition::Terms(..) => false,
            _ => condition.vars().contains(&var),
        })
}

/// Every occurrence of a variable: in the head, in the body and in the conditions.
pub(crate) fn occurrences(rule: &Rule) -> Vec<Var> {
    let atoms = [&rule.head].into_iter().chain(&rule.body).flat_map(Atom::vars);
    atoms.chain(rule.conditions.iter().flat_map(Condition::vars)).collect()
}

/// The rule with only the variables that it mentions, numbered as they first appear.
pub(crate) fn renumbered(rule: &Rule) -> Rule {
    let vars = crate::modes::distinct(occurrences(rule));
    let number = |var| Var(vars.iter().position(|&it| it == var).expect("it occurs"));
    let variables = vars.iter().map(|var| rule.variables[var.0].clone()).collect();
    Rule { variables, ..in_rule(rule, &|var| Pattern::Var(number(var))) }
}
