//! Settles what a model's files leave open, once the rules are known.

use std::borrow::Cow;

use sorites_ir::Program;

use super::openfst;
use crate::core::error::Error;
use crate::core::model::Model;

impl Model {
    /// The model as these rules read it. They settle what its numbers mean. They also settle whether
    /// an automaton is an acceptor or a transducer, which its text may not show.
    pub(crate) fn as_read_by(&self, program: &Program) -> Result<Cow<'_, Model>, Error> {
        match openfst::reread(self, program) {
            Some(model) => Ok(Cow::Owned(model.under(program.aggregator)?.into_owned())),
            None => self.under(program.aggregator),
        }
    }
}
