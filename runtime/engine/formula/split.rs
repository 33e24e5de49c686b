//! Cuts each formula of a tensor plan into the parts that read one word at most, and an expression over those.
//!
//! In `{abs(number(A) - scale * number(B))}` the parts are `number(A)` and `scale * number(B)`. They are worked out once
//! for each token, which leaves a subtraction and an `abs` for each pair.

use std::collections::BTreeSet;

use sorites_ir::tensor::{Computed, Plan};
use sorites_ir::{
    Aggregator, Builtin, Comparison, Condition, Formula, Function, MAX_LOGARITHM, Operation, Sort,
    TapeId, Var, Weight,
};

use super::instance::{Instance, Numbers, reading};
use super::interval::Interval;
use crate::core::input::Input;
use crate::core::term::Term;
use crate::engine::ground::Ground;

/// The formulas of a plan, one for each built-in predicate.
pub(crate) struct Formulas {
    /// Each expression, with the aggregator under which its value is a weight, a score or a cost.
    pub expressions: Vec<(Expression, Aggregator)>,
    parts: Vec<Part>,
    numbers: Numbers,
}

/// A formula over parts and positions.
pub(crate) enum Expression {
    Leaf(Leaf),
    Apply(Function, Vec<Expression>),
}

/// An argument is the place of one of the predicate's inputs.
#[derive(Clone, Copy)]
pub(crate) enum Leaf {
    /// The place of a part, and the argument that is its word if it has one.
    Part(usize, Option<usize>),
    /// An argument that is a position.
    Position(usize),
}

struct Part {
    formula: Formula,
    word: Option<(Var, TapeId)>,
}

/// For each part, its value at each token of one input, or its only value. Where it has none, that is NaN.
pub(crate) struct TokenValues(pub Vec<Vec<f64>>);

fn formula_of(builtin: &Builtin) -> &Formula {
    let Operation::Weight(formula) = &builtin.operation else {
        unreachable!("a plan computes only weights")
    };
    formula
}

impl Formulas {
    /// `None` if the plan has none.
    pub fn new(plan: &Plan, ground: &Ground) -> Option<Formulas> {
        plan.formulas().next()?;
        let (program, mut parts, mut expressions) = (&ground.program, Vec::new(), Vec::new());
        for (place, builtin) in program.builtins.iter().enumerate() {
            let computed = plan.formulas().find(|it| it.builtin == place)?;
            let (formula, meaning) = reading(formula_of(builtin), program.aggregator);
            expressions
                .push((split(formula, &builtin.calls.head.vars(), computed, &mut parts), meaning));
        }
        Some(Formulas { expressions, parts, numbers: Numbers::new(program, &ground.parameters) })
    }

    fn instance<'a>(
        &'a self,
        ground: &'a Ground,
        input: &'a Input,
        bindings: &'a [Option<Term>],
    ) -> Instance<'a> {
        Instance {
            numbers: &self.numbers,
            parameters: &ground.parameters,
            symbols: input.symbols(&ground.terms),
            bindings,
        }
    }

    pub fn token_values(&self, ground: &Ground, input: &Input) -> TokenValues {
        let of_part = |Part { formula, word }: &Part| {
            let value = |bindings: &[Option<Term>]| {
                self.instance(ground, input, bindings).value(formula).unwrap_or(f64::NAN)
            };
            let Some((var, tape)) = *word else { return vec![value(&[])] };
            let mut bindings = vec![None; var.0 + 1];
            Vec::from_iter(input.sentences[tape.0].tokens.iter().map(|token| {
                bindings[var.0] = Some(token.word);
                value(&bindings)
            }))
        };
        TokenValues(self.parts.iter().map(of_part).collect())
    }

    /// The weight of one fact of a built-in predicate, if it has that fact.
    pub fn weight(
        &self,
        builtin: &Builtin,
        arguments: &[Term],
        ground: &Ground,
        input: &Input,
    ) -> Option<Weight> {
        let mut bindings = vec![None; builtin.calls.variables.len()];
        builtin
            .calls
            .head
            .vars()
            .iter()
            .zip(arguments)
            .for_each(|(var, &term)| bindings[var.0] = Some(term));
        self.instance(ground, input, &bindings).weight(formula_of(builtin), &mut Vec::new()).ok()
    }

    /// Whether every formula is sure to give a weight, whichever words and positions of an input it meets.
    pub fn cannot_fail(&self, values: &TokenValues, ground: &Ground, input: &Input) -> bool {
        self.expressions.iter().zip(&ground.program.builtins).all(
            |((expression, meaning), builtin)| {
                bounds(expression, builtin, values, input).is_some_and(
                    |Interval { least, most }| match meaning {
                        Aggregator::Sum => least >= 0.0,
                        _ => most.max(-least) <= MAX_LOGARITHM,
                    },
                )
            },
        )
    }
}

fn split(
    formula: &Formula,
    inputs: &[Var],
    computed: &Computed,
    parts: &mut Vec<Part>,
) -> Expression {
    let vars = BTreeSet::from_iter(formula.vars());
    let arguments = Vec::from_iter((0..inputs.len()).filter(|&it| vars.contains(&inputs[it])));
    let word = arguments.first().and_then(|&it| Some((inputs[it], computed.arguments[it].0?)));
    if arguments.len() == usize::from(word.is_some()) {
        parts.push(Part { formula: formula.clone(), word });
        return Expression::Leaf(Leaf::Part(parts.len() - 1, arguments.first().copied()));
    }
    match formula {
        Formula::Apply(function, operands) => Expression::Apply(
            *function,
            operands.iter().map(|it| split(it, inputs, computed, parts)).collect(),
        ),
        _ => Expression::Leaf(Leaf::Position(arguments[0])),
    }
}

fn bounds(
    expression: &Expression,
    builtin: &Builtin,
    values: &TokenValues,
    input: &Input,
) -> Option<Interval> {
    let var = |argument: usize| builtin.calls.head.vars()[argument];
    let (function, operands) = match expression {
        Expression::Leaf(Leaf::Part(part, _)) => return Interval::around(&values.0[*part]),
        Expression::Leaf(Leaf::Position(argument)) => {
            let Sort::Position(tape) = builtin.calls.sort(var(*argument)) else { return None };
            let whole = Interval::around(&[0.0, input.lengths[tape.0] as f64])?;
            return raised(whole, builtin, &[(1, var(*argument))]);
        }
        Expression::Apply(function, operands) => (*function, operands),
    };
    let of = |place: usize| {
        operands.get(place).map_or(Some(Interval::ZERO), |it| bounds(it, builtin, values, input))
    };
    let own = Interval::apply(function, of(0)?, of(1)?)?;
    match (function, &operands[..]) {
        (
            Function::Subtract,
            &[Expression::Leaf(Leaf::Position(end)), Expression::Leaf(Leaf::Position(start))],
        ) => raised(own, builtin, &[(1, var(end)), (-1, var(start))]),
        _ => Some(own),
    }
}

/// The bounds of a sum of positions, with any lower bound that the predicate's demand gives it. That shows, say, that
/// `J - I` is not zero.
fn raised(bounds: Interval, builtin: &Builtin, terms: &[(i64, Var)]) -> Option<Interval> {
    let limits = builtin.demand.conditions.iter().filter_map(|condition| match condition {
        Condition::Integers(sum, Comparison::AtLeast)
            if sum.terms.len() == terms.len() && terms.iter().all(|it| sum.terms.contains(it)) =>
        {
            Some(-sum.constant as f64)
        }
        _ => None,
    });
    Interval::around(&[limits.fold(bounds.least, f64::max), bounds.most])
}
