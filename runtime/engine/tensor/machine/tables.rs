//! Copies the weights of a model's tables into the forms in which steps read them.

use sorites_ir::{IndexVec, TableId};

use super::index::Elements;
use super::layout::Layout;
use super::memory::Stop;
use crate::engine::numeric::Arithmetic;
use crate::engine::tensor::numbering::{Numbering, Sources};

/// The weights of a model, as floats.
pub(crate) struct Weights {
    pub arithmetic: Arithmetic,
    /// For each row of each table.
    pub tables: IndexVec<TableId, Vec<f64>>,
    /// The constant of each of the program's rules.
    pub constants: Vec<f64>,
}

/// The tables, under the numbering of one input.
#[derive(Clone, Copy)]
pub(crate) struct Tables<'a> {
    pub sources: Sources<'a>,
    pub numbering: &'a Numbering,
    pub weights: &'a Weights,
}

impl Tables<'_> {
    /// As an array at the start of `cells`. Rows that differ only in what is no column are added up.
    pub(super) fn write(
        self,
        table: TableId,
        layout: &Layout,
        cells: &mut [f64],
    ) -> Result<(), Stop> {
        let (Sources { plan, model, .. }, arithmetic, mut has_diverged) =
            (self.sources, self.weights.arithmetic, false);
        let place = |numbers: &mut dyn Iterator<Item = i32>| {
            numbers.zip(&layout.strides).map(|(it, by)| i64::from(it) * by).sum::<i64>()
        };
        let origin =
            place(&mut plan.tables[table].domains.iter().map(|&it| model.domains[it].first));
        cells[..layout.cells].fill(arithmetic.zero());
        self.numbering.each_row(table, self.sources, &mut |row, numbers| {
            let cell = &mut cells[(place(&mut numbers.iter().copied()) - origin) as usize];
            *cell = arithmetic.plus(*cell, self.weights.tables[table][row]);
            has_diverged |= Arithmetic::has_diverged(*cell);
        });
        if has_diverged { Err(Stop::GivenUp) } else { Ok(()) }
    }

    /// As a list, with the number of each row after its columns.
    pub(super) fn elements(self, table: TableId) -> Elements {
        let mut elements = Elements::new(self.sources.plan.tables[table].domains.len() + 1, 0);
        self.numbering.each_row(table, self.sources, &mut |row, numbers| {
            elements
                .columns
                .iter_mut()
                .zip(numbers.iter().chain([&(row as i32)]))
                .for_each(|(column, &it)| column.push(it));
            elements.values.push(self.weights.tables[table][row]);
        });
        elements.finish(None);
        elements
    }
}
