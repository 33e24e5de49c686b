//! Stores each term once, and takes terms apart again.

use std::borrow::Cow;
use std::cmp::Ordering;

use bytemuck::{Pod, Zeroable};
use rustc_hash::FxHashSet;
use sorites_ir::Pattern;
use sorites_ir::text::{applied, list, quote_atom, quote_string};

use super::id::{Shape, Term};
use super::index::TermIndex;
use crate::core::image::{Array, Image, Reader, image};

/// The outermost layer of a term, in plain numbers.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
struct Node {
    kind: u32,
    /// The first element of a list, or the name of a compound term.
    first: Term,
    /// Where its text or its arguments lie. For a list, `start` is the rest.
    start: u32,
    end: u32,
}

const NIL: u32 = 0;
const ATOM: u32 = 1;
const STRING: u32 = 2;
const CONS: u32 = 3;
const COMPOUND: u32 = 4;

#[derive(Clone, Debug, Default)]
struct Arena {
    nodes: Array<Node>,
    text: Cow<'static, str>,
    arguments: Array<Term>,
}

image!(Arena { nodes, text, arguments });

impl Arena {
    #[inline(always)]
    fn shape(&self, term: Term) -> Shape<'_> {
        if let Some(value) = term.as_integer() {
            return Shape::Integer(value);
        }
        let Node { kind, first, start, end } = self.nodes[term.0 as usize];
        let range = start as usize..end as usize;
        match kind {
            ATOM => Shape::Atom(&self.text[range]),
            STRING => Shape::String(&self.text[range]),
            CONS => Shape::Cons(first, Term(start)),
            COMPOUND => Shape::Compound(first, &self.arguments[range]),
            _ => Shape::Nil,
        }
    }

    fn push(&mut self, shape: Shape) -> Term {
        let mut text = |kind, text: &str| {
            self.text.to_mut().push_str(text);
            (kind, Term::default(), self.text.len() - text.len(), self.text.len())
        };
        let (kind, first, start, end) = match shape {
            Shape::Integer(_) => unreachable!("an integer is its own term"),
            Shape::Nil => (NIL, Term::default(), 0, 0),
            Shape::Atom(name) => text(ATOM, name),
            Shape::String(string) => text(STRING, string),
            Shape::Cons(first, rest) => (CONS, first, rest.0 as usize, 0),
            Shape::Compound(name, arguments) => {
                self.arguments.to_mut().extend(arguments);
                (COMPOUND, name, self.arguments.len() - arguments.len(), self.arguments.len())
            }
        };
        self.nodes.to_mut().push(Node { kind, first, start: start as u32, end: end as u32 });
        Term(self.nodes.len() as u32 - 1)
    }
}

/// The terms that occur in a model, subterms included.
#[derive(Clone, Debug, Default)]
pub struct Terms {
    arena: Arena,
    index: TermIndex,
    integers: FxHashSet<Term>,
}

impl Image for Terms {
    fn write(&self, out: &mut Vec<u8>) {
        self.arena.write(out);
        self.index.write(out);
        Vec::from_iter(self.integers.iter().copied()).write(out);
    }

    fn read(from: &mut Reader) -> Option<Self> {
        let ((arena, index), integers) = <(_, Vec<_>)>::read(from)?;
        Some(Terms { arena, index, integers: integers.into_iter().collect() })
    }
}

impl Terms {
    pub(crate) fn intern(&mut self, shape: Shape) -> Term {
        if let Shape::Integer(value) = shape {
            let term = Term::integer(value).expect("readers check the range of integers");
            self.integers.insert(term);
            return term;
        }
        self.find(shape).unwrap_or_else(|| {
            let term = self.arena.push(shape);
            self.index.insert(shape, term);
            term
        })
    }

    pub(crate) fn find(&self, shape: Shape) -> Option<Term> {
        match shape {
            Shape::Integer(value) => Term::integer(value).filter(|&term| self.has_integer(term)),
            _ => self.index.find(shape, |term| self.arena.shape(term) == shape),
        }
    }

    /// The same for a string.
    #[inline(always)]
    pub(crate) fn find_word(&self, word: &str) -> Option<Term> {
        self.index.find_word(word, || self.find(Shape::String(word)))
    }

