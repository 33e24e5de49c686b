//! Writes rules back in the syntax of a rule file.

use crate::ids::Var;
use crate::linear::Linear;
use crate::relation::{Relation, Sort};
use crate::rule::{Atom, Condition, Pattern, Rule, Variable};
use crate::text::{applied, list, quote_atom, quote_string};

impl Pattern {
    /// The pattern as a rule file would spell it.
    pub fn show(&self, variables: &[Variable]) -> String {
        self.show_with(&|var| variables[var.0].0.clone())
    }

    /// The same, with whatever `variable` gives for each variable.
    pub fn show_with(&self, variable: &dyn Fn(Var) -> String) -> String {
        match self {
            Pattern::Var(var) => variable(*var),
            Pattern::Integer(value) => value.to_string(),
            Pattern::Atom(name) => quote_atom(name).into_owned(),
            Pattern::String(text) => quote_string(text),
            Pattern::Compound(name, parts) => {
                applied(name, parts.iter().map(|p| p.show_with(variable)))
            }
            Pattern::Nil | Pattern::Cons(_) => {
                let (mut elements, mut rest) = (Vec::new(), self);
                while let Pattern::Cons(cell) = rest {
                    elements.push(cell[0].show_with(variable));
                    rest = &cell[1];
                }
                list(&elements, (*rest != Pattern::Nil).then(|| rest.show_with(variable)))
            }
        }
    }
}

impl Relation {
    /// An item, from the parts of its label and its positions as they are spelt.
    pub fn show(
        &self,
        mut label: impl Iterator<Item = String>,
        mut positions: impl Iterator<Item = String>,
    ) -> String {
        let argument =
            |sort: &Sort| if *sort == Sort::Term { label.next() } else { positions.next() };
        applied(&self.name, self.columns.iter().filter_map(argument))
    }
}

impl Atom {
    /// The atom as a rule file would spell it.
    pub fn show(&self, relations: &[Relation], variables: &[Variable]) -> String {
        applied(&relations[self.relation.0].name, self.arguments.iter().map(|a| a.show(variables)))
    }
}

impl Linear {
    /// The part of the sum whose coefficients have this sign, made positive.
    fn side(&self, sign: i64, variables: &[Variable]) -> String {
        let terms = self.terms.iter().flat_map(|&(coefficient, var)| {
            (0..coefficient * sign).map(move |_| variables[var.0].0.clone())
        });
        let mut terms: Vec<_> = terms.collect();
        if self.constant * sign > 0 || terms.is_empty() {
            terms.push((self.constant * sign).max(0).to_string());
        }
        terms.join(" + ")
    }
}

impl Condition {
    /// The condition as a rule file would spell it.
    pub fn show(&self, relations: &[Relation], variables: &[Variable]) -> String {
        let (left, symbol, right) = match self {
            Condition::Item(atom) => return atom.show(relations, variables),
            Condition::Occurs(var) => return format!("occurs({})", variables[var.0].0),
            Condition::Match(var, pattern) => {
                (variables[var.0].0.clone(), "=", pattern.show(variables))
            }
            Condition::Terms(left, comparison, right) => {
                (left.show(variables), comparison.symbol(), right.show(variables))
            }
            Condition::Integers(sum, comparison) => {
                (sum.side(1, variables), comparison.symbol(), sum.side(-1, variables))
            }
        };
        format!("{left} {symbol} {right}")
    }
}

impl Rule {
    /// The rule as a rule file would spell it.
    pub fn show(&self, relations: &[Relation]) -> String {
        let show = |atom: &Atom| atom.show(relations, &self.variables);
        let conditions = self.conditions.iter().map(|c| c.show(relations, &self.variables));
        let conditions = conditions.collect::<Vec<_>>().join(", ");
        let mut factors: Vec<_> = self.body.iter().map(show).collect();
        if !self.weight.is_one() || factors.is_empty() {
            factors.insert(0, self.weight.to_string());
        }
        let (head, factors) = (show(&self.head), factors.join(" * "));
        match (relations[self.head.relation.0].boolean, conditions.is_empty()) {
            (true, true) => format!("{head}."),
            (true, false) => format!("{head} :- {conditions}."),
            (false, true) => format!("{head} += {factors}."),
            (false, false) => format!("{head} += {factors} for {conditions}."),
        }
    }
}
