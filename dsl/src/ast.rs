//! The syntax tree of a rule file. It records what was written and judges none of it.

pub use sorites_ir::{Aggregator, Comparison};

use crate::source::Span;

/// Everything up to a full stop.
#[derive(Clone, Debug)]
pub enum Statement {
    /// `include "common.rules".` or `include cky.`, with the place of all that.
    Include(Included, Span),
    /// `input tokens(word, end).`
    Input(Item),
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
    /// `:- item(item, double, 0).`
    Directive(Item),
    /// An inference rule.
    Rule(Rule),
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
}

/// A side condition.
#[derive(Clone, Debug)]
pub enum Condition {
    /// The item is derivable.
    Item(Item),
    /// Two terms compare so.
    Compare(Term, Comparison, Term),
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
    /// The item, unless it is a constant.
    pub fn item(&self) -> Option<&Item> {
        match self {
            Factor::Item(item) | Factor::Root(item) => Some(item),
            Factor::Weight(..) => None,
        }
    }
}

impl Rule {
    /// The items in the body and in the conditions.
    pub fn premises(&self) -> impl Iterator<Item = &Item> {
        let factors = self.factors.iter().filter_map(Factor::item);
        factors.chain(self.conditions.iter().filter_map(|condition| match condition {
            Condition::Item(item) => Some(item),
            Condition::Compare(..) => None,
        }))
    }
}
