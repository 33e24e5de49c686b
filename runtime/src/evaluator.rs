//! Values in a semiring that looks at each fact, and not only at its weight.

use std::fmt;
use std::sync::Arc;

use crate::error::Error;
use crate::input::Input;
use crate::parser::Parser;
use crate::semiring::Semiring;
use crate::weighting::Weighting;

/// A [`Parser`] with a value of your choice for each fact. [`Parser::evaluator`] makes it.
pub struct Evaluator<'a, S> {
    pub(crate) parser: &'a Parser,
    pub(crate) weighting: Arc<Weighting<S>>,
}

impl<S: Semiring> Evaluator<'_, S> {
    /// The value of `goal`, which is zero where there is no parse.
    pub fn value(&self, input: &Input) -> Result<S, Error> {
        self.parser.forest(&self.weighting, input)?.goal_value()
    }
}

impl<S> fmt::Debug for Evaluator<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Evaluator").field("parser", self.parser).finish_non_exhaustive()
    }
}
