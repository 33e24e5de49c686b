//! What the grammar formats share: a model as a start symbol and productions.

use rustc_hash::FxHashSet;

use super::format::{BELOW_UNARY, Format};
use super::weighted::{Model, RULE, START};
use crate::core::error::{Warning, and_more};
use crate::core::term::{Shape, Term};
use crate::core::{sorting, words};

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
    /// The logarithm of that, if it lies beyond the range of a float.
    pub beyond_range: Option<f64>,
}

impl Production<'_> {
    /// The body, with a blank between symbols.
    pub(crate) fn spell(&self, symbol: impl Fn(Symbol) -> String) -> String {
        self.body.iter().map(|&each| symbol(each)).collect::<Vec<_>>().join(" ")
    }
}

/// A model as a context-free grammar.
pub struct Grammar<'a> {
    /// Its start symbol.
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
                    beyond_range: fact.beyond_range(),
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
        facts(RULE, 2).find(|(arguments, _)| self.elements(arguments[1]).next().is_some())?;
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
        let is_added = |name: &str| {
            matches!(self.format, Format::Berkeley | Format::Puck) && name.ends_with(BELOW_UNARY)
        };
        let bodies =
            facts(RULE, 2).flat_map(|(it, line)| self.elements(it[1]).map(move |it| (it, line)));
        let mut undefined =
            facts(START, 1).map(|(it, line)| (it[0], line)).chain(bodies).filter(|&(symbol, _)| {
                matches!(symbols.shape(symbol), Shape::Atom(name) if !is_added(name))
                    && seen.insert(symbol)
            });
        let (first, line) = undefined.next()?;
        let (name, more) = (symbols.plain(first), and_more(1 + undefined.count()));
        let message = format!(
            "the nonterminal `{name}`{more} has no production, so nothing that needs it applies; a word goes in quotes"
        );
        Some(self.warning(line, message))
    }

    /// Warns of the words that no token of a line can equal. `is_word` tells the strings that stand
    /// for words, and is asked only about such strings.
    pub(crate) fn no_token_warning(&self, is_word: &dyn Fn(&str) -> bool) -> Option<Warning> {
        let symbols = self.terms.symbols();
        let is_odd = |&term: &Term| matches!(symbols.shape(term), Shape::String(it) if words::is_no_token(it) && is_word(it));
        let odd = FxHashSet::from_iter(self.terms.iter().filter(is_odd));
        let mut listed =
            self.facts.iter().take(if odd.is_empty() { 0 } else { self.origins.len() });
        let (fact, word) = listed.find_map(|(fact, _, arguments)| {
            let elements = arguments.iter().flat_map(|&it| self.elements(it));
            Some((fact, arguments.iter().copied().chain(elements).find(|it| odd.contains(it))?))
        })?;
        let (word, more) = (symbols.plain(word), and_more(odd.len()));
        let remedy = match words::in_line(&word) {
            _ if word.is_empty() => "for no word, leave it out".to_string(),
            token if token != word => {
                format!("split it into several words, or write the token as {token}")
            }
            _ => "`|||` separates sentences".to_string(),
        };
        Some(self.warning(
            self.line(fact),
            format!("no token of a line can equal the word {word:?}{more}; {remedy}"),
        ))
    }

    /// The elements of a term, if it is a list.
    fn elements(&self, list: Term) -> impl Iterator<Item = Term> {
        let cell = |list| match self.terms.symbols().shape(list) {
            Shape::Cons(first, rest) => Some((first, rest)),
            _ => None,
        };
        std::iter::successors(cell(list), move |&(_, rest)| cell(rest)).map(|it| it.0)
    }

    /// Whether it has only a start and productions.
    pub(crate) fn is_grammar(&self) -> bool {
        let is_part =
            |(name, arity): &(String, usize)| [(START, 1), (RULE, 2)].contains(&(name, *arity));
        self.signatures.iter().all(is_part)
    }

    /// Facts that are repeated, and in a grammar, nonterminals that have no production and words that
    /// no token can equal.
    pub fn warnings(&self) -> Vec<Warning> {
        let words = self.is_grammar().then(|| self.no_token_warning(&|_| true)).flatten();
        [self.repeats_warning(), self.undefined_warning(), words].into_iter().flatten().collect()
    }
}
