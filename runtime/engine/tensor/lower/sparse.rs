//! Scans of indexes, and additions to sparse stores. See [`SparseStore`] and [`TableIndex`] for their layouts.

use sorites_ir::{Comparison, Linear, StoreId, TableId, Var};

use super::context::Lowering;
use crate::engine::jit::{Access, Argument, Array, Builder, Float, IntegerOp, Place, REACH, Width};
use crate::engine::tensor::code::{Fields, IndexPlaces, Request, SparseStore, TableIndex, header};
use crate::engine::tensor::derivatives::Derivatives;
use crate::engine::tensor::key::{HASH_BITS, Key};
use crate::engine::tensor::planner::{Binder, Scan, Source};

/// A key with more combinations than this is hashed, unless its array has enough elements to fill some of its slots.
/// The limit is lower where the slots must be cleared for each input.
const FEW_SLOTS: usize = 1 << 16;
const FEW_SLOTS_PER_INPUT: usize = 1 << 12;
const SLOTS_PER_ELEMENT: usize = 8;
/// Up to so many slots it may have four times as many, since a hash makes each look-up test an entry.
const SOME_SLOTS: usize = 1 << 21;

impl Lowering<'_> {
    fn key(&self, source: Source, axes: Vec<usize>) -> Key {
        let (shape, is_per_input) = (self.task.shape, self.is_per_input(source));
        let (extents, elements) = match source {
            Source::Store(store) => {
                (shape.of_store(&self.folding.stores[store]), shape.lengths.iter().sum())
            }
            Source::Table(table) => (
                shape.of_table(self.domains(source)),
                if is_per_input { 0 } else { self.task.sizes.tables[table].rows },
            ),
        };
        let firsts = self
            .domains(source)
            .iter()
            .map(|&it| shape.domains[it].first)
            .chain(std::iter::repeat(0));
        let few = if is_per_input { FEW_SLOTS_PER_INPUT } else { FEW_SLOTS };
        let slots = SLOTS_PER_ELEMENT * elements as usize;
        Key::new(
            axes,
            &Vec::from_iter(firsts.zip(extents)),
            few.max(slots).max(SOME_SLOTS.min(4 * slots)),
        )
    }

    /// Reverse values and counts come from many buckets, and not only from that of their own item.
    fn gets_items_at_any_time(&self, store: StoreId) -> bool {
        self.task.sizes.derivatives.values_of(store, self.folding).is_some()
    }

    /// It has a key for each scan of it, in any step or query.
    pub fn sparse_store(&mut self, store: StoreId) -> SparseStore {
        let (own, source) = (&self.folding.stores[store], Source::Store(store));
        let queries = self.task.queries.into_iter().flat_map(|it| it.edges.iter().chain(&it.items));
        let first = match self.gets_items_at_any_time(store) {
            true => self.task.strategy.independent_axes(store, self.globals),
            false => self.task.strategy.axes_within_bucket(store, self.globals),
        };
        let mut keys = vec![first];
        for binder in self.task.strategy.nests.iter().chain(queries).flat_map(|it| &it.binders) {
            if let Binder::Scan(_, scan, _) = binder
                && scan.source == source
                && !keys.contains(&scan.key)
            {
                keys.push(scan.key.clone());
            }
        }
        let mut keys = Vec::from_iter(
            keys.into_iter().map(|axes| (self.key(source, axes), self.builder.new_argument())),
        );
        let runs = Vec::from_iter(keys.extract_if(1.., |(key, _)| {
            key.combinations.is_some()
                && !self.gets_items_at_any_time(store)
                && self.task.strategy.tell_the_bucket(store, &key.axes, self.globals)
        }));
        let [slots, ends] = [(); 2].map(|()| self.builder.new_argument());
        let fields =
            Fields { has_weight: true, axes: (0..own.domains.len() + own.axes.len()).collect() };
        SparseStore { fields, keys, runs, slots, ends }
    }

    /// Its entries have only what may be read of them.
    fn table_index(&mut self, table: TableId, key: Vec<usize>) -> (TableIndex, IndexPlaces) {
        let (key, own) = (self.key(Source::Table(table), key), &self.task.plan.tables[table]);
        let has_rows =
            self.task.shape.keeps_all || self.task.sizes.derivatives == Derivatives::Counts;
        let axes = 0..own.domains.len() + usize::from(has_rows);
        let axes =
            axes.filter(|axis| key.combinations.is_none() || !key.axes.contains(axis)).collect();
        let index =
            TableIndex { table, key, fields: Fields { has_weight: own.has_weights(), axes } };
        let known = self.interface.indexes.iter().find(|it| it.0 == index).cloned();
        known.unwrap_or_else(|| {
            let [offsets, slots] = [(); 2].map(|()| self.builder.new_argument());
            self.interface.indexes.push((index.clone(), IndexPlaces { offsets, slots }));
            (index, IndexPlaces { offsets, slots })
        })
    }

    /// One that does not change once the entry has been made.
    pub fn field(&mut self, entry: &Linear, field: usize) -> Linear {
        let place = in_entry(&mut self.builder, entry, field);
        self.builder.number(place, Access::Constant)
    }

    pub fn set_field(&mut self, entry: &Linear, field: usize, value: &Linear) {
        let place = in_entry(&mut self.builder, entry, field);
        self.builder.store_number(place, value);
    }

    fn in_numbers(&mut self, start: Argument, index: &Linear) -> Place {
        let index = self.builder.argument(start).plus(1, index);
        self.builder.place(Array::Numbers, &index)
    }

    /// As [`Key::slot`], for values of the routine along the key's own axes.
    fn slot(&mut self, key: &Key, indices: &[Linear], slots: Argument) -> Linear {
        let (sum, builder) = (key.sum(indices), &mut self.builder);
        if let Some(combinations) = key.combinations {
            return builder.integer(IntegerOp::MinUnsigned, &sum, &(combinations as i64).into());
        }
        let (hash, slots) = (
            builder.integer(IntegerOp::And, &sum, &((1 << HASH_BITS) - 1).into()),
            builder.argument(slots),
        );
        let scaled = builder.integer(IntegerOp::Multiply, &hash, &slots);
        builder.integer(IntegerOp::ShiftRight, &scaled, &HASH_BITS.into())
    }

    /// Opens a scope that runs if an entry in the slot of some indices has just those.
    fn if_matches(&mut self, entry: &Linear, fields: &Fields, key: &Key, indices: &[Linear]) {
        for (&axis, index) in key.axes.iter().zip(indices).filter(|_| key.combinations.is_none()) {
            let own = self.field(entry, fields.index(axis));
            self.builder.open_if(&own.plus(-1, index), Comparison::Equal);
        }
    }

    /// Opens a loop over the entries that have a key, and binds a variable to each.
    pub fn scan(&mut self, var: Var, Scan { source, key: axes }: &Scan, indices: &[Linear]) {
        let indices = self.values(indices);
        let (entry, fields) = match *source {
            Source::Table(table) => {
                let (TableIndex { key, fields, .. }, IndexPlaces { offsets, slots }) =
                    self.table_index(table, axes.clone());
                let slot = self.slot(&key, &indices, slots);
                let place = self.in_numbers(offsets, &slot);
                let [first, end] =
                    [0, 1].map(|it| self.builder.number(place.after(it), Access::Constant));
                let entry =
                    self.builder.open_range(&first, &end.plus(-1, &1.into()), fields.width());
                self.if_matches(&entry, &fields, &key, &indices);
                (entry, fields)
            }
            Source::Store(store) => {
                let own = self.interface.sparse(store).clone();
                (self.scan_store(&own, axes, &indices), own.fields)
            }
        };
        self.values.insert(var, entry);
        self.scans.insert(var, fields);
    }

    /// It returns the entry.
    fn scan_store(&mut self, store: &SparseStore, axes: &[usize], indices: &[Linear]) -> Linear {
        if let Some(key) = store.keys.iter().position(|it| it.0.axes == axes) {
            let list = self.list(store, key, indices);
            let first = self.builder.number(list, Access::Changing);
            return self.walk(store, key, [&first, &0.into()], indices);
        }
        let key =
            store.runs.iter().find(|it| it.0.axes == axes).expect("it has a key for each scan");
        let [first, end] =
            self.run_of(store, key, indices).map(|it| self.builder.number(it, Access::Changing));
        self.builder.open_range(&first, &end.plus(-1, &1.into()), store.width())
    }

    /// The places of the start and the end of the entries that have some indices, under one of a store's `runs`.
    fn run_of(
        &mut self,
        store: &SparseStore,
        (key, runs): &(Key, Argument),
        indices: &[Linear],
    ) -> [Place; 2] {
        let slot = self.slot(key, indices, store.slots);
        let place = self.in_numbers(*runs, &slot.plus(1, &slot));
        [place, place.after(1)]
    }

    /// The indices of an entry along the axes of a key.
    fn indices_of(&mut self, entry: &Linear, fields: &Fields, key: &Key) -> Vec<Linear> {
        key.axes.iter().map(|&axis| self.field(entry, fields.index(axis))).collect()
    }

    /// Brings the first entry that the scan of a table would read into the cache.
    pub fn touch(&mut self, Scan { source, key }: &Scan, indices: &[Linear]) {
        let Source::Table(table) = *source else { return };
        let (indices, (index, places)) =
            (self.values(indices), self.table_index(table, key.clone()));
        let slot = self.slot(&index.key, &indices, places.slots);
        let place = self.in_numbers(places.offsets, &slot);
        let first = self.builder.number(place, Access::Constant);
        let field = self.field(&first, 0);
        self.set_field(&0.into(), header::IGNORED, &field);
    }

    /// The place of the first entry of the list that some indices belong to, under one of a store's keys.
    fn list(&mut self, store: &SparseStore, key: usize, indices: &[Linear]) -> Place {
        let (key, lists) = &store.keys[key];
        let slot = self.slot(key, indices, store.slots);
        self.in_numbers(*lists, &slot)
    }

    /// Opens a loop over the entries of such a list that have those indices and came after `floor`, and returns the entry.
    fn walk(
        &mut self,
        store: &SparseStore,
        key: usize,
        [first, floor]: [&Linear; 2],
        indices: &[Linear],
    ) -> Linear {
        let link = store.link(key);
        let entry =
            self.builder.open_list(first, floor, |builder, entry| in_entry(builder, entry, link));
        self.if_matches(&entry, &store.fields, &store.keys[key].0, indices);
        entry
    }

    /// Adds a weight to an item, which is made if it is new. In the forward pass, only an item that is not finished can be the same.
    pub fn insert(&mut self, id: StoreId, indices: &[Linear], weight: Float) {
        let (store, indices) = (&self.interface.sparse(id).clone(), self.values(indices));
        let key = Vec::from_iter(store.keys[0].0.axes.iter().map(|&axis| indices[axis].clone()));
        let (list, ends) = (self.list(store, 0, &key), self.in_numbers(store.ends, &0.into()));
        let [first, finished] =
            [list, ends.after(1)].map(|it| self.builder.number(it, Access::Changing));
        let finished = if self.gets_items_at_any_time(id) { 0.into() } else { finished };
        let block = self.builder.open_block();
        let (inside, same) = (self.builder.depth(), self.walk(store, 0, [&first, &finished], &key));
        let cell = in_entry(&mut self.builder, &same, 0);
        let so_far = self.builder.load(cell, Width::Scalar, Access::Changing);
        let sum = self.plus(weight, so_far);
        self.builder.store(cell, sum);
        self.builder.leave(block);
        self.builder.close_to(inside);

        let [latest, last] =
            [ends, ends.after(2)].map(|it| self.builder.number(it, Access::Changing));
        self.builder.open_if(&latest.plus(-1, &last), Comparison::Equal);
        self.request(Request::Grow(id), &[]);
        self.builder.close_to(inside);
        let new = latest.plus(store.width() as i64, &1.into());
        let cell = in_entry(&mut self.builder, &new, 0);
        self.builder.store(cell, weight);
        for (field, value) in (store.fields.first_index()..).zip(indices.iter().chain([&first])) {
            self.set_field(&new, field, value);
        }
        [list, ends].into_iter().for_each(|place| self.builder.store_number(place, &new));
        self.builder.close_to(block);
    }

    /// Finishes the new items of a store, and puts them into the lists of its other keys.
    pub fn finish_sparse(&mut self, id: StoreId) {
        let (store, outside) = (&self.interface.sparse(id).clone(), self.builder.depth());
        let ends = self.in_numbers(store.ends, &0.into());
        let [latest, finished] =
            [ends, ends.after(1)].map(|it| self.builder.number(it, Access::Changing));
        self.builder.store_number(ends.after(1), &latest);
        let [first, end] = [&finished, &latest].map(|it| it.plus(store.width() as i64, &1.into()));
        self.builder.open_if(&latest.plus(-1, &finished), Comparison::Greater);
        for key in &store.runs {
            let indices = self.indices_of(&latest, &store.fields, &key.0);
            let places = self.run_of(store, key, &indices);
            places
                .into_iter()
                .zip([&first, &end])
                .for_each(|(place, it)| self.builder.store_number(place, it));
        }
        if store.keys.len() == 1 && !self.folding.stores[id].boolean {
            return self.builder.close_to(outside);
        }
        let entry = self.builder.open_range(&first, &latest, store.width());
        for (key, (own, _)) in store.keys.iter().enumerate().skip(1) {
            let indices = self.indices_of(&entry, &store.fields, own);
            let list = self.list(store, key, &indices);
            let first = self.builder.number(list, Access::Changing);
            self.set_field(&entry, store.link(key), &first);
            self.builder.store_number(list, &entry);
        }
        if self.folding.stores[id].boolean {
            let (cell, one) = (in_entry(&mut self.builder, &entry, 0), self.weight(None));
            self.builder.store(cell, one);
        }
        self.builder.close_to(outside);
    }
}

/// The fields of an entry share a place, as far as that reaches.
fn in_entry(builder: &mut Builder, entry: &Linear, field: usize) -> Place {
    builder
        .place(Array::Numbers, &entry.plus((field - field % REACH) as i64, &1.into()))
        .after(field % REACH)
}
