//! Finds room for the arrays of one shape, and gives the addresses of their elements.

use rustc_hash::FxHashMap;
use sorites_ir::tensor::{Action, Folding, Globals};
use sorites_ir::{DomainId, IndexVec, Linear, StoreId, TableId, TapeId, Var};

use crate::engine::tensor::machine::index::{Elements, Index};
use crate::engine::tensor::machine::layout::{self, Layout, Shape};
use crate::engine::tensor::machine::memory::{Memory, Stop};
use crate::engine::tensor::machine::state::{Indexed, State};
use crate::engine::tensor::machine::tables::Tables;
use crate::engine::tensor::planner::{Atom, Scan, Source, Strategy};

/// The copies of a model's tables that serve every input, each by its extents.
#[derive(Default)]
pub(crate) struct SharedTables {
    dense: FxHashMap<(TableId, Vec<i64>, usize), usize>,
    indexes: FxHashMap<(Scan, Vec<i64>), Index>,
}

/// A dense copy of a table, and where it lies.
pub(crate) struct TableCopy {
    pub table: TableId,
    innermost: usize,
    pub layout: Layout,
    pub start: usize,
}

/// What each input must put into memory. Places count from the start of its own part of that.
pub(crate) struct Placed {
    /// The variables for that start among the cells and among the numbers, each with the size of the part.
    pub origins: [(Var, usize); 2],
    pub tokens: Vec<(TapeId, DomainId, usize)>,
    pub tables: Vec<TableCopy>,
    /// The place of each part of a formula among the [`TokenValues`](crate::engine::formula::TokenValues), and its start.
    pub parts: Vec<(usize, usize)>,
}

pub(super) struct Arrays<'a> {
    pub tables: Tables<'a>,
    pub strategy: &'a Strategy,
    pub folding: &'a Folding,
    pub globals: Globals,
    pub shape: &'a Shape,
    memory: &'a mut Memory,
    shared: &'a mut SharedTables,
    pub state: State,
    pub placed: Placed,
    /// The layout and the start of each dense store.
    pub stores: IndexVec<StoreId, (Layout, usize)>,
    /// The variable for each row of a window, the row that it stands for, and the mask that takes one to the other.
    pub rows: Vec<(Var, Linear, i64)>,
    /// Where the ends of the labels in use lie, for each store that has them.
    ends: Vec<(StoreId, usize)>,
    scans: Vec<Scan>,
}

impl<'a> Arrays<'a> {
    pub fn new(
        tables: Tables<'a>,
        strategy: &'a Strategy,
        shape: &'a Shape,
        memory: &'a mut Memory,
        shared: &'a mut SharedTables,
    ) -> Self {
        let (plan, mut state, mut end) = (tables.sources.plan, State::default(), 0_usize);
        let (folding, globals) = (&strategy.folding, plan.globals);
        (0..globals.local(0).0).for_each(|_| _ = state.registers.fresh());
        let elements = folding.stores.iter().zip(&strategy.sparse).map(|(store, &is_sparse)| {
            let extents = shape.of_store(store);
            Elements::new(
                extents.len(),
                extents.iter().fold(i64::from(is_sparse), |keys, &it| keys.saturating_mul(it)),
            )
        });
        state.elements = elements.collect();
        let stores = folding.stores.iter_enumerated().map(|(id, store)| {
            let (layout, start) =
                (Layout::of_store(store, strategy.innermost[usize::from(id)], shape), end);
            end += if strategy.sparse[id] { 0 } else { layout.cells.next_multiple_of(8) };
            (layout, start)
        });
        let stores = stores.collect();
        let origins = [(state.registers.fresh(), end), (state.registers.fresh(), 0)];
        let placed = Placed { origins, tokens: Vec::new(), tables: Vec::new(), parts: Vec::new() };
        Arrays {
            tables,
            strategy,
            folding,
            globals,
            shape,
            memory,
            shared,
            state,
            placed,
            stores,
            rows: Vec::new(),
            ends: Vec::new(),
            scans: Vec::new(),
        }
    }