    /// Makes these words quick to find.
    pub(crate) fn warm<'a>(&self, words: impl Iterator<Item = &'a str>) {
        self.index.warm(words);
    }

    /// The integers that occur, in ascending order.
    pub(crate) fn integers(&self) -> Vec<i64> {
        let mut integers =
            Vec::from_iter(self.integers.iter().filter_map(|term| term.as_integer()));
        integers.sort_unstable();
        integers
    }

    pub(crate) fn has_integer(&self, term: Term) -> bool {
        term.as_integer().is_some() && self.integers.contains(&term)
    }

    pub(crate) fn list(&mut self, elements: &[Term], tail: Option<Term>) -> Term {
        let tail = tail.unwrap_or_else(|| self.intern(Shape::Nil));
        elements.iter().rfold(tail, |rest, &first| self.intern(Shape::Cons(first, rest)))
    }

    /// Interns what `pattern` is under the bindings of its variables, as far as they go, and
    /// returns it if they go all the way.
    pub(crate) fn instantiate(
        &mut self,
        pattern: &Pattern,
        bindings: &[Option<Term>],
    ) -> Option<Term> {
        if let Pattern::Var(var) = pattern {
            return *bindings.get(var.0)?;
        }
        let parts: Vec<_> =
            pattern.parts().iter().map(|part| self.instantiate(part, bindings)).collect();
        let name = functor(pattern).map(|name| self.intern(Shape::Atom(name)));
        let parts: Vec<_> = parts.into_iter().collect::<Option<_>>()?;
        Some(self.intern(shape_of(pattern, name, &parts)?))
    }

    /// Interns a copy of a term from elsewhere.
    pub(crate) fn import(&mut self, mut term: Term, from: Symbols) -> Term {
        let mut elements = Vec::new();
        while let Shape::Cons(first, rest) = from.shape(term) {
            elements.push(self.import(first, from));
            term = rest;
        }
        let tail = match from.shape(term) {
            Shape::Compound(name, arguments) => {
                let name = self.import(name, from);
                let arguments: Vec<_> =
                    arguments.iter().map(|&argument| self.import(argument, from)).collect();
                self.intern(Shape::Compound(name, &arguments))
            }
            simple => self.intern(simple),
        };
        self.list(&elements, Some(tail))
    }

    /// The term that a ground pattern stands for.
    pub(crate) fn find_pattern(&self, pattern: &Pattern) -> Option<Term> {
        self.find_instance(pattern, &[])
    }

    /// The term that a pattern stands for under the bindings of its variables.
    pub(crate) fn find_instance(
        &self,
        pattern: &Pattern,
        bindings: &[Option<Term>],
    ) -> Option<Term> {
        if let Pattern::Var(var) = pattern {
            return *bindings.get(var.0)?;
        }
        let parts = pattern.parts().iter().map(|part| self.find_instance(part, bindings));
        let parts: Vec<_> = parts.collect::<Option<_>>()?;
        let name = functor(pattern).and_then(|name| self.find(Shape::Atom(name)));
        self.find(shape_of(pattern, name, &parts)?)
    }

    /// How many there are, without the integers. Each new one has this for its [`Term::bits`].
    pub(crate) fn len(&self) -> usize {
        self.arena.nodes.len()
    }

    /// Every term but the integers.
    pub(crate) fn iter(&self) -> impl Iterator<Item = Term> + use<> {
        (0..self.arena.nodes.len() as u32).map(Term)
    }

    /// The term for the `index`th word of an input that is not among these terms.
    pub(crate) fn foreign(&self, index: usize) -> Term {
        Term((self.arena.nodes.len() + index) as u32)
    }

    /// These terms with no foreign words.
    pub(crate) fn symbols(&self) -> Symbols<'_> {
        Symbols { terms: self, foreign: &[] }
    }
}

fn functor(pattern: &Pattern) -> Option<&str> {
    match pattern {
        Pattern::Compound(name, _) => Some(name),
        _ => None,
    }
}

fn shape_of<'a>(pattern: &'a Pattern, name: Option<Term>, parts: &'a [Term]) -> Option<Shape<'a>> {
    Some(match pattern {
        Pattern::Var(_) => return None,
        Pattern::Integer(value) => Shape::Integer(*value),
        Pattern::Atom(name) => Shape::Atom(name),
        Pattern::String(text) => Shape::String(text),
        Pattern::Nil => Shape::Nil,
        Pattern::Cons(_) => Shape::Cons(parts[0], parts[1]),
        Pattern::Compound(..) => Shape::Compound(name?, parts),
    })
}

/// The terms of a model, and the words of one input that the model lacks.
#[derive(Clone, Copy, Debug)]
pub struct Symbols<'a> {
    pub(crate) terms: &'a Terms,
    pub(crate) foreign: &'a [String],
}

