//! The meaning of a rule file, as naively as it can be computed: every derivation, one by one.
//!
//! It works on the syntax tree. Of the compiler it takes only which variables are positions.

use std::collections::{BTreeMap, BTreeSet};

use sorites_compiler::{Source, check};
use sorites_dsl::ast::{self, Condition, Factor, Item, Statement, Term, TermKind};
use sorites_ir::Program;

/// Each fact of a model, as text, and its weight.
type Facts = BTreeMap<String, f64>;

/// A ground term or an item. The variants stand in the order in which terms compare.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Value {
    Integer(i64),
    Atom(String),
    String(String),
    Compound(String, Vec<Value>),
}

/// Values by the name of a variable, or by the place of a `_`.
type Bindings = BTreeMap<String, Value>;

/// The rule, the body and the constant weight of each edge into an item.
type Edges = BTreeMap<(usize, Vec<Value>), f64>;

/// The weight of every derivation of the goal in which no item is a part of itself, and whether
/// there are others. `None` if there are too many to list.
pub fn derivations(rules: &str, facts: &Facts, line: &str) -> Option<(Vec<f64>, bool)> {
    let program = check(&Source::new("rules", rules)).expect("the rules are good").program;
    let mut world = World::new(&program, facts, line);
    let rules = parse_rules(rules);
    for rule in &rules {
        let compared = rule.conditions.iter().flat_map(|condition| match condition {
            Condition::Compare(left, _, right) => vec![left, right],
            Condition::Item(_) => vec![],
        });
        rule.premises()
            .chain([&rule.head])
            .flat_map(|item| &item.arguments)
            .chain(compared)
            .for_each(|term| world.add_constants(term));
    }
    while rules
        .iter()
        .enumerate()
        .fold(false, |grew, (index, rule)| world.apply(index, rule) || grew)
    {}
    let (goal, mut is_cyclic) = (Value::Atom("goal".into()), false);
    let weights = if world.items.contains_key(&goal) {
        world.enumerate(&goal, &mut vec![], &mut is_cyclic, &mut 200_000)?
    } else {
        vec![]
    };
    Some((weights, is_cyclic))
}

/// Each word, with the place after it and after any bracket that it opens.
fn tokens(sentence: &str) -> Vec<(Value, i64)> {
    let (mut tokens, mut open) = (Vec::<(Value, i64)>::new(), Vec::new());
    for piece in sentence.replace('(', " ( ").replace(')', " ) ").split_whitespace() {
        let count = tokens.len();
        match piece {
            "(" => open.push(count - 1),
            ")" => tokens[open.pop().expect("it is balanced")].1 = count as i64,
            word => tokens.push((Value::String(word.into()), count as i64 + 1)),
        }
    }
    tokens
}

fn parse_rules(text: &str) -> Vec<ast::Rule> {
    let statements = sorites_dsl::load(&Source::new("rules", text), &sorites_dsl::read_utf8)
        .statements
        .into_iter();
    statements
        .filter_map(
            |statement| if let Statement::Rule(rule) = statement { Some(rule) } else { None },
        )
        .collect()
}

struct World<'a> {
    program: &'a Program,
    lengths: Vec<i64>,
    /// The terms that a head may hold.
    universe: BTreeSet<Value>,
    items: BTreeMap<Value, Edges>,
}

