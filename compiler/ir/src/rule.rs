//! One inference rule, in the normal form that the checks leave it in.

use std::cmp::Ordering;

use crate::ids::{RelationId, Var};
use crate::linear::Linear;
use crate::relation::Sort;
use crate::weight::Weight;

/// An inference rule in normal form.
///
/// Arithmetic occurs only in conditions, a position column holds only a variable, and the head
/// holds only variables and ground terms. Variables that occur in conditions alone are
/// existential: an edge is determined by its head and its body items.
#[derive(Clone, Debug)]
pub struct Rule {
    /// The consequence.
    pub head: Atom,
    /// The product of the numbers in the body.
    pub weight: Weight,
    /// The items whose values are multiplied, in the author's order.
    pub body: Vec<Atom>,
    /// What must hold besides.
    pub conditions: Vec<Condition>,
    /// The variables, indexed by [`Var`].
    pub variables: Vec<Variable>,
}

impl Rule {
    /// The items in the body and in the conditions.
    pub fn premises(&self) -> impl Iterator<Item = &Atom> {
        self.body.iter().chain(self.conditions.iter().filter_map(Condition::item))
    }

    /// What `var` holds.
    pub fn sort(&self, var: Var) -> Sort {
        self.variables[var.0].1
    }
}

/// A variable's name and sort.
#[derive(Clone, Debug)]
pub struct Variable(pub String, pub Sort);

/// A relation applied to arguments.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Atom {
    /// The relation.
    pub relation: RelationId,
    /// One pattern a column.
    pub arguments: Vec<Pattern>,
}

impl Atom {
    /// Every occurrence of a variable, from left to right.
    pub fn vars(&self) -> Vec<Var> {
        self.arguments.iter().flat_map(Pattern::vars).collect()
    }

    /// Whether one item could match both. See [`Pattern::overlaps`].
    pub fn overlaps(&self, other: &Atom) -> bool {
        self.relation == other.relation && all_overlap(&self.arguments, &other.arguments)
    }
}

fn all_overlap(these: &[Pattern], those: &[Pattern]) -> bool {
    these.len() == those.len() && these.iter().zip(those).all(|(a, b)| a.overlaps(b))
}

/// A term that may hold variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// An integer.
    Integer(i64),
    /// An atom, such as `np`.
    Atom(String),
    /// A string, such as `"the"`.
    String(String),
    /// The empty list.
    Nil,
    /// The first element of a list and the rest.
    Cons(Box<[Pattern; 2]>),
    /// A functor and its arguments.
    Compound(String, Vec<Pattern>),
    /// A variable.
    Var(Var),
}

impl Pattern {
    /// The immediate subterms.
    pub fn parts(&self) -> &[Pattern] {
        match self {
            Pattern::Cons(parts) => &parts[..],
            Pattern::Compound(_, parts) => parts,
            _ => &[],
        }
    }

    /// Every occurrence of a variable, from left to right.
    pub fn vars(&self) -> Vec<Var> {
        match self {
            Pattern::Var(var) => vec![*var],
            _ => self.parts().iter().flat_map(Pattern::vars).collect(),
        }
    }

    /// The same shape, with other immediate subterms.
    pub fn map_parts(&self, mut image: impl FnMut(&Pattern) -> Pattern) -> Pattern {
        match self {
            Pattern::Cons(parts) => Pattern::Cons(Box::new(parts.each_ref().map(image))),
            Pattern::Compound(name, parts) => {
                Pattern::Compound(name.clone(), parts.iter().map(&mut image).collect())
            }
            _ => self.clone(),
        }
    }

    /// Itself and every term within it.
    pub fn subterms(&self) -> Vec<&Pattern> {
        [self].into_iter().chain(self.parts().iter().flat_map(Pattern::subterms)).collect()
    }

    /// Whether one term could match both, if each occurrence of a variable matched anything.
    pub fn overlaps(&self, other: &Pattern) -> bool {
        match (self, other) {
            (Pattern::Var(_), _) | (_, Pattern::Var(_)) => true,
            (Pattern::Cons(a), Pattern::Cons(b)) => all_overlap(&a[..], &b[..]),
            (Pattern::Compound(f, a), Pattern::Compound(g, b)) => f == g && all_overlap(a, b),
            (a, b) => a == b,
        }
    }

    /// The variable, if the pattern is one.
    pub fn var(&self) -> Option<Var> {
        match self {
            Pattern::Var(var) => Some(*var),
            _ => None,
        }
    }

    /// Whether the pattern is a variable or a ground term, so that nothing is built or taken apart.
    pub fn is_flat(&self) -> bool {
        self.var().is_some() || self.vars().is_empty()
    }
}

/// A side condition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Condition {
    /// The item is derivable.
    Item(Atom),
    /// The variable is a term of the model that matches the pattern. This both builds terms and
    /// takes them apart.
    Match(Var, Pattern),
    /// Two flat patterns compare so.
    Terms(Pattern, Comparison, Pattern),
    /// The expression is over integers and compares so with zero.
    Integers(Linear, Comparison),
    /// The variable is an integer that occurs in the model or the rules.
    Occurs(Var),
}

impl Condition {
    /// The item that must be derivable, if the condition is one.
    pub fn item(&self) -> Option<&Atom> {
        match self {
            Condition::Item(atom) => Some(atom),
            _ => None,
        }
    }

    /// Every occurrence of a variable, from left to right.
    pub fn vars(&self) -> Vec<Var> {
        match self {
            Condition::Item(atom) => atom.vars(),
            Condition::Match(var, pattern) => [vec![*var], pattern.vars()].concat(),
            Condition::Terms(left, _, right) => [left.vars(), right.vars()].concat(),
            Condition::Integers(sum, _) => sum.terms.iter().map(|&(_, var)| var).collect(),
            Condition::Occurs(var) => vec![*var],
        }
    }
}

/// A comparison operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `=`
    Equal,
    /// `!=`
    Unequal,
    /// `>=`
    AtLeast,
    /// `>`
    Greater,
}

impl Comparison {
    /// Whether operands that are ordered so satisfy the comparison.
    pub fn holds(self, ordering: Ordering) -> bool {
        match self {
            Comparison::Less => ordering.is_lt(),
            Comparison::AtMost => ordering.is_le(),
            Comparison::Equal => ordering.is_eq(),
            Comparison::Unequal => ordering.is_ne(),
            Comparison::AtLeast => ordering.is_ge(),
            Comparison::Greater => ordering.is_gt(),
        }
    }

    /// The one that holds exactly where this one does not.
    pub fn negated(self) -> Comparison {
        match self {
            Comparison::Less => Comparison::AtLeast,
            Comparison::AtMost => Comparison::Greater,
            Comparison::Equal => Comparison::Unequal,
            Comparison::Unequal => Comparison::Equal,
            Comparison::AtLeast => Comparison::Less,
            Comparison::Greater => Comparison::AtMost,
        }
    }

    /// The operator as a rule file spells it.
    pub fn symbol(self) -> &'static str {
        match self {
            Comparison::Less => "<",
            Comparison::AtMost => "<=",
            Comparison::Equal => "=",
            Comparison::Unequal => "!=",
            Comparison::AtLeast => ">=",
            Comparison::Greater => ">",
        }
    }
}

impl Variable {
    /// Adds a variable that the author did not write to those of a rule.
    pub fn fresh(variables: &mut Vec<Variable>, sort: Sort) -> Var {
        variables.push(Variable(format!("#{}", variables.len()), sort));
        Var(variables.len() - 1)
    }
}
