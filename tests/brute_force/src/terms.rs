//! Ground terms, and how written terms match them.

use std::collections::{BTreeMap, BTreeSet};

use sorites_dsl::ast::{Item, Term, TermKind};

/// A ground term or an item. The variants stand in the order in which terms compare.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Integer(i64),
    Atom(String),
    String(String),
    Compound(String, Vec<Value>),
    Set(BTreeSet<Value>),
}

impl Value {
    pub fn has_part(&self, part: &Value) -> bool {
        matches!(self, Value::Compound(_, parts) if parts.iter().any(|it| it == part || it.has_part(part)))
    }
}

/// Values by the name of a variable, or by the place of a `_`.
pub type Bindings = BTreeMap<String, Value>;

pub fn variable(term: &Term) -> Option<String> {
    match &term.kind {
        TermKind::Variable(name) => Some(name.clone()),
        TermKind::Anything => Some(term.span.start.to_string()),
        _ => None,
    }
}

pub fn parts(term: &Term) -> Vec<&Term> {
    match &term.kind {
        TermKind::Structure(item) => item.arguments.iter().collect(),
        TermKind::List(elements, tail) | TermKind::Set(elements, tail) => {
            elements.iter().chain(tail.as_deref()).collect()
        }
        TermKind::Sum(terms) => terms.iter().map(|(_, term)| term).collect(),
        _ => Vec::new(),
    }
}

pub fn item_value(item: &Item, bindings: &Bindings) -> Option<Value> {
    let arguments: Vec<_> =
        item.arguments.iter().map(|term| value(term, bindings)).collect::<Option<_>>()?;
    Some(if arguments.is_empty() {
        Value::Atom(item.name.clone())
    } else {
        Value::Compound(item.name.clone(), arguments)
    })
}

pub fn value(term: &Term, bindings: &Bindings) -> Option<Value> {
    match &term.kind {
        TermKind::Variable(_) | TermKind::Anything => bindings.get(&variable(term)?).cloned(),
        TermKind::Integer(integer) => Some(Value::Integer(*integer)),
        TermKind::String(text) => Some(Value::String(text.clone())),
        TermKind::Structure(item) => item_value(item, bindings),
        TermKind::List(elements, tail) => {
            let tail = tail
                .as_ref()
                .map_or(Some(Value::Atom("[]".into())), |tail| value(tail, bindings))?;
            elements.iter().try_rfold(tail, |rest, first| {
                Some(Value::Compound("|".into(), vec![value(first, bindings)?, rest]))
            })
        }
        TermKind::Set(elements, rest) => {
            let Value::Set(mut set) = rest
                .as_ref()
                .map_or(Some(Value::Set(BTreeSet::new())), |it| value(it, bindings))?
            else {
                return None;
            };
            let elements: Vec<_> =
                elements.iter().map(|it| value(it, bindings)).collect::<Option<_>>()?;
            elements.into_iter().all(|it| set.insert(it)).then_some(Value::Set(set))
        }
        TermKind::Sum(terms) => {
            let signed = |(sign, term): &(i64, Term)| match value(term, bindings)? {
                Value::Integer(integer) => Some(sign * integer),
                _ => None,
            };
            terms.iter().map(signed).sum::<Option<i64>>().map(Value::Integer)
        }
    }
}

/// The bindings, extended so that `term` equals `target`.
pub fn unify(term: &Term, target: &Value, bindings: &Bindings) -> Option<Bindings> {
    if !may_unify(term, target, bindings) {
        return None;
    }
    let mut bindings = bindings.clone();
    bind(term, target, &mut bindings);
    (value(term, &bindings).as_ref() == Some(target)).then_some(bindings)
}

/// False where the two plainly differ, which spares [`unify`] most of its copies.
pub fn may_unify(term: &Term, target: &Value, bindings: &Bindings) -> bool {
    match (&term.kind, target) {
        (TermKind::Variable(name), _) => bindings.get(name).is_none_or(|bound| bound == target),
        (TermKind::Structure(item), Value::Atom(name)) => item.name == *name,
        (TermKind::Structure(item), Value::Compound(name, parts)) => {
            item.name == *name
                && item
                    .arguments
                    .iter()
                    .zip(parts)
                    .all(|(term, part)| may_unify(term, part, bindings))
        }
        (TermKind::Structure(_), _) => false,
        (TermKind::Sum(_), _) => value(term, bindings).is_none_or(|sum| sum == *target),
        (TermKind::List(elements, _), Value::Compound(_, cell)) => {
            elements.first().is_some_and(|first| may_unify(first, &cell[0], bindings))
        }
        _ => true,
    }
}

/// Gives each free variable whatever stands in its place.
fn bind(term: &Term, mut target: &Value, bindings: &mut Bindings) {
    match (&term.kind, target) {
        (TermKind::Structure(item), Value::Compound(_, arguments)) => {
            item.arguments
                .iter()
                .zip(arguments)
                .for_each(|(term, argument)| bind(term, argument, bindings));
        }
        (TermKind::List(elements, tail), _) => {
            for element in elements {
                let Value::Compound(_, cell) = target else { return };
                bind(element, &cell[0], bindings);
                target = &cell[cell.len() - 1];
            }
            tail.iter().for_each(|tail| bind(tail, target, bindings));
        }
        _ => variable(term)
            .into_iter()
            .for_each(|name| _ = bindings.entry(name).or_insert_with(|| target.clone())),
    }
}