impl<'a> World<'a> {
    fn new(program: &'a Program, facts: &Facts, line: &str) -> Self {
        let mut world =
            World { program, lengths: vec![], universe: BTreeSet::new(), items: BTreeMap::new() };
        for (fact, &weight) in facts {
            let fact = parse_rules(&format!("{fact}.")).remove(0).head;
            fact.arguments.iter().for_each(|term| world.add_constants(term));
            if weight > 0.0 {
                world.add_axiom(
                    item_value(&fact, &Bindings::new()).expect("a fact is ground"),
                    weight,
                );
            }
        }
        for (tape, sentence) in program.tapes.iter().zip(line.split("|||")) {
            let name = |relation| program.relation(relation).name.clone();
            let (words, ends): (Vec<_>, Vec<_>) = tokens(sentence).into_iter().unzip();
            for ((word, end), at) in words.iter().zip(ends).zip(0..) {
                let arguments = vec![word.clone(), Value::Integer(at), Value::Integer(end)];
                world.add_axiom(Value::Compound(name(tape.token), arguments), 1.0);
            }
            world.add_axiom(
                Value::Compound(name(tape.end), vec![Value::Integer(words.len() as i64)]),
                1.0,
            );
            world.lengths.push(words.len() as i64);
            world.universe.extend(words);
        }
        for (scored, field) in
            program.scored.iter().zip(line.split("|||").skip(program.tapes.len()))
        {
            for (pair, weight) in field
                .split_whitespace()
                .filter_map(|it| it.split_once(':'))
                .filter(|it| it.1 != "0.0")
            {
                let positions =
                    pair.split('-').map(|at| Value::Integer(at.parse().expect("it is a position")));
                let item = Value::Compound(
                    program.relation(scored.relation).name.clone(),
                    positions.collect(),
                );
                world.add_axiom(item, weight.parse().expect("it is a weight"));
            }
        }
        world
    }

    fn add_axiom(&mut self, item: Value, weight: f64) {
        self.items.insert(item, Edges::from([((0, vec![]), weight)]));
    }

    fn add_constants(&mut self, term: &Term) {
        let mut pending = Vec::from_iter(value(term, &Bindings::new()));
        while let Some(constant) = pending.pop() {
            if let Value::Compound(_, parts) = &constant {
                pending.extend(parts.clone());
            }
            self.universe.insert(constant);
        }
        if !matches!(term.kind, TermKind::Sum(_)) {
            parts(term).into_iter().for_each(|part| self.add_constants(part));
        }
    }

    /// Adds every edge of the rule among the known items, and says whether any is new.
    fn apply(&mut self, index: usize, rule: &ast::Rule) -> bool {
        let before: usize = self.items.values().map(Edges::len).sum();
        let (mut body, mut weight) = (Vec::new(), 1.0);
        for factor in &rule.factors {
            match factor {
                Factor::Item(item) => body.push(item),
                Factor::Root(_) => unreachable!("only estimates take roots"),
                Factor::Weight(factor, _) => weight *= factor,
            }
        }
        for bindings in self.solutions(index, rule) {
            let ground = |item| item_value(item, &bindings);
            let Some(head) = ground(&rule.head).filter(|head| self.may_build(head, index)) else {
                continue;
            };
            // What is only true or false has one derivation, however it is derived.
            let edge = (
                if rule.factors.is_empty() { 0 } else { index },
                body.iter().filter_map(|item| ground(item)).collect(),
            );
            self.items.entry(head).or_default().insert(edge, weight);
        }
        self.items.values().map(Edges::len).sum::<usize>() > before
    }

    fn solutions(&self, index: usize, rule: &ast::Rule) -> Vec<Bindings> {
        let mut solutions = vec![Bindings::new()];
        for item in rule.premises() {
            // A sum cannot be matched, so its variables are guessed.
            let sums = item.arguments.iter().filter(|term| matches!(term.kind, TermKind::Sum(_)));
            solutions = sums.fold(solutions, |solutions, sum| self.guess(solutions, sum));
            let pattern = Term { kind: TermKind::Structure(item.clone()), span: item.span };
            let known = Vec::from_iter(
                self.items.keys().filter(|it| may_unify(&pattern, it, &Bindings::new())),
            );
            let pairs = solutions
                .iter()
                .flat_map(|bindings| known.iter().map(move |known| (bindings, known)));
            solutions =
                pairs.filter_map(|(bindings, known)| unify(&pattern, known, bindings)).collect();
        }
        for condition in &rule.conditions {
            let Condition::Compare(left, how, right) = condition else { continue };
            solutions = self.guess(self.guess(solutions, left), right);
            solutions.retain(|b| {
                value(left, b)
                    .zip(value(right, b))
                    .is_some_and(|(left, right)| how.holds(left.cmp(&right)))
            });
        }
        solutions = rule
            .head
            .arguments
            .iter()
            .fold(solutions, |solutions, term| self.guess(solutions, term));
        for variable in &self.program.rules[index].variables {
            let Some(tape) = variable.1.tape() else { continue };
            solutions.retain(|bindings| {
                bindings.get(&variable.0).is_none_or(|at| self.is_position(at, tape.0))
            });
        }
        solutions
    }

