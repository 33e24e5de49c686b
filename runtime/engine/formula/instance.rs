//! Evaluates what stands in braces, and differentiates it by the facts that it reads.

use sorites_ir::{Aggregator, Comparison, Formula, Function, MAX_LOGARITHM, Program, Weight};

use crate::core::items::{ItemId, Items};
use crate::core::term::{Shape, Symbols, Term};
use crate::engine::ground::Parameters;

/// The facts that the braces of a program read, so that each can be found by its arguments.
pub(crate) struct Numbers {
    aggregator: Aggregator,
    index: Items,
    /// For each item of the index.
    facts: Vec<ItemId>,
}

/// Why a formula has no value.
pub(crate) enum Failure {
    /// It reads a score or a cost that is not given. The rule then does not apply, as with any other factor.
    Absent,
    /// The cause, which follows the text of the braces in a message.
    Invalid(String),
}

/// A formula with values for its variables.
pub(crate) struct Instance<'a> {
    pub numbers: &'a Numbers,
    pub parameters: &'a Parameters,
    pub symbols: Symbols<'a>,
    pub bindings: &'a [Option<Term>],
}

impl Numbers {
    pub fn new(program: &Program, parameters: &Parameters) -> Self {
        let (mut index, mut facts) = (Items::default(), Vec::new());
        for relation in
            std::collections::BTreeSet::from_iter(program.facts_in_braces().map(|it| it.relation))
        {
            for (fact, arguments) in parameters.of(relation) {
                index.insert(relation, arguments);
                facts.push(fact);
            }
        }
        Numbers { aggregator: program.aggregator, index, facts }
    }
}

impl Instance<'_> {
    /// The number that a fact is written with, and its derivative by the fact's log weight.
    fn of(&self, fact: ItemId) -> (f64, f64) {
        match self.numbers.aggregator {
            Aggregator::Sum => {
                (self.parameters.weights[fact.index()], self.parameters.weights[fact.index()])
            }
            Aggregator::Max => (self.parameters.log_weight(fact), 1.0),
            Aggregator::Min => (0.0 - self.parameters.log_weight(fact), -1.0),
        }
    }

    /// The weight that a formula stands for. `derivatives` gets that of its logarithm by the log
    /// weight of each fact that it reads.
    pub fn weight(
        &self,
        formula: &Formula,
        derivatives: &mut Vec<(ItemId, f64)>,
    ) -> Result<Weight, Failure> {
        let (formula, meaning) = reading(formula, self.numbers.aggregator);
        let number = self.value(formula)?;
        let (log_weight, noun) = (meaning.log_weight(number), self.numbers.aggregator.noun());
        let (weight, slope) = match meaning {
            _ if log_weight == f64::NEG_INFINITY => return Err(Failure::Absent),
            _ if number.is_nan() => return Err(Failure::Invalid("is not a number".into())),
            _ if log_weight == f64::INFINITY => {
                return Err(Failure::Invalid(format!("gives an infinite {noun}")));
            }
            Aggregator::Sum if number < 0.0 => {
                return Err(Failure::Invalid(format!("gives the negative weight {number}")));
            }
            Aggregator::Sum => (Weight::Plain(number), number.recip()),
            _ if number.abs() > MAX_LOGARITHM => {
                return Err(Failure::Invalid(format!(
                    "reaches {number:e}, which is not within ±{MAX_LOGARITHM:e}"
                )));
            }
            _ => (Weight::Log(log_weight), meaning.log_weight(1.0)),
        };
        if !self.numbers.facts.is_empty() {
            self.differentiate(formula, slope, derivatives)?;
        }
        Ok(weight)
    }

    pub fn holds(&self, left: &Formula, how: Comparison, right: &Formula) -> Result<bool, Failure> {
        let ordering = self.value(left)?.partial_cmp(&self.value(right)?);
        ordering
            .map(|it| how.holds(it))
            .ok_or_else(|| Failure::Invalid("compares what is not a number".into()))
    }

    pub(super) fn value(&self, formula: &Formula) -> Result<f64, Failure> {
        match formula {
            Formula::Constant(number) => Ok(*number),
            Formula::Number(var) => {
                self.number(self.bindings[var.0].expect("the variables of braces are inputs"))
            }
            Formula::Fact(_) => match self.fact(formula) {
                Some(fact) => Ok(self.of(fact).0),
                None if self.numbers.aggregator == Aggregator::Sum => Ok(0.0),
                None => Err(Failure::Absent),
            },
            Formula::Apply(function, operands) => {
                self.operands(operands).map(|[x, y]| apply(*function, x, y))
            }
        }
    }

    fn operands(&self, operands: &[Formula]) -> Result<[f64; 2], Failure> {
        Ok([self.value(&operands[0])?, operands.get(1).map_or(Ok(0.0), |it| self.value(it))?])
    }

    fn number(&self, term: Term) -> Result<f64, Failure> {
        let number = match self.symbols.shape(term) {
            Shape::Integer(value) => Some(value as f64),
            Shape::Atom(text) | Shape::String(text) => {
                text.parse().ok().filter(|it: &f64| it.is_finite())
            }
            _ => None,
        };
        number.ok_or_else(|| Failure::Invalid("reads a term that is not a number".into()))
    }

    fn fact(&self, formula: &Formula) -> Option<ItemId> {
        let Formula::Fact(atom) = formula else { return None };
        let arguments: Option<Vec<_>> = atom
            .arguments
            .iter()
            .map(|it| self.symbols.terms.find_instance(it, self.bindings))
            .collect();
        Some(self.numbers.facts[self.numbers.index.find(atom.relation, &arguments?)?.index()])
    }

    /// `slope` is the derivative of the whole by this part.
    fn differentiate(
        &self,
        formula: &Formula,
        slope: f64,
        derivatives: &mut Vec<(ItemId, f64)>,
    ) -> Result<(), Failure> {
        if let Formula::Apply(function, operands) = formula {
            let [x, y] = self.operands(operands)?;
            for (operand, partial) in operands.iter().zip(partials(*function, x, y)) {
                self.differentiate(operand, slope * partial, derivatives)?;
            }
        }
        derivatives.extend(self.fact(formula).map(|fact| (fact, slope * self.of(fact).1)));
        Ok(())
    }
}

