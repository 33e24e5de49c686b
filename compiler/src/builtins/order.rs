//! Orders the calls of one rule so that each has its inputs, and gives each a relation.

use std::collections::BTreeSet;

use sorites_dsl::{Diagnostic, Span};
use sorites_ir::{
    Atom, Builtin, Comparison, Condition, Droppable, Operation, Pattern, Role, Rule, Sort, Var,
};

use super::call::{Call, Goal, Mode, Turn};
use super::definitions::Definitions;
use super::demand;
use crate::modes;
use crate::modes::distinct;

/// Where new terms may be built.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Growth {
    /// Every term is known from the start, so the engines can look terms up for themselves.
    Nowhere,
    Elsewhere,
    Here,
}

/// Makes each call a premise of `rule`, whose head is written at `head`. A call whose inputs nothing
/// binds is left out.
pub(crate) fn resolve(
    rule: &mut Rule,
    calls: Vec<Call>,
    growth: Growth,
    head: Span,
    definitions: &mut Definitions,
) {
    let mut order = Order::new(rule, calls, growth, head);
    while let Some((call, mode)) = order.next() {
        order.run(call, mode, definitions);
    }
    order.finish(definitions);
}

struct Order<'a> {
    rule: &'a mut Rule,
    growth: Growth,
    head: Span,
    pending: Vec<Call>,
    /// All that the rule requires, but for the pending calls.
    goals: Vec<Condition>,
    /// Terms that exist wherever the rule applies, since its premises hold them.
    held: Vec<Pattern>,
    /// Variables that get their values from a premise, or from a part of one.
    given: BTreeSet<Var>,
    /// Variables that have one value, such as `{a, b}`.
    constant: BTreeSet<Var>,
    /// Terms that the rule would build, and that must occur already.
    sought: Vec<Pattern>,
    /// The goals that ran before the first of those was sought.
    before_seeking: Option<Vec<Condition>>,
}

impl<'a> Order<'a> {
    fn new(rule: &'a mut Rule, mut pending: Vec<Call>, growth: Growth, head: Span) -> Self {
        let given: BTreeSet<_> = rule.premises().flat_map(Atom::vars).collect();
        let held = rule
            .premises()
            .flat_map(|it| &it.arguments)
            .flat_map(Pattern::subterms)
            .cloned()
            .collect();
        let mut goals = Vec::from_iter(rule.body.iter().cloned().map(Condition::Item));
        let is_computed = |var: &Var| rule.sort(*var) == Sort::Term && !given.contains(var);
        let mut kept = Vec::new();
        for condition in &rule.conditions {
            let goal = match condition {
                Condition::Match(whole, term) => Some(Goal::Term(*whole, term.clone())),
                Condition::Integers(sum, Comparison::Equal)
                    if growth == Growth::Here && condition.vars().iter().any(is_computed) =>
                {
                    Some(Goal::Equation(sum.clone()))
                }
                _ => None,
            };
            if goal.is_none() || growth == Growth::Nowhere {
                kept.push(condition.clone());
            }
            match goal {
                Some(goal) => pending.push(Call { goal, span: head }),
                None => goals.push(condition.clone()),
            }
        }
        rule.conditions = kept;
        let mut constant = BTreeSet::new();
        modes::close(&mut constant, &equalities(&goals));
        Order {
            rule,
            growth,
            head,
            pending,
            goals,
            held,
            given,
            constant,
            sought: vec![],
            before_seeking: None,
        }
    }

    /// Takes the call that runs next.
    fn next(&mut self) -> Option<(Call, Mode)> {
        let bound = modes::bound(self.rule, &self.goals);
        // An equation that has nothing to solve for is a test.
        let is_settled = |it: &mut Call| matches!(&it.goal, Goal::Equation(sum) if sum.terms.iter().all(|term| bound.contains(&term.1)));
        for call in self.pending.extract_if(.., is_settled) {
            let Goal::Equation(sum) = call.goal else { continue };
            self.goals.push(Condition::Integers(sum.clone(), Comparison::Equal));
            self.rule.conditions.push(Condition::Integers(sum, Comparison::Equal));
        }
        let ready = self
            .pending
            .iter()
            .enumerate()
            .filter_map(|(place, call)| Some((place, call.goal.mode(&bound)?)));
        let (place, mode) = ready.min_by_key(|it| it.1.turn)?;
        Some((self.pending.remove(place), mode))
    }

    fn run(&mut self, Call { goal, span }: Call, mut mode: Mode, definitions: &mut Definitions) {
        self.note_outputs(&mut mode, definitions);
        if let (Goal::Term(whole, term), Growth::Nowhere) = (&goal, self.growth) {
            return self.goals.push(Condition::Match(*whole, term.clone()));
        }
        let Mode { turn, inputs, outputs, mut operation } = mode;
        let place = definitions.place(span);
        let asked = definitions.atom(format!("demand for {}", place.text), Role::Demand, &inputs);
        if let (Operation::Not(rule), Goal::Not { calls, uses, .. }) = (&mut operation, goal) {
            let own = rule.head.vars();
            rule.conditions
                .push(Condition::Item(Atom { relation: asked.relation, ..rule.head.clone() }));
            rule.head = definitions.atom(format!("failure of {}", place.text), Role::Demand, &own);
            let growth = if self.growth == Growth::Nowhere { self.growth } else { Growth::Here };
            resolve(rule, calls, growth, span, definitions);
            definitions.errors.extend(modes::unbound(rule, &uses));
        }
        let fact =
            definitions.atom(place.text.clone(), Role::Computed, &[inputs, outputs].concat());
        let calls = demand::rule(self.rule, asked, &self.goals);
        let builtin =
            Builtin { relation: fact.relation, operation, demand: calls.clone(), calls, place };
        definitions.builtins.push((builtin, span));
        if turn == Turn::Weigh {
            return self.rule.body.push(fact);
        }
        self.goals.push(Condition::Item(fact.clone()));
        self.rule.conditions.push(Condition::Item(fact));
    }

