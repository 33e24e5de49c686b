//! Values in a semiring that looks at each fact, and not only at its weight.

use std::fmt;
use std::sync::Arc;

use super::ground::Ground;
use super::loaded::Loaded;
use super::parser::Parser;
use super::weighting::{FactValues, Weighting};
use crate::core::error::Error;
use crate::core::input::Input;
use crate::core::items::ItemId;
use crate::core::model::Fact;
use crate::core::semiring::Semiring;

/// A [`Parser`] with a value of your choice for each fact. [`Parser::evaluator`] makes it.
pub struct Evaluator<'a, S> {
    parser: &'a Parser,
    /// For the engines that the parser's inputs share.
    weighting: Arc<Weighting<S>>,
}

impl Parser {
    /// Gives each fact of the model the value that `value` says, for a semiring that needs more than
    /// its weight. No such value may be zero. Braces, and the facts of an example, have their weights.
    pub fn evaluator<S: Semiring>(
        &self,
        mut value: impl FnMut(Fact) -> S,
    ) -> Result<Evaluator<'_, S>, Error> {
        let Ground { program, terms, parameters, .. } = self.ground();
        let mut values = vec![S::zero(); parameters.len()];
        for (fact, relation, arguments) in parameters.iter() {
            let (relation, weight) =
                (&program.relation(relation).name, parameters.weights[fact.index()]);
            values[fact.index()] =
                value(Fact { relation, arguments, terms, weight, logarithm: None });
        }
        Ok(Evaluator { parser: self, weighting: weighting(self.shared(), values)? })
    }
}

/// `values` are those of the model's facts.
fn weighting<S: Semiring>(
    Loaded { ground, .. }: &Loaded,
    mut values: Vec<S>,
) -> Result<Arc<Weighting<S>>, Error> {
    let others = (values.len()..ground.parameters.len())
        .map(|fact| ground.parameters.log_weight(ItemId::new(fact)));
    values.extend(others.map(|it| if it.is_finite() { S::from_log_weight(it) } else { S::zero() }));
    Weighting::from_values(ground, FactValues::Given(Arc::new(values))).map(Arc::new)
}

impl<S: Semiring> Evaluator<'_, S> {
    /// The value of `goal`, which is zero where there is no parse.
    pub fn value(&self, input: &Input) -> Result<S, Error> {
        self.parser.value_by(input, &|loaded| {
            if std::ptr::eq(loaded, self.parser.shared()) {
                return Ok(self.weighting.clone());
            }
            let facts = (0..loaded.ground.parameters.from_model).map(ItemId::new);
            weighting(loaded, facts.map(|fact| self.weighting.value(fact)).collect())
        })
    }
}

impl<S> fmt::Debug for Evaluator<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Evaluator").finish_non_exhaustive()
    }
}