/// What to work out of a formula, and the aggregator under which that is a weight, a score or a cost.
pub(super) fn reading(formula: &Formula, aggregator: Aggregator) -> (&Formula, Aggregator) {
    match (formula, aggregator) {
        // The exponent is kept, so that the weight neither underflows nor overflows.
        (Formula::Apply(Function::Exp, operands), Aggregator::Sum) => {
            (&operands[0], Aggregator::Max)
        }
        own => own,
    }
}

#[inline(always)]
pub(crate) fn apply(function: Function, x: f64, y: f64) -> f64 {
    match function {
        // Rust's own `min`, `max` and `powf` can hide a NaN.
        _ if x.is_nan() || y.is_nan() => f64::NAN,
        Function::Add => x + y,
        Function::Subtract => x - y,
        Function::Multiply => x * y,
        Function::Divide => x / y,
        Function::Negate => -x,
        Function::Exp => x.exp(),
        Function::Log => x.ln(),
        Function::Sqrt => x.sqrt(),
        Function::Abs => x.abs(),
        Function::Pow if y == 2.0 => x * x,
        Function::Pow => x.powf(y),
        Function::Min => x.min(y),
        Function::Max => x.max(y),
    }
}

/// The derivatives of [`apply`] by its operands. At a kink they are those of one side, or else zero.
fn partials(function: Function, x: f64, y: f64) -> [f64; 2] {
    let first_if = |is_first| if is_first { [1.0, 0.0] } else { [0.0, 1.0] };
    let partials = match function {
        Function::Add => [1.0, 1.0],
        Function::Subtract => [1.0, -1.0],
        Function::Multiply => [y, x],
        Function::Divide => [y.recip(), -x / y / y],
        Function::Negate => [-1.0, 0.0],
        Function::Exp => [x.exp(), 0.0],
        Function::Log => [x.recip(), 0.0],
        Function::Sqrt => [0.5 / x.sqrt(), 0.0],
        Function::Abs => [x / x.abs(), 0.0],
        Function::Pow => [y * x.powf(y - 1.0), x.powf(y) * x.ln()],
        Function::Min => first_if(x <= y),
        Function::Max => first_if(x >= y),
    };
    partials.map(|it| if it.is_finite() { it } else { 0.0 })
}
