//! The meaning of a rule file, as naively as it can be computed: every derivation, one by one.
//!
//! It works on the syntax tree. Of the compiler it takes only which variables are positions.

mod terms;

use std::collections::{BTreeMap, BTreeSet};

use sorites_compiler::{Source, check};
use sorites_dsl::ast::{
    self, Comparison, Condition, Factor, Formula, Function, Leaf, Statement, Term, TermKind,
};
use sorites_ir::Program;

use crate::terms::{Bindings, Value, item_value, may_unify, parts, unify, value, variable};

/// Each fact of a model, as text, and its weight.
type Facts = BTreeMap<String, f64>;

/// The rule, the body and the constant weight of each edge into an item.
type Edges = BTreeMap<(usize, Vec<Value>), f64>;

/// The weight of every derivation of the goal in which no item is a part of itself, and whether
/// there are others. `None` if there are too many to list.
pub fn derivations(rules_text: &str, facts: &Facts, line: &str) -> Option<(Vec<f64>, bool)> {
    let program = check(&Source::new("rules", rules_text)).expect("the rules are good").program;
    let (rules, mut start) = (parse_rules(rules_text), World::new(&program, facts, line));
    for leaf in
        rules.iter().flat_map(|rule| rule.leaves().into_iter().chain([Leaf::Item(&rule.head)]))
    {
        match leaf {
            Leaf::Item(item) => item.arguments.iter().for_each(|term| start.add_constants(term)),
            Leaf::Term(term) => start.add_constants(term),
        }
    }
    for statement in statements(rules_text) {
        if let Statement::Grow(heads) = statement {
            start.growing.extend(heads.into_iter().map(|it| it.name));
        }
    }
    // Each round takes what the last one derived to be all there is, which settles one more stratum.
    let has_negation =
        rules.iter().flat_map(|it| &it.conditions).any(|it| matches!(it, Condition::Not(..)));
    let world = loop {
        let mut world = start.clone();
        while rules
            .iter()
            .enumerate()
            .fold(false, |grew, (index, rule)| world.apply(index, rule) || grew)
        {}
        let derived = BTreeSet::from_iter(world.items.keys().cloned());
        if !has_negation || derived == start.assumed {
            break world;
        }
        start.assumed = derived;
    };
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

fn statements(text: &str) -> impl Iterator<Item = Statement> {
    sorites_dsl::load(&Source::new("rules", text), &sorites_dsl::read_utf8).statements.into_iter()
}

fn parse_rules(text: &str) -> Vec<ast::Rule> {
    statements(text)
        .filter_map(
            |statement| if let Statement::Rule(rule) = statement { Some(rule) } else { None },
        )
        .collect()
}

#[derive(Clone)]
struct World<'a> {
    program: &'a Program,
    lengths: Vec<i64>,
    /// The terms that a head may hold.
    universe: BTreeSet<Value>,
    /// The names of the heads that may hold any term.
    growing: BTreeSet<String>,
    items: BTreeMap<Value, Edges>,
    /// The items that `not` takes to be derivable.
    assumed: BTreeSet<Value>,
}

impl<'a> World<'a> {
    fn new(program: &'a Program, facts: &Facts, line: &str) -> Self {
        let mut world = World {
            program,
            lengths: vec![],
            universe: BTreeSet::new(),
            growing: BTreeSet::new(),
            items: BTreeMap::new(),
            assumed: BTreeSet::new(),
        };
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
        let body = Vec::from_iter(rule.factors.iter().filter_map(Factor::item));
        for bindings in self.solutions(index, rule) {
            let numbers = rule.factors.iter().map(|factor| match factor {
                Factor::Item(_) | Factor::Root(_) => 1.0,
                Factor::Weight(number, _) => *number,
                Factor::Computed(formula, _) => self.number(formula, &bindings),
            });
            let weight: f64 = numbers.product();
            let ground = |item| item_value(item, &bindings);
            let premises = Vec::from_iter(rule.premises().filter_map(ground));
            let Some(head) =
                ground(&rule.head).filter(|head| self.may_build(head, index, &premises))
            else {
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
            if let Condition::Member(element, _) = condition {
                solutions = self.guess(solutions, element);
            }
            let Condition::Compare(left, how, right) = condition else { continue };
            if *how == Comparison::Equal
                && solutions.iter().all(|it| value(left, it).is_some())
                && !matches!(right.kind, TermKind::Sum(_))
            {
                solutions =
                    solutions.iter().filter_map(|it| unify(right, &value(left, it)?, it)).collect();
            }
            solutions = self.guess(self.guess(solutions, left), right);
            solutions.retain(|bindings| self.holds(condition, bindings));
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
        let tests = || rule.conditions.iter().filter(|it| !matches!(it, Condition::Item(_)));
        solutions.retain(|bindings| tests().all(|condition| self.holds(condition, bindings)));
        solutions
    }

    /// For a condition whose named variables have values. An item is asked about only after `not`.
    fn holds(&self, condition: &Condition, bindings: &Bindings) -> bool {
        let values = |left, right| value(left, bindings).zip(value(right, bindings));
        match condition {
            Condition::Item(item) => {
                let pattern = Term { kind: TermKind::Structure(item.clone()), span: item.span };
                self.assumed.iter().any(|known| unify(&pattern, known, bindings).is_some())
            }
            Condition::Compare(left, how, right) => {
                values(left, right).is_some_and(|(left, right)| how.holds(left.cmp(&right)))
            }
            Condition::Member(element, set) => {
                matches!(values(element, set), Some((element, Value::Set(set))) if set.contains(&element))
            }
            Condition::Test(left, how, right, _) => {
                how.holds(self.number(left, bindings).total_cmp(&self.number(right, bindings)))
            }
            Condition::Not(condition, _) => !self.holds(condition, bindings),
        }
    }

    fn number(&self, formula: &Formula, bindings: &Bindings) -> f64 {
        match formula {
            Formula::Constant(number) => *number,
            Formula::Number(term) => match value(term, bindings) {
                Some(Value::Integer(integer)) => integer as f64,
                _ => unreachable!("the cases compute only with integers"),
            },
            Formula::Fact(fact) => item_value(fact, bindings)
                .and_then(|it| self.items.get(&it))
                .map_or(0.0, |it| it.values().sum()),
            Formula::Apply(function, operands) => {
                let [x, y] = [0, operands.len() - 1].map(|at| self.number(&operands[at], bindings));
                match function {
                    Function::Add => x + y,
                    Function::Subtract => x - y,
                    Function::Multiply => x * y,
                    Function::Divide => x / y,
                    Function::Negate => -x,
                    Function::Exp => x.exp(),
                    Function::Log => x.ln(),
                    Function::Sqrt => x.sqrt(),
                    Function::Abs => x.abs(),
                    Function::Pow => x.powf(y),
                    Function::Min => x.min(y),
                    Function::Max => x.max(y),
                }
            }
        }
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

    /// A head that does not grow may still copy a term from its body.
    fn may_build(&self, head: &Value, rule: usize, body: &[Value]) -> bool {
        let Value::Compound(name, arguments) = head else { return true };
        let columns = &self.program.relation(self.program.rules[rule].head.relation).columns;
        arguments.iter().zip(columns).all(|(argument, sort)| match sort.tape() {
            Some(tape) => self.is_position(argument, tape.0),
            None => {
                self.growing.contains(name)
                    || self.universe.contains(argument)
                    || body.iter().any(|it| it.has_part(argument))
            }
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