    /// Keeps track of which terms are new. Where a term may not be, it is sought and not built.
    fn note_outputs(
        &mut self,
        Mode { turn, inputs, outputs, operation }: &mut Mode,
        definitions: &mut Definitions,
    ) {
        let is_constant = inputs.iter().all(|var| self.constant.contains(var));
        if is_constant {
            self.constant.extend(&*outputs);
        }
        if *turn == Turn::TakeApart {
            self.given.extend(&*outputs);
        }
        match operation {
            Operation::TakeApart(term) => self.held.extend(term.subterms().into_iter().cloned()),
            _ if self.growth == Growth::Here => {}
            Operation::Build(term) if !self.held.contains(term) => {
                self.before_seeking.get_or_insert_with(|| self.goals.clone());
                self.sought.push(term.clone());
                *operation = Operation::Find(term.clone());
            }
            Operation::Insert
                if !is_constant
                    && !definitions.is_demand(self.rule.head.relation)
                    && self.reaches_head(outputs[0]) =>
            {
                let name = definitions.place(self.head).text;
                let name = name.split_once('(').map_or(&*name, |it| it.0.trim_end());
                let help = format!("add `grow {name}/{}.`", self.rule.head.arguments.len());
                definitions
                    .errors
                    .push(Diagnostic::error(self.head, "this head builds a new set").help(help));
            }
            _ => {}
        }
    }

    fn reaches_head(&self, var: Var) -> bool {
        let mut aliases = BTreeSet::from([var]);
        let mut between_variables = equalities(&self.goals);
        between_variables.retain(|it| it.vars().len() == 2);
        modes::close(&mut aliases, &between_variables);
        self.rule.head.vars().iter().any(|var| aliases.contains(var))
    }

    fn finish(mut self, definitions: &mut Definitions) {
        if self.growth == Growth::Here || definitions.is_demand(self.rule.head.relation) {
            return;
        }
        let mut computed = self.computed_labels();
        computed.retain(|&var| !self.is_held(var));
        self.rule.conditions.extend(computed.iter().copied().map(Condition::Occurs));
        self.sought.extend(computed.into_iter().map(Pattern::Var));
        let goals = self.before_seeking.unwrap_or(self.goals);
        let bound = modes::bound(self.rule, &goals);
        self.sought.retain(|term| term.vars().iter().all(|var| bound.contains(var)));
        if !self.sought.is_empty() && !definitions.bounded.contains(&self.rule.head.relation) {
            let (place, vars) = (
                definitions.place(self.head),
                distinct(self.sought.iter().flat_map(Pattern::vars).collect()),
            );
            let head = definitions.atom(format!("demand for {}", place.text), Role::Demand, &vars);
            let (relation, calls) =
                (self.rule.head.relation, demand::rule(self.rule, head, &goals));
            definitions
                .droppable
                .push((Droppable { relation, calls, terms: self.sought, place }, self.head));
        }
    }

    /// Whether a premise holds the same sum as a variable does, as in `best(C + W) += ... for load(C + W)`.
    fn is_held(&self, var: Var) -> bool {
        let sums = |own: Var| {
            self.goals.iter().filter_map(move |goal| {
                let Condition::Integers(sum, Comparison::Equal) = goal else { return None };
                let others = BTreeSet::from_iter(sum.terms.iter().filter(|term| term.1 != own));
                (sum.coefficient(own) == 1).then_some((others, sum.constant))
            })
        };
        let labels = self.given.iter().filter(|&&it| self.rule.sort(it) == Sort::Term);
        labels.flat_map(|&it| sums(it)).any(|held| sums(var).any(|own| own == held))
    }

    /// Arithmetic on labels could run for ever, so what it puts in a head must occur in the model.
    fn computed_labels(&self) -> Vec<Var> {
        let sums = self.goals.iter().filter(|it| matches!(it, Condition::Integers(..)));
        let summed: BTreeSet<_> = sums.flat_map(Condition::vars).collect();
        let exported = Vec::from_iter(
            equalities(&self.goals).iter().flat_map(Condition::vars).chain(self.rule.head.vars()),
        );
        let computed =
            summed.difference(&self.given).filter(|&&var| self.rule.sort(var) == Sort::Term);
        computed.filter(|var| exported.contains(var)).copied().collect()
    }
}

fn equalities(goals: &[Condition]) -> Vec<Condition> {
    goals
        .iter()
        .filter(|it| matches!(it, Condition::Terms(_, Comparison::Equal, _)))
        .cloned()
        .collect()
}
