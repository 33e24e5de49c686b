//! Lowers braces, `not` and sets to calls of built-in predicates.

use std::collections::BTreeSet;

use sorites_dsl::ast::{self, Leaf, Term};
use sorites_dsl::{Diagnostic, Span};
use sorites_ir::{Atom, Formula, Pattern, RelationId, Rule, Sort, Var, Weight};

use super::Lowering;
use crate::builtins::{Call, Goal};
use crate::check::relations::signature;

impl Lowering<'_> {
    pub(super) fn call(&mut self, goal: Goal, span: Span) {
        let Some(calls) = &mut self.calls else {
            let error =
                Diagnostic::error(span, "only an inference rule can have braces, `not` or `in`");
            if self.out.last().is_none_or(|last| last.span != span) {
                self.out.push(error.help("derive a relation with such a rule, and use that here"));
            }
            return;
        };
        calls.push(Call { goal, span });
    }

    pub(super) fn formula(&mut self, formula: &ast::Formula) -> Formula {
        match formula {
            ast::Formula::Constant(number) => Formula::Constant(*number),
            ast::Formula::Number(term) => Formula::Number(self.named(term)),
            ast::Formula::Apply(function, operands) => {
                Formula::Apply(*function, operands.iter().map(|it| self.formula(it)).collect())
            }
            ast::Formula::Fact(item) => {
                let atom = self.atom(item);
                if !self.relations[atom.relation].role.has_facts() {
                    let error = Diagnostic::error(
                        item.span,
                        format!("`{}` cannot stand in braces", signature(item)),
                    );
                    self.out.push(error.help("braces read only facts of the model or the example, and posteriors; make this a factor of its own"));
                }
                Formula::Fact(atom)
            }
        }
    }

    /// A variable that equals `term`.
    fn named(&mut self, term: &Term) -> Var {
        let pattern = self.pattern(term);
        self.name(pattern)
    }

    /// A variable for the set that has `elements` besides those of `rest`.
    pub(super) fn set(&mut self, elements: &[Term], rest: Option<&Term>, span: Span) -> Var {
        let elements = Vec::from_iter(elements.iter().map(|it| self.named(it)));
        let mut rest = rest.map(|it| self.named(it)).unwrap_or_else(|| {
            let empty = self.fresh_variable(Sort::Term);
            self.call(Goal::Empty(empty), span);
            empty
        });
        for element in elements.into_iter().rev() {
            let set = self.fresh_variable(Sort::Term);
            self.call(Goal::Set { set, element, rest }, span);
            rest = set;
        }
        rest
    }

    pub(super) fn member(&mut self, element: &Term, set: &Term) {
        let span = Span { end: set.span.end, ..element.span };
        let goal = Goal::Member { element: self.named(element), set: self.named(set) };
        self.call(goal, span);
    }

    /// The condition becomes a rule of its own, so that each `_` in it stands for any term at all.
    pub(super) fn negation(&mut self, condition: &ast::Condition, span: Span) {
        let written = Vec::from_iter(condition.leaves().into_iter().flat_map(Leaf::variables));
        let mut inner = Lowering {
            calls: Some(Vec::new()),
            ..Lowering::new(self.relations, self.scope, self.out)
        };
        let names = BTreeSet::from_iter(written.iter().map(|it| it.0));
        let arguments = names.iter().map(|name| Pattern::Var(inner.variable(name, span))).collect();
        inner.condition(condition);
        let Lowering { conditions, variables, calls, uses, .. } = inner;
        // The head gets its relation when the call is resolved.
        let head = Atom { relation: RelationId(0), arguments };
        let rule = Rule { head, weight: Weight::ONE, body: Vec::new(), conditions, variables };

        written.iter().for_each(|&(name, span)| _ = self.variable(name, span));
        let is_named = |name: &&str| self.variables.iter().position(|it| it.0 == *name).map(Var);
        let inputs = names.iter().filter_map(is_named).collect();
        self.call(Goal::Not { inputs, rule, calls: calls.unwrap_or_default(), uses }, span);
    }
}
