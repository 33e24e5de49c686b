//! From productions to facts.

use rustc_hash::FxHashSet;

use super::names::{MARK, ORDERS, THEN, WAYS};
use super::production::{self, Biterminal, Order, Production, Symbol};
use crate::core::error::Fault;
use crate::core::model::{Draft, Entry};
use crate::core::term::{Shape, Term};
use crate::formats::model::nltk;

#[derive(Clone, Copy)]
enum Kind {
    Itg,
    Litg,
    Ltg,
    Plitg,
}

impl Kind {
    fn misfit(self) -> &'static str {
        match self {
            Kind::Itg => "an ITG has only `A -> [B C]`, `A -> <B C>` and `A -> e/f`",
            Kind::Litg => {
                "an LITG has only `A -> ε/ε`, and one biterminal with one nonterminal in `[ ]` or `< >`"
            }
            Kind::Ltg => "an LTG has only `A -> ε/ε`, and `A -> e/f B e/f` with at least one word",
            Kind::Plitg => {
                "a PLITG has only `A -> ε/ε`, `X -> e/f`, and one such preterminal with one other nonterminal in `[ ]` or `< >`"
            }
        }
    }
}

/// The lines that are not blank, comments or directives.
fn productions(text: &str) -> impl Iterator<Item = (&str, usize)> {
    text.lines()
        .map(str::trim)
        .zip(1..)
        .filter(|(line, _)| !line.is_empty() && !line.starts_with(['%', '#']))
}

/// Whether the text says so, or opens as a context-free grammar and has a line that none can have.
pub(crate) fn recognises(text: &str) -> bool {
    let is_telling = |(line, _): (&str, usize)| {
        let body =
            line.split_once("->").or(line.split_once('→')).map_or("", |it| it.1.trim_start());
        body.starts_with(['[', '<', '⟨', 'ε', '/'])
            && Production::read(line).is_ok_and(|it| match it.order {
                Some(_) => it.body.len() == 2,
                None => it.body.is_empty() && body.starts_with(['ε', '/']) && text.contains('/'),
            })
    };
    text.starts_with(MARK) || nltk::recognises(text) && productions(text).any(is_telling)
}

pub(crate) fn read(text: &str, model: &mut Draft) -> Result<(), Fault> {
    let all = || {
        productions(text).map(|(it, line)| {
            Ok((Production::read(it).map_err(|cause| Fault::new(line, cause))?, line))
        })
    };
    let (mut linear, mut has_empty, mut preterminals) = (None, false, FxHashSet::default());
    for production in all() {
        let (Production { parent, order, body, .. }, _) = production?;
        match &body[..] {
            [] => has_empty = true,
            [Symbol::Words(_)] => _ = preterminals.insert(parent.into_owned()),
            _ if body.iter().all(|it| matches!(it, Symbol::Nonterminal(_))) => {}
            _ => _ = linear.get_or_insert(if order.is_some() { Kind::Litg } else { Kind::Ltg }),
        }
    }
    let kind = linear.unwrap_or(if has_empty { Kind::Plitg } else { Kind::Itg });
    let (mut reader, mut start) =
        (Reader { model, kind, preterminals, halves: FxHashSet::default() }, None);
    for production in all() {
        let (production, line) = production?;
        reader.add(&production, Entry { weight: production.weight, line })?;
        start.get_or_insert((production.parent, line));
    }
    for (text, line) in text.lines().zip(1..) {
        let Some(rest) = text.trim().strip_prefix("%start") else { continue };
        let Ok((Some(name), "")) = production::name(rest.trim_start(), false) else {
            return Err(Fault::new(line, "expected one nonterminal after `%start`"));
        };
        start = Some((name, line));
    }
    let (start, line) = start.ok_or_else(|| Fault::new(1, "the grammar has no productions"))?;
    model.add_start(&start, line)
}

struct Reader<'a> {
    model: &'a mut Draft,
    kind: Kind,
    preterminals: FxHashSet<String>,
    /// The second halves that have their fact.
    halves: FxHashSet<Term>,
}

