//! Builds the syntax tree of what stands in braces.

use super::{Pair, Reader, all};
use crate::ast::{Formula, Function};
use crate::diagnostic::Diagnostic;
use crate::grammar::Rule;
use crate::limits::MAX_OPERANDS;

impl Reader {
    /// The formula of a computed weight, or the two of a comparison in braces.
    pub(super) fn formulas(&mut self, braces: Pair) -> Vec<Formula> {
        let operands =
            braces.clone().into_inner().flatten().filter(|it| it.as_rule() == Rule::operand);
        if operands.count() <= MAX_OPERANDS {
            return all(braces, Rule::formula).map(|it| self.formula(it)).collect();
        }
        let error = Diagnostic::error(
            self.span(&braces),
            format!("these braces hold more than {MAX_OPERANDS} operands"),
        );
        self.errors.push(error.help("split them into several factors"));
        vec![Formula::Constant(0.0)]
    }

    fn formula(&mut self, pair: Pair) -> Formula {
        let span = self.span(&pair);
        match pair.as_rule() {
            Rule::number => {
                let number: f64 = pair.as_str().parse().expect("the grammar admits only floats");
                if !number.is_finite() {
                    self.errors.push(
                        Diagnostic::error(span, "this number is too large")
                            .help("put a huge weight in an outermost `exp`"),
                    );
                }
                Formula::Constant(number)
            }
            Rule::variable => Formula::Number(self.primary(pair)),
            Rule::item => match self.item(pair) {
                mut item if item.name == "number" && item.arguments.len() == 1 => {
                    Formula::Number(item.arguments.remove(0))
                }
                item => Formula::Fact(item),
            },
            Rule::call => self.call(pair),
            _ => self.operations(pair),
        }
    }

    /// Operands with the operators between them, which group to the left.
    fn operations(&mut self, pair: Pair) -> Formula {
        let (mut so_far, mut operator) = (None, None);
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::plus => operator = Some(Function::Add),
                Rule::minus if so_far.is_none() => operator = Some(Function::Negate),
                Rule::minus => operator = Some(Function::Subtract),
                Rule::times => operator = Some(Function::Multiply),
                Rule::over => operator = Some(Function::Divide),
                Rule::open | Rule::close => {}
                _ => {
                    let operand = self.formula(part);
                    so_far = Some(match operator {
                        Some(function) => {
                            Formula::Apply(function, so_far.into_iter().chain([operand]).collect())
                        }
                        None => operand,
                    });
                }
            }
        }
        so_far.expect("the grammar asks for an operand")
    }

    fn call(&mut self, pair: Pair) -> Formula {
        let (span, name) = (
            self.span(&pair),
            String::from_iter(all(pair.clone(), Rule::function).map(|it| it.as_str())),
        );
        let function = Function::NAMED
            .into_iter()
            .find(|it| it.symbol() == name)
            .expect("the grammar has the same names");
        let operands = Vec::from_iter(all(pair, Rule::formula).map(|it| self.formula(it)));
        if operands.len() == function.arity() {
            return Formula::Apply(function, operands);
        }
        let example = if function.arity() == 1 { "X" } else { "X, Y" };
        let error = Diagnostic::error(span, format!("`{name}` has the wrong number of arguments"));
        self.errors.push(error.help(format!("write `{name}({example})`")));
        Formula::Constant(0.0)
    }
}
