//! Built-in predicates: the parts of a rule that are computed, and not looked up.
//!
//! Braces, `not`, sets and the terms that `grow` builds are all built-in predicates. Each becomes a
//! relation of its own, whose facts are worked out before an engine runs. The passes and the engines
//! then treat those facts as they treat a model's.

use std::fmt;

use crate::formula::Formula;
use crate::ids::{RelationId, Var};
use crate::linear::Linear;
use crate::rule::{Atom, Comparison, Pattern, Rule};

/// One use of a built-in predicate.
#[derive(Clone, Debug)]
pub struct Builtin {
    /// Its columns are the inputs, and then any outputs.
    pub relation: RelationId,
    /// What it computes, over the variables of `calls`.
    pub operation: Operation,
    /// Derives exactly the inputs that the author's rule has for it. The arguments of the head are variables.
    pub calls: Rule,
    /// Derives those and maybe more, with less work. It has the same head.
    pub demand: Rule,
    /// Where it is written.
    pub place: Place,
}

/// What a [`Builtin`] computes.
#[derive(Clone, Debug)]
pub enum Operation {
    /// The weight, score or cost of the fact.
    Weight(Formula),
    /// It holds if two numbers compare so.
    Test(Formula, Comparison, Formula),
    /// It holds of the inputs that this rule does not derive.
    Not(Rule),
    /// The output is this term, which may be new.
    Build(Pattern),
    /// The output is this term, if the model, the rules or the example mention it.
    Find(Pattern),
    /// The input matches this pattern, and the outputs are its variables as they first appear.
    TakeApart(Pattern),
    /// The output is the integer for which `coefficient * output + rest = 0`.
    Solve(i64, Linear),
    /// The output is the empty set.
    Empty,
    /// The inputs are a term and a set that lacks it, and the output is the set with both.
    Insert,
    /// The input is a set, and the outputs are any element and the set of the others.
    Remove,
    /// The input is a set, and the output is any element.
    Element,
}

impl Operation {
    /// The facts that it reads within braces.
    pub fn facts(&self) -> Vec<&Atom> {
        self.formulas().into_iter().flat_map(Formula::facts).collect()
    }

    /// The variables that it reads as numbers within braces.
    pub fn numbers(&self) -> Vec<Var> {
        self.formulas().into_iter().flat_map(Formula::numbers).collect()
    }

    fn formulas(&self) -> Vec<&Formula> {
        match self {
            Operation::Weight(formula) => vec![formula],
            Operation::Test(left, _, right) => vec![left, right],
            _ => Vec::new(),
        }
    }

    /// The rule whose failure it looks for.
    pub fn negated(&self) -> Option<&Rule> {
        if let Operation::Not(rule) = self { Some(rule) } else { None }
    }

    /// Those facts, or the items after `not`.
    pub fn reads(&self) -> Vec<&Atom> {
        self.negated().map_or_else(|| self.facts(), |rule| rule.premises().collect())
    }
}

/// A rule that is not declared to `grow`, and whose head may need a term that occurs nowhere. Such
/// a head is dropped.
#[derive(Clone, Debug)]
pub struct Droppable {
    /// The relation of that head.
    pub relation: RelationId,
    /// Derives the values of the variables of `terms`, wherever the rest of the rule applies.
    pub calls: Rule,
    /// What must occur.
    pub terms: Vec<Pattern>,
    /// Where the head is written.
    pub place: Place,
}

/// A part of a rule file, for messages at run time.
#[derive(Clone, Debug, Default)]
pub struct Place {
    /// The name of the file.
    pub file: String,
    /// The line, from 1.
    pub line: usize,
    /// What is written there.
    pub text: String,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}: `{}`", self.file, self.line, self.text)
    }
}