impl Reader<'_> {
    fn add(
        &mut self,
        Production { parent, order, body, .. }: &Production,
        entry: Entry,
    ) -> Result<(), Fault> {
        use Symbol::{Nonterminal, Words};
        let (parent, is_preterminal) =
            (self.atom(parent), |it: &str| self.preterminals.contains(it));
        match (self.kind, *order, &body[..]) {
            (Kind::Litg | Kind::Ltg | Kind::Plitg, _, []) => {
                self.model.add("stop", &[parent], entry)
            }
            (Kind::Itg | Kind::Plitg, _, [Words(words)]) => {
                let [e, f] = self.words(words);
                self.model.add("lex", &[parent, e, f], entry)
            }
            (Kind::Itg, Some(order), [Nonterminal(first), Nonterminal(second)]) => {
                let order = ORDERS.iter().find(|it| it.1 == order).expect("both have a name").0;
                let arguments = [parent, self.atom(order), self.atom(first), self.atom(second)];
                self.model.add("rule", &arguments, entry)
            }
            (Kind::Plitg, Some(order), [Nonterminal(a), Nonterminal(b)])
                if is_preterminal(a) != is_preterminal(b) =>
            {
                let is_first = is_preterminal(a);
                let [preterminal, child] =
                    if is_first { [a, b] } else { [b, a] }.map(|it| self.atom(it));
                let way = self.way(order, is_first);
                self.model.add("move", &[parent, way, preterminal, child], entry)
            }
            (
                Kind::Litg,
                Some(order),
                [Words(words), Nonterminal(child)] | [Nonterminal(child), Words(words)],
            ) => {
                let (way, [e, f]) =
                    (self.way(order, matches!(body[0], Words(_))), self.words(words));
                let child = self.atom(child);
                self.model.add("rule", &[parent, way, e, f, child], entry)
            }
            (Kind::Ltg, None, [Words(left), Nonterminal(child)]) => {
                self.add_linear(parent, left, child, &[None, None], entry)
            }
            (Kind::Ltg, None, [Nonterminal(child), Words(right)]) => {
                self.add_linear(parent, &[None, None], child, right, entry)
            }
            (Kind::Ltg, None, [Words(left), Nonterminal(child), Words(right)]) => {
                self.add_linear(parent, left, child, right, entry)
            }
            _ => Err(Fault::new(
                entry.line,
                format!("this production does not fit the others: {}", self.kind.misfit()),
            )),
        }
    }

    /// A production with two words of one sentence becomes two facts, as in the proof that an LTG
    /// is an LITG.
    fn add_linear(
        &mut self,
        parent: Term,
        left: &Biterminal,
        child: &str,
        right: &Biterminal,
        entry: Entry,
    ) -> Result<(), Fault> {
        let ([e, f], child, [g, h]) = (self.words(left), self.atom(child), self.words(right));
        if left.iter().zip(right).all(|(left, right)| left.is_none() || right.is_none()) {
            return self.model.add("rule", &[parent, e, f, child, g, h], entry);
        }
        let (name, [none, _]) = (self.atom(THEN), self.words(&[None, None]));
        let half = self.model.terms.intern(Shape::Compound(name, &[child, g, h]));
        self.model.add("rule", &[parent, e, f, half, none, none], entry)?;
        match self.halves.insert(half) {
            true => self.model.add(
                "rule",
                &[half, none, none, child, g, h],
                Entry { weight: None, ..entry },
            ),
            false => Ok(()),
        }
    }

    fn atom(&mut self, name: &str) -> Term {
        self.model.terms.intern(Shape::Atom(name))
    }

    fn way(&mut self, order: Order, is_first: bool) -> Term {
        self.atom(
            WAYS.iter().find(|it| (it.1, it.2) == (order, is_first)).expect("all have a name").0,
        )
    }

    fn words(&mut self, words: &Biterminal) -> [Term; 2] {
        words
            .each_ref()
            .map(|word| self.model.terms.intern(word.as_deref().map_or(Shape::Nil, Shape::String)))
    }
}
