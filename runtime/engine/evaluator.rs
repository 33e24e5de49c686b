//! Values in a semiring that looks at each fact, and not only at its weight.

use std::fmt;
use std::sync::Arc;

use crate::core::error::Error;
use crate::core::input::Input;
use crate::core::semiring::Semiring;
use crate::engine::loaded::Loaded;
use crate::engine::weighting::Weighting;

/// A [`Parser`](crate::Parser) with a value of your choice for each fact. [`Parser::evaluator`](crate::Parser::evaluator) makes it.
pub struct Evaluator<'a, S> {
    pub(crate) loaded: &'a Loaded,
    pub(crate) weighting: Arc<Weighting<S>>,
}

impl<S: Semiring> Evaluator<'_, S> {
    /// The value of `goal`, which is zero where there is no parse.
    pub fn value(&self, input: &Input) -> Result<S, Error> {
        self.loaded.value(&self.weighting, input)
    }
}

impl<S> fmt::Debug for Evaluator<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Evaluator").finish_non_exhaustive()
    }
}
