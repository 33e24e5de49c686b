//! Copies the weights of a model's tables into the forms in which steps read them.

use sorites_ir::{IndexVec, TableId};

use super::memory::{Memory, Stop};
use crate::engine::numeric::Arithmetic;
use crate::engine::tensor::code::{FLOAT, IndexPlaces, TableIndex};
use crate::engine::tensor::layout::Layout;
use crate::engine::tensor::numbering::{Numbering, Sources};

/// With few rows in a hashed slot, a scan seldom meets one of another key.
const SLOTS_PER_ROW: usize = 4;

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
pub(super) struct Tables<'a> {
    pub sources: Sources<'a>,
    pub numbering: &'a Numbering,
    pub weights: &'a Weights,
}

impl Tables<'_> {
    /// As an array, whose place is returned. Rows that differ only in what is no column are added up.
    pub fn write(
        self,
        table: TableId,
        layout: &Layout,
        memory: &mut Memory,
    ) -> Result<usize, Stop> {
        let start = memory.cells.allocate(layout.cells)?;
        let cells = &mut memory.cells[start..];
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
        if has_diverged { Err(Stop::GivenUp) } else { Ok(start) }
    }

    /// As an index, by a counting sort that keeps the order of the rows within a slot.
    pub fn index(
        self,
        &TableIndex { table, ref key, ref fields }: &TableIndex,
        memory: &mut Memory,
    ) -> Result<IndexPlaces<usize>, Stop> {
        let (width, mut rows) = (self.sources.plan.tables[table].domains.len() + 1, Vec::new());
        self.numbering.each_row(table, self.sources, &mut |row, numbers| {
            rows.extend(numbers);
            rows.push(row as i32);
        });
        let (count, numbers) = (rows.len() / width, &mut memory.numbers);
        let (slots, size) = (key.slots(SLOTS_PER_ROW * count + 1), fields.width());
        let (offsets, entries) =
            (numbers.allocate_zeros(slots + 1)?, numbers.allocate(count * size)?);
        let numbers = &mut **numbers;
        rows.chunks_exact(width).for_each(|row| numbers[offsets + key.slot(row, slots)] += 1);
        (offsets..offsets + slots).for_each(|slot| numbers[slot + 1] += numbers[slot]);
        for row in rows.chunks_exact(width).rev() {
            let end = &mut numbers[offsets + key.slot(row, slots)];
            *end -= 1;
            let start = entries + *end as usize * size;
            let (weight, indices) = numbers[start..][..size].split_at_mut(fields.first_index());
            indices.iter_mut().zip(&fields.axes).for_each(|(index, &axis)| *index = row[axis]);
            if fields.has_weight {
                let own = self.weights.tables[table][row[width - 1] as usize];
                weight.copy_from_slice(&bytemuck::cast::<_, [i32; FLOAT]>(own));
            }
        }
        numbers[offsets..=offsets + slots]
            .iter_mut()
            .for_each(|it| *it = entries as i32 + *it * size as i32);
        Ok(IndexPlaces { offsets, slots })
    }
}
