//! What the grammar formats share: a model as a start symbol and productions.

use rustc_hash::FxHashSet;

use super::weighted::{Model, RULE, START};
use crate::core::error::{Warning, and_more};
use crate::core::sorting;
use crate::core::term::{Shape, Term};

/// A symbol of a production.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Symbol<'a> {
    /// An atom.
    Nonterminal(&'a str),
    /// A string.
    Word(&'a str),
}

impl<'a> Symbol<'a> {
    /// A word, or else a nonterminal.
    pub fn new(text: &'a str, is_word: bool) -> Self {
        if is_word { Symbol::Word(text) } else { Symbol::Nonterminal(text) }
    }

    pub(crate) fn text(self) -> &'a str {
        let (Symbol::Nonterminal(text) | Symbol::Word(text)) = self;
        text
    }
}

/// One production of a grammar.
pub struct Production<'a> {
    /// Its left side.
    pub parent: &'a str,
    /// Its right side.
    pub body: Vec<Symbol<'a>>,
    /// Its weight.
    pub weight: f64,
}

impl Production<'_> {
    /// The body, with a blank between symbols.
    pub(crate) fn spell(&self, symbol: impl Fn(Symbol) -> String) -> String {
        self.body.iter().map(|&each| symbol(each)).collect::<Vec<_>>().join(" ")
    }
}

pub(crate) struct Grammar<'a> {
    pub start: &'a str,
    /// Those of the start symbol are first, if no others were. Some formats know it only so.
    pub productions: Vec<Production<'a>>,
}

impl<'a> Grammar<'a> {
    /// The model as a grammar, or else the fact that no grammar can hold.
    pub fn of(model: &'a Model) -> Result<Grammar<'a>, String> {
        let (symbols, mut start, mut productions) = (model.terms.symbols(), None, Vec::new());
        let body = |mut list: Term| {
            let mut body = Vec::new();
            while let Shape::Cons(first, rest) = symbols.shape(list) {
                body.push(match symbols.shape(first) {
                    Shape::Atom(name) => Symbol::Nonterminal(name),
                    Shape::String(word) => Symbol::Word(word),
                    _ => return None,
                });
                list = rest;
            }
            (symbols.shape(list) == Shape::Nil).then_some(body)
        };
        for fact in model.facts() {
            let misfit = || format!("a grammar cannot hold {fact} = {}", fact.weight);
            let Some(Shape::Atom(parent)) = fact.arguments.first().map(|&term| symbols.shape(term))
            else {
                return Err(misfit());
            };
            match (fact.relation, fact.arguments) {
                (START, [_]) if fact.weight == 0.0 => {}
                (START, [_]) if fact.weight == 1.0 && start.is_none() => start = Some(parent),
                (RULE, &[_, list]) => productions.push(Production {
                    parent,
                    body: body(list).ok_or_else(misfit)?,
                    weight: fact.weight,
                }),
                _ => return Err(misfit()),
            }
        }
        let start = start.ok_or("a grammar needs a start symbol")?;
        if productions.first().is_some_and(|first| first.parent != start) {
            sorting::sort_by_key(&mut productions, |production| production.parent != start);
        }
        Ok(Grammar { start, productions })
    }
}

impl Model {
    /// Warns of the atoms in `start/1` and `rule/2` facts that nothing defines, if the model is a
    /// grammar.
    pub(super) fn undefined_warning(&self) -> Option<Warning> {
        let facts =
            |name, arity| self.facts_of(name, arity).map(|(fact, it)| (it, self.line(fact)));
        let symbols = self.terms.symbols();
        let cells = |list: Term| {
            let cell = move |list| {
                if let Shape::Cons(first, rest) = symbols.shape(list) {
                    Some((first, rest))
                } else {
                    None
                }
            };
            std::iter::successors(cell(list), move |&(_, rest)| cell(rest))
        };
        facts(RULE, 2).find(|(arguments, _)| cells(arguments[1]).next().is_some())?;
        let defined = self.facts().flat_map(|fact| match (fact.relation, fact.arguments) {
            (START, [_]) => &[],
            (RULE, [_, _]) => &fact.arguments[..1],
            // Facts of another kind may well define a symbol.
            (_, arguments) => arguments,
        });
        let mut seen: FxHashSet<_> = defined.copied().collect();
        // Terms lie in order, so this is far quicker than following every list.
        if self
            .terms
            .iter()
            .all(|it| !matches!(symbols.shape(it), Shape::Atom(_)) || seen.contains(&it))
        {
            return None;
        }
        let bodies =
            facts(RULE, 2).flat_map(|(it, line)| cells(it[1]).map(move |cell| (cell.0, line)));
        let mut undefined =
            facts(START, 1).map(|(it, line)| (it[0], line)).chain(bodies).filter(|&(symbol, _)| {
                matches!(symbols.shape(symbol), Shape::Atom(_)) && seen.insert(symbol)
            });
        let (first, line) = undefined.next()?;
        let (name, more) = (symbols.plain(first), and_more(1 + undefined.count()));
        let message = format!(
            "the nonterminal `{name}`{more} has no production, so nothing that needs it applies; a word goes in quotes"
        );
        Some(self.warning(line, message))
    }
}

impl Model {
    /// Facts that are repeated, and nonterminals of a grammar that have no production.
    pub fn warnings(&self) -> Vec<Warning> {
        self.repeats_warning().into_iter().chain(self.undefined_warning()).collect()
    }
}
