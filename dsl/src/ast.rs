//! The syntax tree of a rule file. It records what was written and judges none of it.

pub use sorites_ir::{Aggregator, Comparison, Function};

use crate::source::Span;

/// Everything up to a full stop.
#[derive(Clone, Debug)]
pub enum Statement {
    /// `include "common.rules".` or `include cky.`, with the place of all that.
    Include(Included, Span),
    /// `input tokens(word, end).`
    Input(Item),
    /// `input facts(emit/2, rule/3).`
    Facts(Vec<Signature>),
    /// `grow best/2.`
    Grow(Vec<Signature>),
    /// `bounded row/3.`
    Bounded(Vec<Signature>),
    /// `inline step/3.`
    Inline(Vec<Signature>),
    /// `posterior likely(X, I, J) from coarse(X, I, J) in first.`
    Posterior {
        /// The facts that get the posteriors.
        fact: Item,
        /// The items that have them.
        from: Item,
        /// What stands for `goal` while they are found.
        goal: Item,
        /// The statement without its full stop.
        span: Span,
    },
    /// `normalize move(A, _), stop(A).`, with any name after `as`.
    Normalize(Vec<Item>, Option<String>),
    /// `fixed bonus(_), penalty.`
    Fixed(Vec<Item>),
    /// `assume no rule(_, []).`
    AssumeNo(Item),
    /// `output tree(X, I, J) from phrase(X, I, J).`
    Output {
        /// What to report.
        output: Item,
        /// The items to report it for.
        from: Item,
    },
    /// `init lex(E, F) += e(E, _, _) * f(F, _, _).`
    Init(Rule),
    /// `seed lex(a, E, F) += lex(E, F).`
    Seed(Rule),
    /// `agree pair(_, _, _).`
    Agree(Item),
    /// `estimate phrase(_, I, J) += before(I) * sqrt(after(J)).`
    Estimate(Rule),
    /// `beam phrase(_, I, J) by I, J for I < J.`, as a rule with no factors and the terms after
    /// `by`.
    Beam(Rule, Vec<Term>),
    /// `filter need(_, _).`
    Filter(Item),
    /// `coarsen kind/2.`
    Coarsen(Signature),
    /// `rescore words.`, with the name of the output and the place of that.
    Rescore(String, Span),
    /// `:- item(item, double, 0).`
    Directive(Item),
    /// An inference rule.
    Rule(Rule),
}

/// `best/2`
#[derive(Clone, Debug)]
pub struct Signature {
    /// The name, without quotes.
    pub name: String,
    /// The number of arguments.
    pub arity: usize,
    /// Both together.
    pub span: Span,
}

/// What an `include` line names.
#[derive(Clone, Debug)]
pub enum Included {
    /// A file, by its path from the folder of the one that includes it.
    File(String),
    /// A file that ships with Sorites.
    Shipped(String),
}

/// `head += factors for conditions.`, `head :- conditions.` or `head.`
#[derive(Clone, Debug)]
pub struct Rule {
    /// The consequence.
    pub head: Item,
    /// `+=`, `max=` or `min=` and its place, unless the head is only true or false.
    pub aggregator: Option<(Aggregator, Span)>,
    /// What is multiplied. It is empty exactly when the head is only true or false.
    pub factors: Vec<Factor>,
    /// The side conditions.
    pub conditions: Vec<Condition>,
    /// The rule without its full stop.
    pub span: Span,
}

/// One operand of `*`, or of `+` under `max=` and `min=`.
#[derive(Clone, Debug)]
pub enum Factor {
    /// A constant weight, score or cost.
    Weight(f64, Span),
    /// The value of an item.
    Item(Item),
    /// Its square root, which only an estimate can take.
    Root(Item),
    /// `{1 / (J - I)}`
    Computed(Formula, Span),
}

/// What stands in the braces of a computed weight.
#[derive(Clone, Debug)]
pub enum Formula {
    /// `0.5`
    Constant(f64),
    /// `I` or `number(W)`: the number that a term spells.
    Number(Term),
    /// `delta`: the number that a fact is given.
    Fact(Item),
    /// `exp(X)` or `X + Y`
    Apply(Function, Vec<Formula>),
}

/// A side condition.
#[derive(Clone, Debug)]
pub enum Condition {
    /// The item is derivable.
    Item(Item),
    /// Two terms compare so.
    Compare(Term, Comparison, Term),
    /// `X in S`
    Member(Term, Term),
    /// `{likely(X, I, J) > 0.01}`
    Test(Formula, Comparison, Formula, Span),
    /// `not repeat(J)`
    Not(Box<Condition>, Span),
}

/// A name with any arguments: an item, an atom or a compound term.
#[derive(Clone, Debug)]
pub struct Item {
    /// The name, without quotes.
    pub name: String,
    /// The arguments.
    pub arguments: Vec<Term>,
    /// The whole item.
    pub span: Span,
}

