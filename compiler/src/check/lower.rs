//! Puts one statement into the normal form of [`Rule`].

use std::collections::BTreeSet;

use sorites_dsl::ast::{self, Factor, Item, Term, TermKind};
use sorites_dsl::{Diagnostic, Span};
use sorites_ir::{Atom, Comparison, Condition, Linear, Pattern, Rule, Sort, Var, Variable};

use super::modes;
use super::numbers;
use super::relations::Relations;
use super::sorts::Scope;

/// The variables of one statement, and the conditions that its terms have given rise to.
pub(super) struct Lowering<'a> {
    pub relations: &'a Relations,
    pub out: &'a mut Vec<Diagnostic>,
    pub variables: Vec<Variable>,
    pub conditions: Vec<Condition>,
    /// Where each variable is written. One that the normal form made up is written nowhere.
    pub uses: Vec<Vec<Span>>,
    scope: &'a Scope,
}

impl<'a> Lowering<'a> {
    pub fn new(relations: &'a Relations, scope: &'a Scope, out: &'a mut Vec<Diagnostic>) -> Self {
        Lowering { relations, scope, out, variables: vec![], uses: vec![], conditions: vec![] }
    }

    pub fn rule(mut self, rule: &ast::Rule) -> Rule {
        let mut head = self.atom(&rule.head);
        for argument in head.arguments.iter_mut().filter(|argument| !argument.is_flat()) {
            *argument = Pattern::Var(self.name(argument.clone()));
        }
        let mut rule = self.with_body(head, rule);
        bound_computed_labels(&mut rule);
        rule
    }

    /// Lowers the body of `rule` under a head that is already lowered.
    pub fn with_body(mut self, head: Atom, rule: &ast::Rule) -> Rule {
        let rule = self.body(head, rule);
        self.out.extend(modes::unbound(&rule, &self.uses));
        rule
    }

    /// The same, whether or not the body binds the variables.
    pub fn body(&mut self, head: Atom, rule: &ast::Rule) -> Rule {
        let weight = numbers::constant(rule, self.out);
        let body =
            rule.factors.iter().filter_map(Factor::item).map(|item| self.atom(item)).collect();
        for condition in &rule.conditions {
            let condition = match condition {
                ast::Condition::Item(item) => Condition::Item(self.atom(item)),
                ast::Condition::Compare(left, how, right) => self.comparison(left, *how, right),
            };
            self.conditions.push(condition);
        }
        let (conditions, variables) = (self.conditions.clone(), self.variables.clone());
        Rule { head, weight, body, conditions, variables }
    }

    pub fn atom(&mut self, item: &Item) -> Atom {
        let relation = self.relations.id(item);
        let arguments = item.arguments.iter().zip(&self.relations[relation].columns);
        let arguments = arguments.map(|(term, &sort)| match (&term.kind, sort) {
            (TermKind::Variable(_), _) | (_, Sort::Term) => self.pattern(term),
            (TermKind::Anything, _) => Pattern::Var(self.anonymous(sort, term.span)),
            _ => Pattern::Var(self.computed(term, sort)),
        });
        Atom { relation, arguments: arguments.collect() }
    }

    pub fn pattern(&mut self, term: &Term) -> Pattern {
        match &term.kind {
            TermKind::Anything => Pattern::Var(self.anonymous(Sort::Term, term.span)),
            TermKind::Variable(name) => Pattern::Var(self.variable(name, term.span)),
            TermKind::Integer(value) => Pattern::Integer(*value),
            TermKind::String(text) => Pattern::String(text.clone()),
            TermKind::Sum(_) => Pattern::Var(self.computed(term, Sort::Term)),
            TermKind::Structure(Item { name, arguments, .. }) => match arguments.is_empty() {
                true => Pattern::Atom(name.clone()),
                false => Pattern::Compound(name.clone(), self.patterns(arguments)),
            },
            TermKind::List(elements, tail) => {
                let elements = self.patterns(elements);
                let tail = tail.as_ref().map_or(Pattern::Nil, |tail| self.pattern(tail));
                elements
                    .into_iter()
                    .rfold(tail, |rest, first| Pattern::Cons(Box::new([first, rest])))
            }
        }
    }

    fn patterns(&mut self, terms: &[Term]) -> Vec<Pattern> {
        terms.iter().map(|term| self.pattern(term)).collect()
    }

