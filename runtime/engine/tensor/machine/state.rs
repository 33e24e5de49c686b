//! What changes while the routines of one shape run.

use super::fused::Product;
use sorites_ir::{IndexVec, StoreId, Var};

use super::closure::Closure;
use super::index::{Elements, Index};
use super::kernel::Call;
use super::memory::{Memory, Stop};
use super::registers::Registers;
use crate::engine::tensor::planner::Source;

#[derive(Default)]
pub(super) struct State {
    pub registers: Registers,
    pub indexes: Vec<Indexed>,
    /// Those of each sparse store.
    pub elements: IndexVec<StoreId, Elements>,
    /// One for each looping bucket, once they have been worked out.
    pub closures: Vec<Closure>,
    /// The solutions of the last query: the weight of each, and the outputs of one after the other.
    pub weights: Vec<f64>,
    pub outputs: Vec<i64>,
    pub scratch: Vec<i64>,
    pub calls: Vec<Call>,
    pub products: Vec<Product>,
}

/// An index, with what it is over.
pub(super) struct Indexed {
    pub index: Index,
    pub source: Source,
    /// Whether it is made again for each input.
    pub is_per_input: bool,
    /// The variables for its capacity, for the place of its columns and for that of its values.
    pub vars: [Var; 3],
}

impl Indexed {
    /// Takes in more elements, which may move it.
    pub fn extend(
        &mut self,
        elements: &Elements,
        registers: &mut Registers,
        memory: &mut Memory,
        scratch: &mut Vec<i64>,
    ) -> Result<(), Stop> {
        self.index.extend(elements, memory, scratch)?;
        self.locate(registers);
        Ok(())
    }

    /// Whether it has every element that its store has so far.
    pub fn is_complete(&self, elements: &IndexVec<StoreId, Elements>) -> bool {
        matches!(self.source, Source::Store(store) if elements[store].values.len() == self.index.length)
    }

    pub fn locate(&self, registers: &mut Registers) {
        let Index { capacity, columns, values, .. } = self.index;
        self.vars
            .iter()
            .zip([capacity, columns, values])
            .for_each(|(&var, place)| registers.update(var, place as i64));
    }
}

impl State {
    /// Brings some indexes over the chart up to date.
    #[inline(always)]
    pub fn refresh(&mut self, indexes: &[usize], memory: &mut Memory) -> Result<(), Stop> {
        for &place in indexes {
            let own = &mut self.indexes[place];
            if let Source::Store(store) = own.source
                && own.index.length < self.elements[store].finished
            {
                own.extend(&self.elements[store], &mut self.registers, memory, &mut self.scratch)?;
            }
        }
        Ok(())
    }
}
