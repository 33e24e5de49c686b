//! Work on all the labels at some positions, which make a *site*: clearing them, making them true or false, summing over
//! their cycles, and noting which are in use.
//!
//! The outputs of such a nest are the axes of the head, and then those of each premise.

use sorites_ir::bucket::Node;
use sorites_ir::tensor::{Item, Step};
use sorites_ir::{Linear, StoreId};

use super::context::Lowering;
use super::strips::Strips;
use crate::engine::jit::{Access, Array, Float, FloatOp, Width};
use crate::engine::tensor::code::{DenseStore, Request};
use crate::engine::tensor::planner::{Binder, Nest};

/// A store of at most this many cells is cleared whole, and so is such a row of a window. That is quicker than
/// finding the cells that can have items.
const SMALL_STORE: usize = 1 << 13;
const SMALL_ROW: usize = 1 << 6;

/// What becomes of each cell.
#[derive(Clone, Copy)]
enum Change {
    Clear,
    /// Any value but zero becomes one.
    Saturate,
}

impl Lowering<'_> {
    fn is_small(&self, store: StoreId) -> bool {
        let layout = &self.interface.dense(store).layout;
        layout.window.is_none() && layout.cells <= SMALL_STORE
    }

    pub fn is_rescaled(&self, store: StoreId) -> bool {
        self.interface.rescaled.contains(&store) || self.interface.rescaled_twins.contains(&store)
    }

    /// Clears a dense store before all else, if it is one that no step clears in full.
    pub fn clear_at_start(&mut self, store: StoreId) {
        if store == self.task.plan.goal || self.is_rescaled(store) || self.is_small(store) {
            let DenseStore { layout, start, .. } = self.interface.dense(store);
            let (start, cells) = (self.builder.argument(*start), layout.cells as i64);
            self.change(Change::Clear, &start, &cells.into());
        }
    }

    pub fn clear(&mut self, step: &Step, nest: &Nest) {
        let store = step.head.store;
        let is_rescaled = self.is_rescaled(store);
        if self.is_small(store)
            || is_rescaled && self.interface.dense(store).layout.window.is_none()
        {
            return;
        }
        // A cell that no item has must not be rescaled with what an earlier item left there.
        match self.present_row(&step.head).filter(|row| is_rescaled || row.1 <= SMALL_ROW) {
            Some((start, cells)) => self.change(Change::Clear, &start, &(cells as i64).into()),
            None => self.change_sites(Change::Clear, store, nest),
        }
    }

    /// The start and the length of the present row of a window, if it is the outermost axis.
    fn present_row(&mut self, Item { store, positions, .. }: &Item) -> Option<(Linear, usize)> {
        // Within an inner loop over buckets, a step clears only a part of the row.
        let is_nested = |it: &Node| matches!(it, Node::Buckets(_, body) if body.iter().any(|it| matches!(it, Node::Buckets(..))));
        (!self.folding.order.iter().any(is_nested)).then_some(())?;
        let (own, layout) = (&self.folding.stores[*store], &self.interface.dense(*store).layout);
        let axis = layout.window?.0;
        let (length, mut axes) =
            (layout.strides[axis] as usize, vec![Linear::default(); own.axes.len()]);
        (length * layout.extents[axis] as usize == layout.cells).then_some(())?;
        let axis = axis - own.domains.len();
        axes[axis] = own.axes[axis].0.apply(self.globals.local(0), positions);
        let row = self.site(*store, &axes);
        Some((self.index(&row), length))
    }

    pub fn finish_dense(&mut self, store: StoreId, nest: &Nest) {
        if self.task.strategy.measured[store] {
            self.enter(nest);
            self.bind(nest, 0..nest.binders.len(), None);
            let addresses = [self.site(store, &nest.outputs), self.ends(store, &nest.outputs)];
            let places = addresses.map(|it| self.index(&it));
            self.request(Request::Measure(store), &places);
        } else if self.folding.stores[store].boolean {
            self.change_sites(Change::Saturate, store, nest);
        }
    }

    /// Applies the closure of the looping bucket with this place.
    pub fn close(&mut self, looping: usize, nest: &Nest) {
        self.enter(nest);
        self.bind(nest, 0..nest.binders.len(), None);
        let (stores, mut axes) = (self.interface.loops[looping].stores.clone(), &nest.outputs[..]);
        let starts = Vec::from_iter(stores.into_iter().map(|store| {
            let own =
                axes.split_off(..self.folding.stores[store].axes.len()).expect("it has them all");
            let site = self.site(store, own);
            self.index(&site)
        }));
        self.request(Request::Close(looping), &starts);
    }

    /// Takes the cells in the longest stretches that the layout has.
    fn change_sites(&mut self, change: Change, store: StoreId, nest: &Nest) {
        self.enter(nest);
        let (site, (labels, apart)) =
            (self.site(store, &nest.outputs), self.interface.dense(store).layout.labels);
        let (labels, apart) = (labels as i64, apart as i64);
        let (mut outer, mut length, mut rows) = (nest.binders.len(), Linear::from(labels), 1);
        let lanes = match nest.binders.last() {
            Some(Binder::Loop(var, bounds)) => Some((*var, bounds)),
            _ => None,
        };
        let lanes =
            lanes.filter(|it| site.offset.coefficient(it.0) == if apart == 1 { labels } else { 1 });
        outer -= usize::from(lanes.is_some());
        self.bind(nest, 0..outer, None);
        if apart != 1 {
            (length, rows) = (1.into(), labels);
        }
        if let Some((var, bounds)) = lanes {
            let [first, last] = self.span(var, bounds);
            length =
                Linear::default().plus(length.constant, &last.plus(-1, &first).plus(1, &1.into()));
            self.values.insert(var, first);
        }
        let row = self.count(&0.into(), &(rows - 1).into());
        let start = self.index(&site).plus(apart, &row);
        self.change(change, &start, &length);
    }

    fn change(&mut self, change: Change, start: &Linear, length: &Linear) {
        let changed = |this: &mut Self, cell: Float| {
            let (zero, one) = (this.zero(), this.weight(None));
            match change {
                Change::Clear => zero,
                Change::Saturate => {
                    let is_zero = this.builder.float(FloatOp::Equal, cell, zero);
                    this.builder.select(is_zero, zero, one)
                }
            }
        };
        if *length == 1.into() {
            let place = self.builder.place(Array::Cells, start);
            let cell = self.builder.load(place, Width::Scalar, Access::Changing);
            let cell = changed(self, cell);
            return self.builder.store(place, cell);
        }
        let strips = Strips { counter: None, vectors: 4, has_loops: false };
        self.each_strip(&[0.into(), length.plus(-1, &1.into())], strips, &mut |this, vectors| {
            vectors
                .iter()
                .for_each(|lanes| this.update(&start.plus(1, &lanes.first), lanes, changed));
        });
    }
}
