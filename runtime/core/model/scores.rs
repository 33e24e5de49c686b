//! Reads the numbers of a `.facts` file as weights, as scores or as costs.
//!
//! Only the rules say which they are, and a model is read without its rules. So it keeps its numbers
//! as they were written, and is converted when it meets them. Every other format says for itself
//! what its numbers mean.

use std::borrow::Cow;
use std::sync::Arc;

use sorites_ir::{Aggregator, MAX_LOGARITHM};

use super::format::Format;
use super::numbers::Numbers;
use super::provenance::nearest_weight;
use super::weighted::Model;
use crate::core::error::Error;
use crate::core::items::ItemId;

impl Model {
    /// The model with the weights that its numbers stand for under `aggregator`.
    pub(crate) fn under(&self, aggregator: Aggregator) -> Result<Cow<'_, Model>, Error> {
        let Numbers::AsWritten { is_mixed, .. } = self.provenance.numbers else {
            return Ok(Cow::Borrowed(self));
        };
        let numbers = match aggregator {
            Aggregator::Sum => return self.check_signs().map(|()| Cow::Borrowed(self)),
            Aggregator::Max => Numbers::FromScores,
            Aggregator::Min => Numbers::FromCosts,
        };
        if is_mixed {
            return Err(Error::Setting(
                "under `max=` and `min=`, all the files of a model must have one format",
            ));
        }
        let (mut weights, mut provenance) = (self.weights.to_vec(), (*self.provenance).clone());
        provenance.numbers = numbers;
        if self.format == Format::Facts {
            provenance.log_weights.clear();
            for (fact, signature, _) in self.facts.iter() {
                if self.is_note(signature) {
                    self.check_sign(fact)?;
                    continue;
                }
                let log_weight = self.best_score(fact, aggregator)?;
                weights[fact.index()] = nearest_weight(log_weight);
                provenance.log_weights.push((fact.index(), log_weight));
            }
        }
        let (weights, provenance) = (Arc::new(weights), Arc::new(provenance));
        Ok(Cow::Owned(Model { weights, provenance, ..self.clone() }))
    }

    /// Refuses a negative number, which no weight is.
    pub(crate) fn check_signs(&self) -> Result<(), Error> {
        let negative = self.weights.iter().position(|&weight| weight < 0.0);
        // The sum for a repeated fact may hide a negative number.
        let first =
            negative.into_iter().chain(self.provenance.numbers.first_negative_repeat()).min();
        first.map_or(Ok(()), |fact| self.check_sign(ItemId::new(fact)))
    }

    fn check_sign(&self, fact: ItemId) -> Result<(), Error> {
        let extremes = self.provenance.numbers.extremes(fact.index());
        let least = extremes.map_or(self.weights[fact.index()], |it| it.least);
        if least >= 0.0 {
            return Ok(());
        }
        let help = "give the probability, not its logarithm, or write the rules with `max=`";
        Err(self.error_at(fact, format!("the weight {least} is negative; {help}")))
    }

    /// The logarithm of the weight of a fact. Of several listings, the best one counts.
    fn best_score(&self, fact: ItemId, aggregator: Aggregator) -> Result<f64, Error> {
        let has_number = self.origins.get(fact.index()).is_some_and(|origin| origin.has_weight);
        let number = match self.provenance.numbers.extremes(fact.index()) {
            Some(extremes) if aggregator == Aggregator::Max => extremes.greatest,
            Some(extremes) => extremes.least,
            None if has_number => self.weights[fact.index()],
            None => 0.0,
        };
        log_weight(number, aggregator).map_err(|cause| self.error_at(fact, cause))
    }

    fn error_at(&self, fact: ItemId, cause: String) -> Error {
        let (file, line) = self.provenance.locate(&self.name, self.line(fact));
        Error::malformed(file, line, cause)
    }
}

/// The logarithm of the weight that a score or a cost stands for, if it is within reason.
pub(crate) fn log_weight(number: f64, aggregator: Aggregator) -> Result<f64, String> {
    if number.abs() <= MAX_LOGARITHM {
        return Ok(aggregator.log_weight(number));
    }
    Err(format!(
        "the {} {number:e} is not within ±{MAX_LOGARITHM:e}; scale the numbers down, and leave out what is forbidden",
        aggregator.noun()
    ))
}