    /// Gives the free variables of `term` every value that they could have.
    fn guess(&self, solutions: Vec<Bindings>, term: &Term) -> Vec<Bindings> {
        let Some(name) = variable(term) else {
            return parts(term)
                .into_iter()
                .fold(solutions, |solutions, part| self.guess(solutions, part));
        };
        if solutions.iter().all(|bindings| bindings.contains_key(&name)) {
            return solutions;
        }
        let values: BTreeSet<_> =
            self.universe.iter().cloned().chain((-6..=6).map(Value::Integer)).collect();
        solutions
            .iter()
            .flat_map(|bindings| values.iter().filter_map(|guess| unify(term, guess, bindings)))
            .collect()
    }

    fn is_position(&self, value: &Value, tape: usize) -> bool {
        matches!(value, Value::Integer(at) if (0..=self.lengths[tape]).contains(at))
    }

    fn may_build(&self, head: &Value, rule: usize) -> bool {
        let Value::Compound(_, arguments) = head else { return true };
        let columns = &self.program.relation(self.program.rules[rule].head.relation).columns;
        arguments.iter().zip(columns).all(|(argument, sort)| match sort.tape() {
            Some(tape) => self.is_position(argument, tape.0),
            None => self.universe.contains(argument),
        })
    }

    fn enumerate<'v>(
        &'v self,
        item: &'v Value,
        path: &mut Vec<&'v Value>,
        is_cyclic: &mut bool,
        budget: &mut usize,
    ) -> Option<Vec<f64>> {
        if path.contains(&item) {
            *is_cyclic = true;
            return Some(Vec::new());
        }
        path.push(item);
        let mut weights = Vec::new();
        for ((_, body), &weight) in &self.items[item] {
            let mut products = vec![weight];
            for premise in body {
                let factors = self.enumerate(premise, path, is_cyclic, budget)?;
                *budget = budget.checked_sub(1 + products.len() * factors.len())?;
                products = products
                    .iter()
                    .flat_map(|product| factors.iter().map(move |factor| product * factor))
                    .collect();
            }
            weights.extend(products);
        }
        path.pop();
        Some(weights)
    }
}

fn variable(term: &Term) -> Option<String> {
    match &term.kind {
        TermKind::Variable(name) => Some(name.clone()),
        TermKind::Anything => Some(term.span.start.to_string()),
        _ => None,
    }
}

fn parts(term: &Term) -> Vec<&Term> {
    match &term.kind {
        TermKind::Structure(item) => item.arguments.iter().collect(),
        TermKind::List(elements, tail) => elements.iter().chain(tail.as_deref()).collect(),
        TermKind::Sum(terms) => terms.iter().map(|(_, term)| term).collect(),
        _ => Vec::new(),
    }
}

fn item_value(item: &Item, bindings: &Bindings) -> Option<Value> {
    let arguments: Vec<_> =
        item.arguments.iter().map(|term| value(term, bindings)).collect::<Option<_>>()?;
    Some(if arguments.is_empty() {
        Value::Atom(item.name.clone())
    } else {
        Value::Compound(item.name.clone(), arguments)
    })
}

fn value(term: &Term, bindings: &Bindings) -> Option<Value> {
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
fn unify(term: &Term, target: &Value, bindings: &Bindings) -> Option<Bindings> {
    if !may_unify(term, target, bindings) {
        return None;
    }
    let mut bindings = bindings.clone();
    bind(term, target, &mut bindings);
    (value(term, &bindings).as_ref() == Some(target)).then_some(bindings)
}

/// False where the two plainly differ, which spares [`unify`] most of its copies.
fn may_unify(term: &Term, target: &Value, bindings: &Bindings) -> bool {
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
