//! A call of a built-in predicate, before it is known which of its variables are inputs.

use std::collections::BTreeSet;

use sorites_dsl::Span;
use sorites_ir::{Comparison, Formula, Linear, Operation, Pattern, Rule, Var};

use crate::modes::distinct;

/// A goal and where it is written.
#[derive(Clone)]
pub(crate) struct Call {
    pub goal: Goal,
    pub span: Span,
}

/// A part of a rule that is computed.
#[derive(Clone)]
pub(crate) enum Goal {
    Weight(Formula),
    Test(Formula, Comparison, Formula),
    /// The rule has variables of its own, which are written at `uses`. Those of its head stand for `inputs`.
    Not {
        inputs: Vec<Var>,
        rule: Rule,
        calls: Vec<Call>,
        uses: Vec<Vec<Span>>,
    },
    /// The variable is the term.
    Term(Var, Pattern),
    /// The sum is zero.
    Equation(Linear),
    Empty(Var),
    /// `set` is `{element|rest}`.
    Set {
        set: Var,
        element: Var,
        rest: Var,
    },
    Member {
        set: Var,
        element: Var,
    },
}

/// One way to run a goal.
pub(super) struct Mode {
    pub turn: Turn,
    pub inputs: Vec<Var>,
    pub outputs: Vec<Var>,
    pub operation: Operation,
}

/// Of the goals that can run, one with the earliest turn does. So no term is built, and no weight
/// computed, where a test would have failed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Turn {
    TakeApart,
    Test,
    Build,
    Weigh,
}

impl Goal {
    /// How it can run once these variables have values, if it can.
    pub(super) fn mode(&self, bound: &BTreeSet<Var>) -> Option<Mode> {
        let (turn, inputs, outputs, operation) = match self {
            Goal::Weight(formula) => {
                (Turn::Weigh, distinct(formula.vars()), vec![], Operation::Weight(formula.clone()))
            }
            Goal::Test(left, how, right) => {
                let operation = Operation::Test(left.clone(), *how, right.clone());
                (Turn::Test, distinct([left.vars(), right.vars()].concat()), vec![], operation)
            }
            Goal::Not { inputs, rule, .. } => {
                (Turn::Test, inputs.clone(), vec![], Operation::Not(rule.clone()))
            }
            Goal::Term(whole, term) if bound.contains(whole) => (
                Turn::TakeApart,
                vec![*whole],
                distinct(term.vars()),
                Operation::TakeApart(term.clone()),
            ),
            Goal::Term(whole, term) => {
                (Turn::Build, distinct(term.vars()), vec![*whole], Operation::Build(term.clone()))
            }
            Goal::Equation(sum) => {
                let &(coefficient, var) = sum.terms.iter().find(|term| !bound.contains(&term.1))?;
                let mut rest = sum.clone();
                rest.add(-coefficient, var);
                (
                    Turn::Build,
                    rest.terms.iter().map(|it| it.1).collect(),
                    vec![var],
                    Operation::Solve(coefficient, rest),
                )
            }
            &Goal::Empty(set) => (Turn::TakeApart, vec![], vec![set], Operation::Empty),
            &Goal::Set { set, element, rest } if bound.contains(&set) => {
                (Turn::TakeApart, vec![set], vec![element, rest], Operation::Remove)
            }
            &Goal::Set { set, element, rest } => {
                (Turn::Build, vec![element, rest], vec![set], Operation::Insert)
            }
            &Goal::Member { set, element } => {
                (Turn::TakeApart, vec![set], vec![element], Operation::Element)
            }
        };
        inputs.iter().all(|var| bound.contains(var)).then_some(Mode {
            turn,
            inputs,
            outputs,
            operation,
        })
    }
}
