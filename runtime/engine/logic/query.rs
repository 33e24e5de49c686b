//! The body of a rule as a list of goals, in no particular order.

use sorites_ir::{
    Atom, Comparison, Condition, Linear, Pattern, RelationId, Role, Rule, Sort, TapeId, Var,
};

use super::matcher::Matcher;
use super::view::{Catalog, Known, Spec, ViewId};
use crate::core::term::{Term, Terms};

/// A variable or a ground term.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Operand {
    Var(Var),
    Constant(Term),
}

impl Operand {
    pub fn new(pattern: &Pattern, terms: &Terms) -> Self {
        pattern.var().map(Operand::Var).unwrap_or_else(|| {
            Operand::Constant(
                terms.find_pattern(pattern).expect("the rules' constants are interned"),
            )
        })
    }

    /// The same, for values that are listed in the order of `vars`.
    pub fn among(pattern: &Pattern, vars: &[Var], terms: &Terms) -> Self {
        let place = vars.iter().position(|&var| Some(var) == pattern.var());
        place.map_or_else(|| Operand::new(pattern, terms), |place| Operand::Var(Var(place)))
    }

    #[inline]
    pub fn get(self, values: &[Term]) -> Term {
        match self {
            Operand::Var(var) => values[var.0],
            Operand::Constant(term) => term,
        }
    }

    pub fn var(self) -> Option<Var> {
        match self {
            Operand::Var(var) => Some(var),
            Operand::Constant(_) => None,
        }
    }
}

/// A goal that a row of a view satisfies.
#[derive(Clone, Debug)]
pub(super) struct Lookup {
    pub view: ViewId,
    /// The variable of each column.
    pub vars: Vec<Var>,
    /// Whether it finds tokens or ends, of which a position has few.
    pub is_input: bool,
}

/// A goal that holds or fails once its variables have values.
#[derive(Clone, Debug)]
pub(super) enum Test {
    Terms(Operand, Comparison, Operand),
    Integers(Linear, Comparison),
    Occurs(Var),
    Position(Var, TapeId),
}

impl Test {
    pub fn vars(&self) -> Vec<Var> {
        match self {
            Test::Terms(left, _, right) => left.var().into_iter().chain(right.var()).collect(),
            Test::Integers(sum, _) => sum.terms.iter().map(|term| term.1).collect(),
            Test::Occurs(var) | Test::Position(var, _) => vec![*var],
        }
    }
}

/// The goals of one rule. The first lookups are its body items, in order.
#[derive(Clone, Debug)]
pub(crate) struct Query {
    pub(super) lookups: Vec<Lookup>,
    pub(super) tests: Vec<Test>,
    pub(super) sorts: Vec<Sort>,
}

impl Query {
    /// `wanted` are variables that need values although the rule mentions them only once.
    pub fn new(rule: &Rule, wanted: &[Var], catalog: &mut Catalog, known: Known) -> Query {
        let mut mentions = vec![0; rule.variables.len()];
        wanted.iter().for_each(|var| mentions[var.0] += 1);
        let atoms = rule.body.iter().chain([&rule.head]).map(Atom::vars);
        for mut vars in atoms.chain(rule.conditions.iter().map(Condition::vars)) {
            vars.sort();
            vars.dedup();
            vars.iter().for_each(|var| mentions[var.0] += 1);
        }
        let sorts: Vec<_> = rule.variables.iter().map(|variable| variable.1).collect();
        let mut lookup =
            |relation: Option<RelationId>, patterns: &[Pattern], is_condition: bool| {
                let role = relation.map(|relation| known.relations[relation.0].role);
                let (matcher, vars) = Matcher::new(patterns, known.symbols.terms);
                let kept: Vec<_> =
                    (0..vars.len()).filter(|&index| mentions[vars[index].0] > 1).collect();
                let distinct = is_condition && kept.len() < vars.len();
                let vars = kept.iter().map(|&index| vars[index]).collect();
                let view = catalog.view(Spec { relation, matcher, kept, distinct }, known);
                Lookup { view, vars, is_input: role == Some(Role::Input) && patterns.len() != 2 }
            };

        let mut lookups: Vec<_> = rule
            .body
            .iter()
            .map(|atom| lookup(Some(atom.relation), &atom.arguments, false))
            .collect();
        let mut tests = Vec::new();
        let operand = |pattern| Operand::new(pattern, known.symbols.terms);
        for condition in &rule.conditions {
            match condition {
                Condition::Item(atom) => {
                    lookups.push(lookup(Some(atom.relation), &atom.arguments, true))
                }
                Condition::Match(var, pattern) => {
                    lookups.push(lookup(None, &[Pattern::Var(*var), pattern.clone()], true));
                }
                Condition::Terms(a, how, b) => {
                    tests.push(Test::Terms(operand(a), *how, operand(b)))
                }
                Condition::Integers(sum, how) => tests.push(Test::Integers(sum.clone(), *how)),
                Condition::Occurs(var) => tests.push(Test::Occurs(*var)),
            }
        }
        let is_dropped = |var: Var| {
            rule.premises().any(|atom| atom.vars().contains(&var))
                && !lookups.iter().any(|lookup| lookup.vars.contains(&var))
        };
        let vars = (0..sorts.len()).map(Var).filter(|&var| !is_dropped(var));
        tests.extend(vars.filter_map(|var| Some(Test::Position(var, sorts[var.0].tape()?))));
        Query { lookups, tests, sorts }
    }

    /// Whether one head and body can be found twice, through variables of the conditions alone.
    pub fn may_repeat(&self, rule: &Rule) -> bool {
        let visible: Vec<_> = rule.body.iter().chain([&rule.head]).flat_map(Atom::vars).collect();
        let looked_up = self.lookups.iter().flat_map(|lookup| lookup.vars.clone());
        looked_up.chain(self.tests.iter().flat_map(Test::vars)).any(|var| !visible.contains(&var))
    }
}
