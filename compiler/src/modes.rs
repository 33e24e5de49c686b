//! Works out which variables of a rule get a value from its body.

use std::collections::BTreeSet;

use sorites_dsl::{Diagnostic, Span};
use sorites_ir::{Atom, Comparison, Condition, Rule, Var};

/// Extends `bound` by every variable that the conditions then determine.
pub(crate) fn close(bound: &mut BTreeSet<Var>, conditions: &[Condition]) {
    while let Some(condition) = conditions.iter().find(|condition| binds_more(condition, bound)) {
        bound.extend(condition.vars());
    }
}

/// The variables of a rule that have values after `conditions`. A position can always range over its sentence.
pub(crate) fn bound(rule: &Rule, conditions: &[Condition]) -> BTreeSet<Var> {
    let mut bound =
        (0..rule.variables.len()).map(Var).filter(|&var| rule.sort(var).tape().is_some()).collect();
    close(&mut bound, conditions);
    bound
}

/// Each variable once, as it first appears.
pub(crate) fn distinct<T: Ord + Copy>(mut vars: Vec<T>) -> Vec<T> {
    let mut seen = BTreeSet::new();
    vars.retain(|&var| seen.insert(var));
    vars
}

fn binds_more(condition: &Condition, bound: &BTreeSet<Var>) -> bool {
    let free: Vec<_> = condition.vars().into_iter().filter(|var| !bound.contains(var)).collect();
    match condition {
        _ if free.is_empty() => false,
        Condition::Item(_) => true,
        Condition::Match(whole, _) => bound.contains(whole) || free == [*whole],
        Condition::Terms(_, how, _) | Condition::Integers(_, how) => {
            *how == Comparison::Equal && free.len() == 1
        }
        Condition::Occurs(_) => false,
    }
}

/// An error for each variable that nothing binds. `uses` says where each is written.
pub(crate) fn unbound(rule: &Rule, uses: &[Vec<Span>]) -> Vec<Diagnostic> {
    let vars = || (0..rule.variables.len()).map(Var);
    let is_position = |var: Var| rule.sort(var).tape().is_some();
    let mut bound: BTreeSet<_> = rule.body.iter().flat_map(Atom::vars).collect();
    // A free position ranges over its sentence. One that is written only once is far more often a
    // slip of the pen than that.
    bound.extend(vars().filter(|&var| is_position(var) && uses[var.0].len() > 1));
    close(&mut bound, &rule.conditions);

    let free = vars().filter(|var| !bound.contains(var));
    free.filter_map(|var| {
        let (name, &span) = (&rule.variables[var.0].0, uses[var.0].first()?);
        let help = match name.as_str() {
            "_" => "`_` matches anything in a body item, but stands for no value".to_string(),
            _ if is_position(var) => {
                format!("use it in the body, or add `for {name} >= 0` to mean every position")
            }
            _ => "use it in an item of the body, or of the conditions".to_string(),
        };
        let error = Diagnostic::error(span, format!("the variable `{name}` is not bound"));
        Some(error.label(span, "nothing gives it a value").help(help))
    })
    .collect()
}
