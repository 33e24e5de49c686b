//! Puts one statement into the normal form of [`Rule`].

mod calls;

use sorites_dsl::ast::{self, Factor, Item, Term, TermKind};
use sorites_dsl::{Diagnostic, Span};
use sorites_ir::{Atom, Comparison, Condition, Linear, Pattern, Rule, Sort, Var, Variable};

use super::numbers;
use super::relations::Relations;
use super::sorts::Scope;
use crate::builtins::{self, Call, Definitions, Goal, Growth};
use crate::modes;

/// The variables of one statement, and the conditions that its terms have given rise to.
pub(super) struct Lowering<'a> {
    pub relations: &'a Relations,
    pub out: &'a mut Vec<Diagnostic>,
    pub variables: Vec<Variable>,
    pub conditions: Vec<Condition>,
    /// Where each variable is written. One that the normal form made up is written nowhere.
    pub uses: Vec<Vec<Span>>,
    scope: &'a Scope,
    /// Its calls of built-in predicates. Only an inference rule may have any.
    calls: Option<Vec<Call>>,
}

impl<'a> Lowering<'a> {
    pub fn new(relations: &'a Relations, scope: &'a Scope, out: &'a mut Vec<Diagnostic>) -> Self {
        Lowering {
            relations,
            scope,
            out,
            variables: vec![],
            uses: vec![],
            conditions: vec![],
            calls: None,
        }
    }

    pub fn rule(mut self, rule: &ast::Rule, growth: Growth, definitions: &mut Definitions) -> Rule {
        self.calls = Some(Vec::new());
        let mut head = self.atom(&rule.head);
        for argument in head.arguments.iter_mut().filter(|argument| !argument.is_flat()) {
            *argument = Pattern::Var(self.name(argument.clone()));
        }
        let mut lowered = self.body(head, rule);
        builtins::resolve(
            &mut lowered,
            self.calls.unwrap_or_default(),
            growth,
            rule.head.span,
            definitions,
        );
        self.out.extend(modes::unbound(&lowered, &self.uses));
        lowered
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
        for factor in &rule.factors {
            if let Factor::Computed(formula, span) = factor {
                let formula = self.formula(formula);
                self.call(Goal::Weight(formula), *span);
            }
        }
        rule.conditions.iter().for_each(|condition| self.condition(condition));
        let (conditions, variables) = (self.conditions.clone(), self.variables.clone());
        Rule { head, weight, body, conditions, variables }
    }

    fn condition(&mut self, condition: &ast::Condition) {
        let condition = match condition {
            ast::Condition::Item(item) => Condition::Item(self.atom(item)),
            ast::Condition::Compare(left, how, right) => self.comparison(left, *how, right),
            ast::Condition::Member(element, set) => return self.member(element, set),
            ast::Condition::Test(left, how, right, span) => {
                let goal = Goal::Test(self.formula(left), *how, self.formula(right));
                return self.call(goal, *span);
            }
            ast::Condition::Not(condition, span) => return self.negation(condition, *span),
        };
        self.conditions.push(condition);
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
            TermKind::Set(elements, rest) => {
                Pattern::Var(self.set(elements, rest.as_deref(), term.span))
            }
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
