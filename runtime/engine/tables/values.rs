//! The weights of an engine's tables, in one semiring.

use sorites_ir::tables::Tabulation;

use super::label::Found;
use crate::core::error::Error;
use crate::core::items::ItemId;
use crate::core::pages;
use crate::core::semiring::Semiring;
use crate::engine::logic::Derived;
use crate::engine::numeric::FloatSemiring;
use crate::engine::weighting::{FactValues, Weighting};

#[derive(Clone, Debug)]
pub(crate) struct TableValues<S> {
    facts: FactValues<S>,
    /// The values of the items of the plan's relations, and the number of the first.
    pub entries: Vec<S>,
    first: usize,
}

impl<S: Semiring> TableValues<S> {
    pub fn new(
        plan: &Tabulation,
        derived: &Derived,
        weighting: &Weighting<S>,
    ) -> Result<Self, Error> {
        Ok(TableValues {
            facts: weighting.facts.clone(),
            entries: derived.values(&|item| weighting.value(item), &plan.rules)?,
            first: derived.items.first(),
        })
    }

    /// With values that were found earlier.
    pub fn given(entries: Vec<S>, derived: &Derived, facts: FactValues<S>) -> Self {
        TableValues { facts, entries, first: derived.items.first() }
    }

    /// The same as floats, if every one can be.
    pub fn encode<F: FloatSemiring>(&self, weighting: &Weighting<S>) -> Option<TableValues<F>> {
        let entries = self.entries.iter().map(F::encoder::<S>()?).collect::<Option<_>>()?;
        Some(TableValues { facts: weighting.floats()?, entries, first: self.first })
    }

    /// Starts to bring the first weight of these entries into the cache. The others mostly lie beside it.
    #[inline(always)]
    pub fn prefetch(&self, found: Found) {
        if let FactValues::Weights(weights) = &self.facts {
            weights.get(found.first.index()).into_iter().for_each(pages::prefetch);
        }
    }

    /// Where an item is among those of the plan, unless it is a fact.
    #[inline(always)]
    pub fn offset(&self, item: ItemId) -> Option<u32> {
        item.index().checked_sub(self.first).map(|offset| offset as u32)
    }

    /// [`TableValues::get`] for a loop that writes to memory, and so must keep the arrays in registers.
    #[inline(always)]
    pub fn getter(&self) -> impl Fn(ItemId) -> S + Copy {
        let weights = match &self.facts {
            FactValues::Weights(weights) => &weights[..weights.len().min(self.first)],
            FactValues::Given(_) => &[],
        };
        move |item| {
            weights.get(item.index()).map_or_else(|| self.get(item), |&it| S::from_weight(it))
        }
    }

    /// The value of a fact or of one of the plan's items.
    #[inline(always)]
    pub fn get(&self, item: ItemId) -> S {
        match self.offset(item) {
            Some(offset) => self.entries[offset as usize].clone(),
            None => self.facts.get(item),
        }
    }
}
