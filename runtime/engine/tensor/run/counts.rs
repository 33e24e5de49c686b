//! Reads the expected counts of a model's items out of a chart that has the counts of its tables.

use sorites_ir::TableId;

use super::elements::Cells;
use super::loading::Job;
use super::memory::Memory;
use crate::core::items::ItemId;
use crate::engine::tensor::code::{Interface, Storage, float_in};
use crate::engine::tensor::derivatives::counts_of;
use crate::engine::tensor::numbering::Numbering;

/// A filled chart whose goal has a value.
pub(super) struct Counts<'a> {
    pub job: Job<'a>,
    pub numbering: &'a Numbering,
    pub interface: &'a Interface,
    pub arguments: &'a [i64],
    pub memory: &'a Memory,
    /// The float of the goal.
    pub goal: f64,
}

impl Counts<'_> {
    /// Visits the items that each row of a table multiplies, with the count of that row if it has any.
    pub fn each(&self, table: TableId, visit: &mut dyn FnMut(ItemId, f64)) {
        let Job { sources, weights, planned, .. } = self.job;
        let (stores, arithmetic) = (&planned.strategy.folding.stores, weights.arithmetic);
        let mut report = |row: usize, float: f64| {
            if float != arithmetic.zero() {
                let count = arithmetic.ratio(float, self.goal);
                sources.model.tables[table]
                    .factors(row)
                    .iter()
                    .for_each(|&item| visit(item, count));
            }
        };
        let store = counts_of(table, stores.len(), sources.plan);
        match &self.interface.stores[store] {
            Storage::Dense(own) => {
                let cells = Cells::new(&stores[store], own, self.arguments, sources);
                self.numbering.each_row(table, sources, &mut |row, numbers| {
                    report(row, self.memory.cells[cells.at(numbers)])
                });
            }
            Storage::Sparse(own) => {
                for entry in own.entries(self.arguments, &self.memory.numbers) {
                    report(entry[own.fields.first_index()] as usize, float_in(entry));
                }
            }
        }
    }
}