    /// Adds `sign` times `term` to `sum`.
    pub fn add(&mut self, sum: &mut Linear, sign: i64, term: &Term) {
        match &term.kind {
            TermKind::Integer(value) => sum.constant += sign * value,
            TermKind::Variable(name) => sum.add(sign, self.variable(name, term.span)),
            TermKind::Sum(terms) => {
                terms.iter().for_each(|(by, term)| self.add(sum, sign * by, term))
            }
            _ => {
                let error = Diagnostic::error(term.span, "expected a position or an integer");
                let help = "only variables, integers and their sums can stand here; check the order of the arguments";
                self.out.push(error.help(help));
            }
        }
    }

    fn comparison(&mut self, left: &Term, how: Comparison, right: &Term) -> Condition {
        if self.is_arithmetic(left) || self.is_arithmetic(right) {
            let mut difference = Linear::default();
            self.add(&mut difference, 1, left);
            self.add(&mut difference, -1, right);
            return Condition::Integers(difference, how);
        }
        let span = Span { end: right.span.end, ..left.span };
        match (self.pattern(left), self.pattern(right)) {
            (left, right) if left.is_flat() && right.is_flat() => {
                Condition::Terms(left, how, right)
            }
            (whole, parts) | (parts, whole) if !parts.is_flat() => {
                if how != Comparison::Equal {
                    let error = Diagnostic::error(span, "only `=` can take a term apart");
                    self.out.push(error.help("bind the parts with `=`, and compare those"));
                }
                Condition::Match(self.name(whole), parts)
            }
            _ => unreachable!("one side is not flat"),
        }
    }

    pub fn is_arithmetic(&self, term: &Term) -> bool {
        match &term.kind {
            TermKind::Variable(name) => self.scope.contains_key(name),
            kind => matches!(kind, TermKind::Sum(_)),
        }
    }

    /// A variable that equals `pattern`.
    fn name(&mut self, pattern: Pattern) -> Var {
        pattern.var().unwrap_or_else(|| {
            let var = self.fresh_variable(Sort::Term);
            self.conditions.push(match pattern.is_flat() {
                true => Condition::Terms(Pattern::Var(var), Comparison::Equal, pattern),
                false => Condition::Match(var, pattern),
            });
            var
        })
    }

    /// A variable that equals the integer expression `term`.
    fn computed(&mut self, term: &Term, sort: Sort) -> Var {
        let var = self.fresh_variable(sort);
        let mut difference = Linear { terms: vec![(1, var)], constant: 0 };
        self.add(&mut difference, -1, term);
        self.conditions.push(Condition::Integers(difference, Comparison::Equal));
        var
    }

    fn variable(&mut self, name: &str, span: Span) -> Var {
        let known = self.variables.iter().position(|variable| variable.0 == name).map(Var);
        let sort = self.scope.get(name).map_or(Sort::Term, |&(tape, _)| Sort::Position(tape));
        let var = known.unwrap_or_else(|| self.declare(name.to_string(), sort));
        self.uses[var.0].push(span);
        var
    }

    fn anonymous(&mut self, sort: Sort, span: Span) -> Var {
        let var = self.declare("_".to_string(), sort);
        self.uses[var.0].push(span);
        var
    }

    fn fresh_variable(&mut self, sort: Sort) -> Var {
        self.uses.push(Vec::new());
        Variable::fresh(&mut self.variables, sort)
    }

    fn declare(&mut self, name: String, sort: Sort) -> Var {
        self.variables.push(Variable(name, sort));
        self.uses.push(Vec::new());
        Var(self.variables.len() - 1)
    }
}

/// Arithmetic on labels could run for ever, so what it puts in a head must occur in the model.
fn bound_computed_labels(rule: &mut Rule) {
    let given: BTreeSet<_> = rule.premises().flat_map(Atom::vars).collect();
    let sums = rule.conditions.iter().filter(|c| matches!(c, Condition::Integers(..)));
    let summed: BTreeSet<_> = sums.flat_map(Condition::vars).collect();
    let computed = summed.difference(&given).filter(|&&var| rule.sort(var) == Sort::Term);
    let aliases =
        rule.conditions.iter().filter(|c| matches!(c, Condition::Terms(_, Comparison::Equal, _)));
    let exported: Vec<_> = aliases.flat_map(Condition::vars).chain(rule.head.vars()).collect();
    let bounded: Vec<_> = computed.filter(|var| exported.contains(var)).copied().collect();
    rule.conditions.extend(bounded.into_iter().map(Condition::Occurs));
}