impl<'a> Symbols<'a> {
    #[inline(always)]
    pub(crate) fn shape(self, term: Term) -> Shape<'a> {
        let index = (term.0 as usize).wrapping_sub(self.terms.arena.nodes.len());
        match self.foreign.get(index) {
            Some(word) => Shape::String(word),
            None => self.terms.arena.shape(term),
        }
    }

    /// Integers, `[]`, atoms, strings, lists, compound terms; and within each kind, by content.
    pub(crate) fn compare(self, mut left: Term, mut right: Term) -> Ordering {
        while left != right {
            (left, right) = match (self.shape(left), self.shape(right)) {
                (Shape::Integer(a), Shape::Integer(b)) => return a.cmp(&b),
                (Shape::Atom(a), Shape::Atom(b)) | (Shape::String(a), Shape::String(b)) => {
                    return a.cmp(b);
                }
                (Shape::Cons(a, a_rest), Shape::Cons(b, b_rest)) if a == b => (a_rest, b_rest),
                (Shape::Cons(a, _), Shape::Cons(b, _)) => (a, b),
                (Shape::Compound(a, _), Shape::Compound(b, _)) if a != b => (a, b),
                (Shape::Compound(_, a), Shape::Compound(_, b)) => {
                    match a.iter().zip(b).find(|(a, b)| a != b) {
                        Some((&a, &b)) => (a, b),
                        None => return a.len().cmp(&b.len()),
                    }
                }
                (a, b) => return rank(a).cmp(&rank(b)),
            };
        }
        Ordering::Equal
    }

    /// The term as a rule file or a `.facts` file would spell it.
    pub(crate) fn show(self, term: Term) -> String {
        match self.shape(term) {
            Shape::Integer(value) => value.to_string(),
            Shape::Atom(name) => quote_atom(name).into_owned(),
            Shape::String(text) => quote_string(text),
            Shape::Compound(name, arguments) => match self.members(term) {
                Some(members) => format!(
                    "{{{}}}",
                    Vec::from_iter(members.iter().map(|&it| self.show(it))).join(", ")
                ),
                None => self.show_item(&self.plain(name), arguments),
            },
            Shape::Nil | Shape::Cons(..) => {
                let (mut elements, mut rest) = (Vec::new(), term);
                while let Shape::Cons(first, tail) = self.shape(rest) {
                    elements.push(self.show(first));
                    rest = tail;
                }
                list(&elements, (self.shape(rest) != Shape::Nil).then(|| self.show(rest)))
            }
        }
    }

    /// The term as a pattern, unless it holds a set or is more than `depth` deep.
    pub(crate) fn pattern(self, term: Term, depth: usize) -> Option<Pattern> {
        let part = |part: Term| self.pattern(part, depth.checked_sub(1)?);
        Some(match self.shape(term) {
            Shape::Integer(value) => Pattern::Integer(value),
            Shape::Atom(name) => Pattern::Atom(name.to_string()),
            Shape::String(text) => Pattern::String(text.to_string()),
            Shape::Nil => Pattern::Nil,
            Shape::Cons(first, rest) => Pattern::Cons(Box::new([part(first)?, part(rest)?])),
            Shape::Compound(..) if self.members(term).is_some() => return None,
            Shape::Compound(name, parts) => Pattern::Compound(
                self.plain(name),
                parts.iter().copied().map(part).collect::<Option<_>>()?,
            ),
        })
    }

    /// The elements of a list that ends in `[]`.
    pub(crate) fn elements(self, mut list: Term) -> Option<Vec<Term>> {
        let mut elements = Vec::new();
        while let Shape::Cons(first, rest) = self.shape(list) {
            elements.push(first);
            list = rest;
        }
        (self.shape(list) == Shape::Nil).then_some(elements)
    }

    pub(crate) fn show_item(self, name: &str, arguments: &[Term]) -> String {
        applied(name, arguments.iter().map(|&argument| self.show(argument)))
    }

    /// An atom or a string without quotes, or any other term as [`Self::show`] gives it.
    pub(crate) fn plain(self, term: Term) -> String {
        match self.shape(term) {
            Shape::Atom(text) | Shape::String(text) => text.to_string(),
            _ => self.show(term),
        }
    }
}

fn rank(shape: Shape) -> u8 {
    match shape {
        Shape::Integer(_) => 0,
        Shape::Nil => 1,
        Shape::Atom(_) => 2,
        Shape::String(_) => 3,
        Shape::Cons(..) => 4,
        Shape::Compound(..) => 5,
    }
}
