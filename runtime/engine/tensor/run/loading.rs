//! Puts the arrays of a routine into memory, and gives its arguments their values.

use rustc_hash::FxHashMap;
use sorites_ir::{IndexVec, StoreId, TableId, Var};

use super::memory::{Memory, Stop};
use super::tables::{Tables, Weights};
use crate::engine::jit::Argument;
use crate::engine::tensor::code::{
    DenseStore, IndexPlaces, Interface, SparseStore, Storage, TableIndex,
};
use crate::engine::tensor::layout::Layout;
use crate::engine::tensor::numbering::{Numbering, Sources};
use crate::engine::tensor::parser::Planned;

/// One input, with all that its chart is filled from.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub sources: Sources<'a>,
    pub weights: &'a Weights,
    pub planned: &'a Planned,
    /// If not, only the goal can be read.
    pub keeps_all: bool,
}

/// The places of the copies of a model's tables that serve every input.
#[derive(Default)]
pub(super) struct SharedTables {
    dense: FxHashMap<(TableId, Layout), usize>,
    indexes: FxHashMap<TableIndex, IndexPlaces<usize>>,
}

pub(super) struct Loader<'a> {
    pub job: Job<'a>,
    pub numbering: &'a Numbering,
    pub interface: &'a Interface,
    pub arguments: &'a mut IndexVec<Argument, i64>,
    pub memory: &'a mut Memory,
}

impl<'a> Loader<'a> {
    fn set(&mut self, argument: Argument, place: usize) {
        self.arguments[argument] = place as i64;
    }

    fn tables(&self) -> Tables<'a> {
        Tables { sources: self.job.sources, numbering: self.numbering, weights: self.job.weights }
    }

    fn is_per_input(&self, table: TableId) -> bool {
        self.job.planned.strategy.is_per_input(&self.job.sources.plan.tables[table])
    }

    fn set_index(&mut self, arguments: &IndexPlaces, places: IndexPlaces<usize>) {
        self.set(arguments.offsets, places.offsets);
        self.set(arguments.slots, places.slots);
    }

    /// Finds the tables that are the same for every input, and makes those that are new. They stay in memory.
    pub fn load_model(&mut self, shared: &mut SharedTables) -> Result<(), Stop> {
        for (copy @ (table, layout), start) in &self.interface.tables {
            if !self.is_per_input(*table) {
                if !shared.dense.contains_key(copy) {
                    shared
                        .dense
                        .insert(copy.clone(), self.tables().write(*table, layout, self.memory)?);
                    self.memory.keep();
                }
                self.set(*start, shared.dense[copy]);
            }
        }
        for (index, arguments) in &self.interface.indexes {
            if !self.is_per_input(index.table) {
                if !shared.indexes.contains_key(index) {
                    shared.indexes.insert(index.clone(), self.tables().index(index, self.memory)?);
                    self.memory.keep();
                }
                self.set_index(arguments, shared.indexes[index]);
            }
        }
        Ok(())
    }

    /// Does all the rest. `capacities` has the number of items that each sparse store gets room for.
    pub fn load_input(&mut self, capacities: &IndexVec<StoreId, usize>) -> Result<(), Stop> {
        let (sources, interface) = (self.job.sources, self.interface);
        self.set_variables();
        for &((tape, domain), argument) in &interface.tokens {
            let start = self.memory.numbers.allocate(sources.input.lengths[tape.0] as usize)?;
            let tokens = self.numbering.tokens(domain, tape, sources);
            self.memory.numbers[start..].iter_mut().zip(tokens).for_each(|(own, it)| *own = it);
            self.set(argument, start);
        }
        for &(part, argument) in &interface.token_values {
            let values = &sources.token_values.expect("a plan with formulas is given them").0[part];
            let start = self.memory.cells.allocate(values.len())?;
            self.memory.cells[start..][..values.len()].copy_from_slice(values);
            self.set(argument, start);
        }
        for ((table, layout), argument) in &interface.tables {
            if self.is_per_input(*table) {
                let start = self.tables().write(*table, layout, self.memory)?;
                self.set(*argument, start);
            }
        }
        for (index, arguments) in &interface.indexes {
            if self.is_per_input(index.table) {
                let places = self.tables().index(index, self.memory)?;
                self.set_index(arguments, places);
            }
        }
        self.place_stores(capacities)
    }

    /// The shared variables of the plan.
    fn set_variables(&mut self) {
        let Sources { plan, model, input, .. } = self.job.sources;
        let mut set = |Var(place), value| self.arguments[Argument::from(place)] = value;
        input.lengths.iter().enumerate().for_each(|(tape, &length)| set(Var(tape), length));
        for (domain, own) in model.domains.iter_enumerated() {
            let ([first, last], size) =
                (plan.globals.ends(domain), self.numbering.size(domain, model).0);
            set(first, own.first.into());
            set(last, i64::from(own.first) + size as i64 - 1);
        }
        for (place, (constant, &wide)) in plan.constants.iter().zip(&model.constants).enumerate() {
            let number =
                self.numbering.narrowed(constant.0, wide).expect("every constant has a number");
            set(plan.globals.constant(place), number.into());
        }
    }

    /// The cells of all the stores are taken at once, since growing the array would copy, and so touch, the earlier ones.
    fn place_stores(&mut self, capacities: &IndexVec<StoreId, usize>) -> Result<(), Stop> {
        let cells = |storage: &Storage| match storage {
            Storage::Dense(own) => own.layout.cells.next_multiple_of(8),
            Storage::Sparse(_) => 0,
        };
        let mut start =
            self.memory.cells.allocate(self.interface.stores.iter().map(cells).sum())?;
        for (storage, &capacity) in self.interface.stores.iter().zip(capacities) {
            match storage {
                Storage::Dense(own) => self.place_dense(own, start)?,
                Storage::Sparse(own) => self.place_sparse(own, capacity)?,
            }
            start += cells(storage);
        }
        Ok(())
    }

    fn place_dense(&mut self, store: &DenseStore, start: usize) -> Result<(), Stop> {
        self.set(store.start, start);
        if let Some((argument, length)) = store.ends {
            let start = self.memory.numbers.allocate(length)?;
            self.set(argument, start);
        }
        Ok(())
    }

    fn place_sparse(&mut self, store: &SparseStore, capacity: usize) -> Result<(), Stop> {
        let numbers = &mut self.memory.numbers;
        let (ends, first) =
            (numbers.allocate(3)?, numbers.allocate((capacity + 1) * store.width())?);
        numbers[ends..][..3]
            .copy_from_slice(&[first, first, first + capacity * store.width()].map(|it| it as i32));
        self.set(store.ends, ends);
        self.set(store.slots, capacity);
        for (key, lists) in &store.keys {
            let start = self.memory.numbers.allocate_zeros(key.slots(capacity))?;
            self.set(*lists, start);
        }
        for (key, runs) in &store.runs {
            let start = self.memory.numbers.allocate_zeros(2 * key.slots(capacity))?;
            self.set(*runs, start);
        }
        Ok(())
    }
}
