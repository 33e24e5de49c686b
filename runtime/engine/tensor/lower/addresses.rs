//! Where the elements of dense arrays lie.

use sorites_ir::{Linear, StoreId, TableId, Var};

use super::context::{Lowering, start_of};
use crate::engine::jit::{Access, Argument, Array, Float, IntegerOp, Place, Width};
use crate::engine::tensor::code::DenseStore;
use crate::engine::tensor::layout::{self, Layout};
use crate::engine::tensor::planner::{Atom, Numbers, Operand, Source};

/// A table of more cells than this gets a second copy only for the sake of a vector loop.
const SMALL_TABLE: usize = 1 << 14;

pub(super) struct Address {
    pub array: Array,
    pub access: Access,
    /// A value of the routine, which is the same in all lanes.
    pub start: Linear,
    /// In the variables of the nest.
    pub offset: Linear,
}

impl Lowering<'_> {
    pub fn dense_store(&mut self, store: StoreId) -> DenseStore {
        let (own, strategy) = (&self.folding.stores[store], self.task.strategy);
        let layout = Layout::of_store(own, strategy.innermost[usize::from(store)], self.task.shape);
        let ends = layout.cells / layout.labels.0 * 2 * own.domains.len();
        let ends = strategy.measured[store].then(|| (self.builder.new_argument(), ends));
        DenseStore { layout, start: self.builder.new_argument(), ends }
    }

    pub fn index(&mut self, address: &Address) -> Linear {
        self.value(&address.offset).plus(1, &address.start)
    }

    pub fn place(&mut self, address: &Address) -> Place {
        let index = self.index(address);
        self.builder.place(address.array, &index)
    }

    /// `lanes` is the counter of a vector loop that reads it.
    pub fn atom(&mut self, Atom { source, indices, .. }: &Atom, lanes: Option<Var>) -> Address {
        match *source {
            Source::Store(store) => self.item(store, indices),
            Source::Table(table) => self.element(table, indices, lanes),
        }
    }

    /// Its value, for one solution.
    pub fn operand(&mut self, operand: &Operand) -> Float {
        let (place, access) = match operand {
            Operand::Dense(atom) => {
                let address = self.atom(atom, None);
                (self.place(&address), address.access)
            }
            Operand::Entry(entry) => {
                (self.builder.place(Array::Numbers, &self.values[entry]), Access::Changing)
            }
        };
        self.builder.load(place, Width::Scalar, access)
    }

    /// For one solution.
    pub fn look_up(&mut self, numbers: Numbers, at: &[Linear]) -> Linear {
        if let Numbers::Column(entry, axis) = numbers {
            return self.field(&self.values[&entry].clone(), self.scans[&entry].index(axis));
        }
        let address = self.number(numbers, at);
        let place = self.place(&address);
        self.builder.number(place, address.access)
    }

    pub fn number(&mut self, numbers: Numbers, at: &[Linear]) -> Address {
        let start = match numbers {
            Numbers::Tokens(tape, domain) => {
                start_of((tape, domain), &mut self.interface.tokens, &mut self.builder)
            }
            Numbers::Column(..) => unreachable!("it is a field of an entry"),
            Numbers::End { store, label, is_last } => {
                let mut ends = self.ends(store, at);
                ends.offset.constant += 2 * label as i64 + i64::from(is_last);
                return ends;
            }
        };
        Address { array: Array::Numbers, access: Access::Constant, start, offset: at[0].clone() }
    }

    /// An item of a dense store, by its labels and its axes.
    pub fn item(&mut self, store: StoreId, indices: &[Linear]) -> Address {
        let (DenseStore { layout, start, .. }, domains) =
            (self.interface.dense(store), &self.folding.stores[store].domains);
        let (labels, axes) = indices.split_at(domains.len());
        let within = layout::offset(labels, domains, &layout.strides, self.task.shape);
        let strides = layout.strides[domains.len()..].to_vec();
        let site = self.along_axes(store, (Array::Cells, *start), axes, &strides);
        Address { offset: site.offset.plus(1, &within), ..site }
    }

    /// The first cell of the labels at some positions.
    pub fn site(&mut self, store: StoreId, axes: &[Linear]) -> Address {
        let firsts = self.folding.stores[store]
            .domains
            .iter()
            .map(|&it| self.task.shape.domains[it].first.into());
        self.item(store, &Vec::from_iter(firsts.chain(axes.iter().cloned())))
    }

    /// The first and the last of each label that a measured store has at some positions.
    pub fn ends(&mut self, store: StoreId, axes: &[Linear]) -> Address {
        let (DenseStore { layout, ends, .. }, labels) =
            (self.interface.dense(store), self.folding.stores[store].domains.len());
        let strides = layout.strides[labels..]
            .iter()
            .map(|it| it / layout.labels.0 as i64 * 2 * labels as i64);
        self.along_axes(
            store,
            (Array::Numbers, ends.expect("it is measured").0),
            axes,
            &Vec::from_iter(strides),
        )
    }

    /// The rows of a window take turns in memory.
    fn along_axes(
        &mut self,
        store: StoreId,
        (array, start): (Array, Argument),
        axes: &[Linear],
        strides: &[i64],
    ) -> Address {
        let (window, labels) =
            (self.interface.dense(store).layout.window, self.folding.stores[store].domains.len());
        let (mut start, mut offset) = (self.builder.argument(start), Linear::default());
        for ((axis, index), &stride) in (labels..).zip(axes).zip(strides) {
            match window.filter(|it| it.0 == axis) {
                Some((_, mask)) => {
                    let row = self.value(index);
                    start = start
                        .plus(stride, &self.builder.integer(IntegerOp::And, &row, &mask.into()));
                }
                None => offset = offset.plus(stride, index),
            }
        }
        Address { array, access: Access::Changing, start, offset }
    }

    /// A table is laid out along the lanes, or else along the axis that changes most often.
    fn element(&mut self, table: TableId, indices: &[Linear], lanes: Option<Var>) -> Address {
        let (source, shape) = (Source::Table(table), self.task.shape);
        let along =
            lanes.and_then(|lanes| indices.iter().position(|it| it.coefficient(lanes).abs() == 1));
        let depth =
            |axis: &usize| self.order.iter().rposition(|&var| indices[*axis].coefficient(var) != 0);
        let innermost = along.or_else(|| (0..indices.len()).max_by_key(depth)).unwrap_or(0);
        let extents = shape.of_table(self.domains(source));
        // What lanes gather should take as little of the cache as it can.
        let is_gathered = lanes.is_some() && along.is_none();
        let wished = match is_gathered {
            true => Layout::packed(extents),
            false => Layout::along(extents, innermost),
        };
        let is_cheap = wished.cells <= SMALL_TABLE && !self.is_per_input(source) && !is_gathered;
        let other =
            self.interface.tables.iter().find(|it| it.0.0 == table && along.is_none() && !is_cheap);
        let layout = other.map_or(wished, |it| it.0.1.clone());
        let offset = layout::offset(indices, self.domains(source), &layout.strides, shape);
        let start = start_of((table, layout), &mut self.interface.tables, &mut self.builder);
        Address { array: Array::Cells, access: Access::Constant, start, offset }
    }
}