    fn domains(&self, source: Source) -> &'a [DomainId] {
        match source {
            Source::Store(store) => &self.folding.stores[store].domains,
            Source::Table(table) => &self.tables.sources.plan.tables[table].domains,
        }
    }

    pub fn constant(&self, action: &Action) -> f64 {
        let weights = self.tables.weights;
        if let Action::Add(Some(rule)) = action {
            weights.constants[*rule]
        } else {
            weights.arithmetic.one()
        }
    }

    fn extents(&self, source: Source) -> Vec<i64> {
        match source {
            Source::Store(store) => self.shape.of_store(&self.folding.stores[store]),
            Source::Table(_) => self.shape.of_table(self.domains(source)),
        }
    }

    fn is_per_input(&self, source: Source) -> bool {
        matches!(source, Source::Store(_))
            || self.domains(source).iter().any(|&it| self.strategy.narrow[it])
    }

    /// Takes room in the input's own part of the cells or of the numbers.
    fn take(&mut self, arena: usize, length: usize) -> usize {
        let end = &mut self.placed.origins[arena].1;
        std::mem::replace(end, *end + length.next_multiple_of(8))
    }

    fn in_part(&self, arena: usize, start: usize) -> Linear {
        Linear { constant: start as i64, ..self.placed.origins[arena].0.into() }
    }

    /// The place among the numbers of a sentence's first token.
    pub fn tokens(&mut self, tape: TapeId, domain: DomainId) -> Linear {
        let known =
            self.placed.tokens.iter().find(|it| (it.0, it.1) == (tape, domain)).map(|it| it.2);
        let start = known.unwrap_or_else(|| {
            let start = self.take(1, self.shape.lengths[tape.0] as usize);
            self.placed.tokens.push((tape, domain, start));
            start
        });
        self.in_part(1, start)
    }

    /// The place of the first value of a part of a formula, which has one for each token of any sentence that it reads.
    pub fn part(&mut self, part: usize, tape: Option<TapeId>) -> Linear {
        let known = self.placed.parts.iter().find(|it| it.0 == part).map(|it| it.1);
        let start = known.unwrap_or_else(|| {
            self.take(0, tape.map_or(1, |it| self.shape.lengths[it.0] as usize))
        });
        self.placed.parts.extend(known.is_none().then_some((part, start)));
        self.in_part(0, start)
    }

    /// The place of an element of a dense array. A table is laid out along any axis that `lane` moves by one.
    pub fn element(
        &mut self,
        Atom { source, indices, .. }: &Atom,
        lane: Option<Var>,
    ) -> Result<Linear, Stop> {
        let table = match *source {
            Source::Store(store) => {
                return Ok(self.item(store, indices.clone(), self.domains(*source)));
            }
            Source::Table(table) => table,
        };
        let along = lane.and_then(|lane| indices.iter().position(|it| it.coefficient(lane) == 1));
        let (extents, innermost) =
            (self.extents(*source), along.unwrap_or(indices.len().saturating_sub(1)));
        let layout = Layout::new(extents.clone(), indices.len(), innermost, None);
        let offset = layout::offset(
            indices.iter().zip(self.domains(*source).iter().map(Some)),
            &layout.strides,
            self.globals,
        );
        if self.is_per_input(*source) {
            let known = self
                .placed
                .tables
                .iter()
                .find(|it| (it.table, it.innermost) == (table, innermost))
                .map(|it| it.start);
            let start = known.unwrap_or_else(|| {
                let start = self.take(0, layout.cells);
                self.placed.tables.push(TableCopy { table, innermost, layout, start });
                start
            });
            return Ok(offset.plus(1, &self.in_part(0, start)));
        }
        let key = (table, extents, innermost);
        if !self.shared.dense.contains_key(&key) {
            let start = self.memory.cells.allocate(layout.cells)?;
            self.tables.write(table, &layout, &mut self.memory.cells[start..])?;
            self.memory.keep();
            self.shared.dense.insert(key.clone(), start);
        }
        Ok(offset.plus(self.shared.dense[&key] as i64, &1.into()))
    }

    /// The place of an item of a dense store. With no `domains`, its labels count from zero.
    pub fn item(&mut self, store: StoreId, indices: Vec<Linear>, domains: &[DomainId]) -> Linear {
        let indices = self.within_window(store, indices);
        let ((layout, start), domains) =
            (&self.stores[store], domains.iter().map(Some).chain(std::iter::repeat(None)));
        layout::offset(indices.iter().zip(domains), &layout.strides, self.globals)
            .plus(1, &self.in_part(0, *start))
    }

    /// The place of the first cell of a dense store.
    pub fn start(&self, store: StoreId) -> Linear {
        self.in_part(0, self.stores[store].1)
    }

    /// The place among the numbers of the first and the last of each label that a store has at some positions.
    pub fn ends(&mut self, store: StoreId, site: &[Linear]) -> Linear {
        let (layout, labels) =
            (self.stores[store].0.clone(), self.folding.stores[store].domains.len());
        let known = self.ends.iter().find(|it| it.0 == store).map(|it| it.1);
        let start =
            known.unwrap_or_else(|| self.take(1, layout.cells / layout.labels.0 * 2 * labels));
        self.ends.extend(known.is_none().then_some((store, start)));
        let indices = self.within_window(
            store,
            vec![Linear::default(); labels].into_iter().chain(site.iter().cloned()).collect(),
        );
        let strides =
            layout.strides.iter().map(|stride| stride / layout.labels.0 as i64 * 2 * labels as i64);
        indices
            .iter()
            .zip(strides)
            .fold(self.in_part(1, start), |sum, (index, stride)| sum.plus(stride, index))
    }

    fn within_window(&mut self, store: StoreId, mut indices: Vec<Linear>) -> Vec<Linear> {
        if let Some((axis, mask)) = self.stores[store].0.window {
            let known =
                self.rows.iter().find(|it| it.1 == indices[axis] && it.2 == mask).map(|it| it.0);
            let var = known.unwrap_or_else(|| self.state.registers.fresh());
            let row = std::mem::replace(&mut indices[axis], var.into());
            self.rows.extend(known.is_none().then_some((var, row, mask)));
        }
        indices
    }

    /// The strides of some axes as one key, and then how many keys there are.
    fn key_strides(&self, source: Source, axes: &[usize]) -> Result<Vec<i64>, Stop> {
        let (extents, mut strides) = (self.extents(source), vec![1_i64]);
        for (place, &axis) in axes.iter().enumerate() {
            strides.push(
                strides[place]
                    .checked_mul(extents[axis])
                    .filter(|&it| it < 1 << 60)
                    .ok_or(Stop::GivenUp)?,
            );
        }
        Ok(strides)
    }

    /// One integer for the indices along some axes.
    pub fn key(&self, source: Source, axes: &[usize], indices: &[Linear]) -> Result<Linear, Stop> {
        let domains = axes.iter().map(|&axis| self.domains(source).get(axis));
        Ok(layout::offset(
            indices.iter().zip(domains),
            &self.key_strides(source, axes)?,
            self.globals,
        ))
    }

    /// The place of an index among the state's.
    pub fn index(&mut self, scan: &Scan) -> Result<usize, Stop> {
        if let Some(known) = self.scans.iter().position(|it| it == scan) {
            return Ok(known);
        }
        let (Scan { source, key }, model) = (scan, self.tables.sources.model);
        let (strides, is_per_input) = (self.key_strides(*source, key)?, self.is_per_input(*source));
        let first = |axis: usize| {
            self.domains(*source).get(axis).map_or(0, |&it| model.domains[it].first.into())
        };
        let axes = Vec::from_iter(
            key.iter().zip(&strides).map(|(&axis, &stride)| (axis, first(axis), stride)),
        );
        let (shared, keys) = ((scan.clone(), self.extents(*source)), strides[key.len()]);
        let index = match (self.shared.indexes.get(&shared), *source) {
            (Some(known), _) if !is_per_input => known.clone(),
            (_, Source::Table(table)) if !is_per_input => {
                let mut index = Index::new(axes, keys, model.tables[table].rows);
                index.extend(&self.tables.elements(table), self.memory, &mut Vec::new())?;
                self.memory.keep();
                self.shared.indexes.entry(shared).or_insert(index).clone()
            }
            _ => Index::new(axes, keys, 0),
        };
        let indexed = Indexed {
            index,
            source: *source,
            is_per_input,
            vars: [(); 3].map(|()| self.state.registers.fresh()),
        };
        indexed.locate(&mut self.state.registers);
        self.state.indexes.push(indexed);
        self.scans.push(scan.clone());
        Ok(self.scans.len() - 1)
    }
}
