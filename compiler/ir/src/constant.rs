//! Rules and relations in a form that generated code can hold as constants.
//!
//! The checked forms own their strings and lists. Code that built those would take rustc longer
//! than the parser's own loops do, so generated code spells out these borrowed twins, and converts
//! them when it starts. A variable is its index among those of its rule.

use crate::ids::{RelationId, TapeId, Var};
use crate::relation::{self, Role, Sort};
use crate::rule::{self, Comparison, Variable};
use crate::weight::Weight;

/// A relation: its name, its columns, where its items come from, and whether they are only true or
/// false.
#[derive(Clone, Copy, Debug)]
pub struct Relation(pub &'static str, pub &'static [Sort], pub Role, pub bool);

/// An inference rule in normal form.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    /// The name of each variable.
    pub variables: &'static [&'static str],
    /// The variables that are positions, each with its sentence.
    pub positions: &'static [(usize, usize)],
    /// The consequence.
    pub head: Item,
    /// The product of the numbers in the body.
    pub weight: Weight,
    /// The items whose values are multiplied.
    pub body: &'static [Item],
    /// What must hold besides.
    pub conditions: &'static [Condition],
}

/// A relation applied to arguments.
#[derive(Clone, Copy, Debug)]
pub struct Item(pub RelationId, pub &'static [Pattern]);

/// A term that may hold variables. See [`rule::Pattern`].
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum Pattern {
    Integer(i64),
    Atom(&'static str),
    Text(&'static str),
    Nil,
    Cons(&'static [Pattern; 2]),
    Compound(&'static str, &'static [Pattern]),
    Var(usize),
}

/// A side condition. See [`rule::Condition`].
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum Condition {
    Holds(Item),
    Match(usize, Pattern),
    Terms(Pattern, Comparison, Pattern),
    Integers(Sum, Comparison),
    Occurs(usize),
}

/// Coefficients with their variables, and a constant.
#[derive(Clone, Copy, Debug)]
pub struct Sum(pub &'static [(i64, usize)], pub i64);

/// The checked form of each of these. A plan has hundreds of lists, so it builds sooner if each is one call.
#[inline(never)]
pub fn owned<A: Copy + Into<B>, B>(constants: &[A]) -> Vec<B> {
    constants.iter().map(|&constant| constant.into()).collect()
}

/// A vector with these elements. Unlike `vec!`, this is laid out well by the pretty-printer.
#[inline(never)]
pub fn list<T, const N: usize>(elements: [T; N]) -> Vec<T> {
    elements.into()
}

impl From<Relation> for relation::Relation {
    fn from(Relation(name, columns, role, boolean): Relation) -> Self {
        relation::Relation { name: name.into(), columns: columns.into(), role, boolean }
    }
}

impl From<Rule> for rule::Rule {
    fn from(Rule { variables, positions, head, weight, body, conditions }: Rule) -> Self {
        let mut variables =
            Vec::from_iter(variables.iter().map(|&name| Variable(name.into(), Sort::Term)));
        for &(var, tape) in positions {
            variables[var].1 = Sort::Position(TapeId(tape));
        }
        rule::Rule {
            head: head.into(),
            weight,
            body: owned(body),
            conditions: owned(conditions),
            variables,
        }
    }
}

impl From<Item> for rule::Atom {
    fn from(Item(relation, arguments): Item) -> Self {
        rule::Atom { relation, arguments: owned(arguments) }
    }
}

impl From<Pattern> for rule::Pattern {
    fn from(pattern: Pattern) -> Self {
        match pattern {
            Pattern::Integer(value) => Self::Integer(value),
            Pattern::Atom(name) => Self::Atom(name.into()),
            Pattern::Text(text) => Self::String(text.into()),
            Pattern::Nil => Self::Nil,
            Pattern::Cons(parts) => Self::Cons(Box::new(parts.map(Self::from))),
            Pattern::Compound(name, parts) => Self::Compound(name.into(), owned(parts)),
            Pattern::Var(var) => Self::Var(Var(var)),
        }
    }
}

impl From<Condition> for rule::Condition {
    fn from(condition: Condition) -> Self {
        match condition {
            Condition::Holds(item) => Self::Item(item.into()),
            Condition::Match(var, pattern) => Self::Match(Var(var), pattern.into()),
            Condition::Terms(left, how, right) => Self::Terms(left.into(), how, right.into()),
            Condition::Integers(sum, how) => Self::Integers(sum.into(), how),
            Condition::Occurs(var) => Self::Occurs(Var(var)),
        }
    }
}

impl From<Sum> for crate::linear::Linear {
    fn from(Sum(terms, constant): Sum) -> Self {
        Self { terms: terms.iter().map(|&(by, var)| (by, Var(var))).collect(), constant }
    }
}
