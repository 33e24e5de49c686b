//! From facts to productions.

use std::borrow::Cow;
use std::io::{self, Write};

use rustc_hash::FxHashSet;

use super::names::{MARK, ORDERS, THEN, WAYS};
use super::production::{Production, Symbol, spell};
use crate::core::model::{Fact, Model, START};
use crate::core::term::{Shape, Symbols, Term};

/// The relations that one kind of grammar has besides `start`, each with its arity.
const KINDS: [&[(&str, usize)]; 4] = [
    &[("rule", 4), ("lex", 3)],
    &[("rule", 5), ("stop", 1)],
    &[("rule", 6), ("stop", 1)],
    &[("move", 4), ("lex", 3), ("stop", 1)],
];

/// The start symbol, or why the model would not read back the same.
pub(crate) fn check(model: &Model) -> Result<&str, String> {
    if let Some(fact) = model.facts().find(|fact| fact.beyond_range().is_some()) {
        return Err(format!("the weight of {fact} lies beyond the range of a float"));
    }
    let (symbols, facts) = (model.terms.symbols(), || model.listed_facts());
    let is_in = |kind: &[(&str, usize)], it: &Fact| {
        it.relation == START || kind.contains(&(it.relation, it.arguments.len()))
    };
    if !KINDS.iter().any(|kind| facts().all(|fact| is_in(kind, &fact))) {
        return Err("its facts are not those of one of `itg`, `litg`, `ltg` and `plitg`".into());
    }
    let preterminals: FxHashSet<_> =
        facts().filter(|it| it.relation == "lex").map(|it| it.arguments[0]).collect();
    let (has_stop, mut start) = (facts().any(|fact| fact.relation == "stop"), None);
    for fact in facts() {
        let fits = match (fact.relation, fact.arguments) {
            (START, [_]) if fact.weight == 0.0 => true,
            (START, &[symbol]) => fact.weight == 1.0 && start.replace(symbol).is_none(),
            ("move", [_, _, x, b])
                if !(has_stop && preterminals.contains(x)) || preterminals.contains(b) =>
            {
                false
            }
            _ if is_second_half(&fact, symbols) => fact.weight == 1.0,
            _ => production(&fact, symbols).is_some(),
        };
        if !fits {
            return Err(format!("a transduction grammar cannot hold {fact} = {}", fact.weight));
        }
    }
    start.and_then(|start| atom(start, symbols)).ok_or("a grammar needs a start symbol".into())
}

/// The model must have passed [`check`].
pub(crate) fn write(model: &Model, start: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{MARK}\n%start {}", spell(start))?;
    let mut productions =
        model.listed_facts().filter_map(|it| production(&it, model.terms.symbols()));
    productions.try_for_each(|production| writeln!(out, "{production}"))
}

fn atom(term: Term, symbols: Symbols<'_>) -> Option<&str> {
    if let Shape::Atom(name) = symbols.shape(term) { Some(name) } else { None }
}

/// The nonterminal and the words that the second half of a long production has.
fn half(term: Term, symbols: Symbols) -> Option<[Term; 3]> {
    let Shape::Compound(name, &[child, g, h]) = symbols.shape(term) else { return None };
    (atom(name, symbols) == Some(THEN)).then_some([child, g, h])
}

fn is_second_half(fact: &Fact, symbols: Symbols) -> bool {
    let &[parent, e, f, child, g, h] = fact.arguments else { return false };
    half(parent, symbols) == Some([child, g, h])
        && [e, f].iter().all(|&it| symbols.shape(it) == Shape::Nil)
}

fn production<'a>(fact: &Fact, symbols: Symbols<'a>) -> Option<Production<'a>> {
    let nonterminal = |term| Some(Symbol::Nonterminal(atom(term, symbols)?.into()));
    let word = |term| match symbols.shape(term) {
        Shape::Nil => Some(None),
        Shape::String(word) => Some(Some(Cow::from(word))),
        _ => None,
    };
    let (words, nothing) =
        (|e, f| Some(Symbol::Words([word(e)?, word(f)?])), Symbol::Words([None, None]));
    let some_words = |e, f| words(e, f).filter(|words| *words != nothing);
    let linear = |way: Term, own, child| {
        let &(_, order, is_first) = WAYS.iter().find(|it| Some(it.0) == atom(way, symbols))?;
        let child = nonterminal(child)?;
        Some((Some(order), if is_first { vec![own, child] } else { vec![child, own] }))
    };
    let (order, body) = match (fact.relation, fact.arguments) {
        ("stop", [_]) => (None, vec![]),
        ("lex", &[_, e, f]) => (None, vec![some_words(e, f)?]),
        ("move", &[_, way, preterminal, child]) => linear(way, nonterminal(preterminal)?, child)?,
        ("rule", &[_, way, e, f, child]) => linear(way, some_words(e, f)?, child)?,
        ("rule", &[_, order, first, second]) => {
            let order = ORDERS.iter().find(|it| Some(it.0) == atom(order, symbols))?.1;
            (Some(order), vec![nonterminal(first)?, nonterminal(second)?])
        }
        ("rule", &[_, e, f, child, g, h]) => {
            let second = half(child, symbols).filter(|_| some_words(g, h).is_none());
            let [child, g, h] = second.unwrap_or([child, g, h]);
            let is_long =
                [[e, g], [f, h]].iter().any(|side| side.iter().all(|&it| word(it) != Some(None)));
            let mut body = vec![words(e, f)?, nonterminal(child)?, words(g, h)?];
            body.retain(|symbol| *symbol != nothing);
            (body.len() > 1 && is_long == second.is_some()).then_some((None, body))?
        }
        _ => return None,
    };
    Some(Production {
        parent: atom(fact.arguments[0], symbols)?.into(),
        order,
        body,
        weight: Some(fact.weight),
    })
}
