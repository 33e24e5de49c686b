//! Matches ground terms against patterns.

use serde::{Deserialize, Serialize};
use sorites_ir::{Pattern, Var};

use crate::core::image::{self, Image, Reader};
use crate::core::term::{Shape, Symbols, Term, Terms};

/// A list of patterns, ready to match. Its variables are numbered as they first appear, so
/// patterns that differ only in their variables' names give equal matchers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Matcher {
    nodes: Vec<Node>,
    /// The place of the last constant, which is tried first.
    constant: Option<(usize, Option<Term>)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Node {
    Bind,
    Same(usize),
    /// `None` is a term that occurs nowhere.
    Constant(Option<Term>),
    Cons(Box<[Node; 2]>),
    Compound(Option<Term>, Vec<Node>),
}

impl Image for Matcher {
    fn write(&self, out: &mut Vec<u8>) {
        image::serialize(self, out);
    }

    fn read(from: &mut Reader) -> Option<Self> {
        image::deserialize(from)
    }
}

impl Matcher {
    /// The matcher, and the variables in the order in which it binds them.
    pub fn new(patterns: &[Pattern], terms: &Terms) -> (Matcher, Vec<Var>) {
        let mut vars = Vec::new();
        let nodes: Vec<_> = patterns.iter().map(|it| Node::new(it, terms, &mut vars)).collect();
        let constant = |(at, node): (usize, &Node)| {
            if let Node::Constant(term) = node { Some((at, *term)) } else { None }
        };
        (Matcher { constant: nodes.iter().enumerate().rev().find_map(constant), nodes }, vars)
    }

    /// Whether the arguments match. If they do, `bound` holds the values of the variables.
    #[inline]
    pub fn matches(&self, arguments: &[Term], symbols: Symbols, bound: &mut Vec<Term>) -> bool {
        bound.clear();
        self.constant.is_none_or(|(at, term)| arguments.get(at).copied() == term)
            && all_match(&self.nodes, arguments, symbols, bound)
    }
}

#[inline]
fn all_match(nodes: &[Node], terms: &[Term], symbols: Symbols, bound: &mut Vec<Term>) -> bool {
    nodes.len() == terms.len()
        && nodes.iter().zip(terms).all(|(node, &term)| node.matches(term, symbols, bound))
}

impl Node {
    fn new(pattern: &Pattern, terms: &Terms, vars: &mut Vec<Var>) -> Node {
        match pattern {
            Pattern::Var(var) => match vars.iter().position(|known| known == var) {
                Some(index) => Node::Same(index),
                None => {
                    vars.push(*var);
                    Node::Bind
                }
            },
            Pattern::Cons(parts) => {
                Node::Cons(Box::new(parts.each_ref().map(|part| Node::new(part, terms, vars))))
            }
            Pattern::Compound(name, parts) => {
                let parts = parts.iter().map(|part| Node::new(part, terms, vars)).collect();
                Node::Compound(terms.find(Shape::Atom(name)), parts)
            }
            _ => Node::Constant(terms.find_pattern(pattern)),
        }
    }

    #[inline(always)]
    fn matches(&self, term: Term, symbols: Symbols, bound: &mut Vec<Term>) -> bool {
        match self {
            Node::Bind => {
                bound.push(term);
                true
            }
            Node::Same(index) => bound[*index] == term,
            Node::Constant(constant) => *constant == Some(term),
            _ => self.takes_apart(term, symbols, bound),
        }
    }

    fn takes_apart(&self, term: Term, symbols: Symbols, bound: &mut Vec<Term>) -> bool {
        match self {
            Node::Cons(parts) => matches!(symbols.shape(term), Shape::Cons(first, rest)
                if all_match(&parts[..], &[first, rest], symbols, bound)),
            Node::Compound(name, parts) => {
                matches!(symbols.shape(term), Shape::Compound(found, arguments)
                if *name == Some(found) && all_match(parts, arguments, symbols, bound))
            }
            _ => false,
        }
    }
}