/// A term and its place.
#[derive(Clone, Debug)]
pub struct Term {
    /// What it is.
    pub kind: TermKind,
    /// Where it is.
    pub span: Span,
}

/// The forms of a term.
#[derive(Clone, Debug)]
pub enum TermKind {
    /// `_`
    Anything,
    /// `X`
    Variable(String),
    /// `3`
    Integer(i64),
    /// `"the"`
    String(String),
    /// `np` or `slash(X, Y)`
    Structure(Item),
    /// `[Y, Z]` or `[Y|Rest]`
    List(Vec<Term>, Option<Box<Term>>),
    /// `{X, Y}` or `{X|Rest}`
    Set(Vec<Term>, Option<Box<Term>>),
    /// `K - I + 1`, as terms with a sign of 1 or -1.
    Sum(Vec<(i64, Term)>),
}

impl Statement {
    /// The head and the body, if it has them.
    pub fn rule(&self) -> Option<&Rule> {
        match self {
            Statement::Rule(rule)
            | Statement::Init(rule)
            | Statement::Seed(rule)
            | Statement::Estimate(rule)
            | Statement::Beam(rule, _) => Some(rule),
            _ => None,
        }
    }
}

impl Factor {
    /// The item, unless it is a constant or is computed.
    pub fn item(&self) -> Option<&Item> {
        match self {
            Factor::Item(item) | Factor::Root(item) => Some(item),
            Factor::Weight(..) | Factor::Computed(..) => None,
        }
    }
}

impl Rule {
    /// The items that must be derivable for the rule to apply.
    pub fn premises(&self) -> impl Iterator<Item = &Item> {
        let factors = self.factors.iter().filter_map(Factor::item);
        factors.chain(self.conditions.iter().filter_map(|condition| match condition {
            Condition::Item(item) => Some(item),
            _ => None,
        }))
    }

    /// Those, and the items after `not` or within braces.
    pub fn items(&self) -> impl Iterator<Item = &Item> {
        self.leaves().into_iter().filter_map(|leaf| match leaf {
            Leaf::Item(item) => Some(item),
            Leaf::Term(_) => None,
        })
    }

    /// All the items of the body and the conditions, and all the terms outside those.
    pub fn leaves(&self) -> Vec<Leaf<'_>> {
        let factors = self.factors.iter().flat_map(|factor| match factor {
            Factor::Computed(formula, _) => formula.leaves(),
            _ => Vec::from_iter(factor.item().map(Leaf::Item)),
        });
        factors.chain(self.conditions.iter().flat_map(Condition::leaves)).collect()
    }
}

/// See [`Rule::leaves`].
#[derive(Clone, Copy, Debug)]
pub enum Leaf<'a> {
    /// An item.
    Item(&'a Item),
    /// A term that is compared or computed with.
    Term(&'a Term),
}

impl<'a> Leaf<'a> {
    /// Every occurrence of a named variable, from left to right.
    pub fn variables(self) -> Vec<(&'a str, Span)> {
        match self {
            Leaf::Item(item) => item.arguments.iter().flat_map(Term::variables).collect(),
            Leaf::Term(term) => term.variables(),
        }
    }
}

impl Condition {
    /// See [`Rule::leaves`].
    pub fn leaves(&self) -> Vec<Leaf<'_>> {
        match self {
            Condition::Item(item) => vec![Leaf::Item(item)],
            Condition::Compare(left, _, right) | Condition::Member(left, right) => {
                vec![Leaf::Term(left), Leaf::Term(right)]
            }
            Condition::Test(left, _, right, _) => [left.leaves(), right.leaves()].concat(),
            Condition::Not(condition, _) => condition.leaves(),
        }
    }
}

impl Formula {
    fn leaves(&self) -> Vec<Leaf<'_>> {
        match self {
            Formula::Constant(_) => Vec::new(),
            Formula::Number(term) => vec![Leaf::Term(term)],
            Formula::Fact(item) => vec![Leaf::Item(item)],
            Formula::Apply(_, operands) => operands.iter().flat_map(Formula::leaves).collect(),
        }
    }
}

impl Term {
    /// Every occurrence of a named variable, from left to right.
    pub fn variables(&self) -> Vec<(&str, Span)> {
        match &self.kind {
            TermKind::Variable(name) => vec![(name, self.span)],
            TermKind::Structure(item) => Leaf::Item(item).variables(),
            TermKind::List(elements, tail) | TermKind::Set(elements, tail) => {
                elements.iter().chain(tail.as_deref()).flat_map(Term::variables).collect()
            }
            TermKind::Sum(terms) => terms.iter().flat_map(|it| it.1.variables()).collect(),
            TermKind::Anything | TermKind::Integer(_) | TermKind::String(_) => Vec::new(),
        }
    }
}
