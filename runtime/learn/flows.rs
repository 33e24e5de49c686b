//! Adds up counts over a corpus, even where each example has engines of its own.

use crate::core::error::Error;
use crate::core::input::Input;
use crate::core::items::ItemId;
use crate::core::semiring::Inside;
use crate::engine::parser::Parser;
use crate::engine::reverse::{Counting, Flows, Outflow};

impl Parser {
    /// The inside weight of an input, and its [shared outflow](Self::shared_outflow).
    pub(crate) fn expected_counts(
        &self,
        input: &Input,
        counting: Counting,
    ) -> Result<(Inside, Outflow), Error> {
        let (total, outflow) = self.loaded(input)?.expected_counts(input, counting)?;
        Ok((total, self.shared_outflow(input, outflow)?))
    }

    /// What flows out of the chart of an input, in a form that the [`Flows`] of the shared engines can add up.
    pub(crate) fn shared_outflow(&self, input: &Input, outflow: Outflow) -> Result<Outflow, Error> {
        let loaded = self.loaded(input)?;
        if std::ptr::eq(loaded, self.shared()) {
            return Ok(outflow);
        }
        let weighting = loaded.weighting()?;
        let mut flows = Flows::new(&loaded.ground, &weighting);
        flows.add_all(&outflow, 1.0);
        let counts =
            loaded.finish(flows)?.0.into_iter().take(self.ground().parameters.len()).enumerate();
        let counts = counts
            .filter(|it| it.1 != 0.0)
            .map(|(fact, count)| (ItemId::new(fact), count))
            .collect();
        Ok(Outflow { counts, ..Outflow::default() })
    }

    /// The count of each fact of the model, from the [`Flows`] of the shared engines.
    pub(crate) fn counts(&self, flows: Flows) -> Result<Vec<f64>, Error> {
        let (mut counts, _) = self.shared().finish(flows)?;
        counts.truncate(self.ground().parameters.len());
        Ok(counts)
    }
}
