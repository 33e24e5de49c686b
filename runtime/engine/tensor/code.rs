//! What `lower` makes and `run` runs: a routine for one shape of chart, with all that it needs from its caller.
//!
//! The routine knows the sizes of its arrays, but not where they lie or what the model is. Their places are arguments,
//! so one routine serves every thread and every set of weights. Its first arguments are the plan's shared variables.

use std::slice::ChunksExact;

use sorites_ir::{DomainId, IndexVec, StoreId, TableId, TapeId};

use super::key::Key;
use super::layout::Layout;
use crate::engine::jit::{Argument, Routine};

/// The places of what every routine finds at the start of its two arrays.
pub(super) mod header {
    use crate::engine::jit::REACH;

    /// The floats from zero to seven. What lies before them is only there to be read by a row that runs backwards.
    pub const LANE_NUMBERS: usize = REACH;
    /// Eight masks of ones, and then sixteen of zeros.
    pub const MASKS: usize = LANE_NUMBERS + 8;
    /// Two floats, whose product takes a weight to the scale of the stores that are rescaled.
    pub const SCALE: usize = MASKS + 24;
    /// Eight bases and then eight exponents, for [`Request::Pow`](super::Request::Pow).
    pub const POWERS: usize = SCALE + 8;
    /// Among the numbers, one that is only written, so that what has been loaded for it counts as used.
    pub const IGNORED: usize = 0;
    /// Among the numbers, the solutions that a query has found. Each is its weight and then its outputs.
    pub const SOLUTIONS: usize = REACH;
    /// Where the header ends.
    pub const CELLS: usize = POWERS + 16;
    pub const NUMBERS: usize = SOLUTIONS + 2048;
}

/// A float takes so many numbers.
pub(super) const FLOAT: usize = 2;

/// The float at the start of some numbers.
pub(super) fn float_in(numbers: &[i32]) -> f64 {
    bytemuck::cast([numbers[0], numbers[1]])
}

pub(super) struct Code {
    pub routine: Routine,
    pub interface: Interface,
}

/// What a routine and its caller agree on.
#[derive(Default)]
pub(super) struct Interface {
    /// The argument that says which [`Part`] of the routine runs.
    pub part: Argument,
    /// The query for each of the plan's rules, and for the items of each store.
    pub edges: Vec<Part>,
    pub items: IndexVec<StoreId, Part>,
    /// The labels and the positions of the head whose edges are wanted.
    pub given: Vec<Argument>,
    /// By the numbers that the routine yields.
    pub requests: Vec<Request>,
    /// The integers that go with a request.
    pub reports: Vec<Argument>,
    pub loops: Vec<Looping>,
    /// The stores that are kept in range by one factor, and in a backward pass those of their reverse values.
    pub rescaled: Vec<StoreId>,
    pub rescaled_twins: Vec<StoreId>,

    pub stores: IndexVec<StoreId, Storage>,
    /// The arrays that the caller fills, each with its place.
    pub tokens: Vec<((TapeId, DomainId), Argument)>,
    /// By their places among the [`TokenValues`](crate::engine::formula::TokenValues).
    pub token_values: Vec<(usize, Argument)>,
    pub tables: Vec<((TableId, Layout), Argument)>,
    pub indexes: Vec<(TableIndex, IndexPlaces)>,
}

/// The filling of the chart, or one query.
#[derive(Clone, Copy)]
pub(super) struct Part(pub i64);

impl Part {
    pub const FILL: Part = Part(0);
}

/// Work that a routine leaves to Rust.
#[derive(PartialEq)]
pub(super) enum Request {
    /// Ask whether to go on.
    Poll,
    /// Bring the rescaled stores back into range. The counter of the outermost bucket is reported as its own variable.
    Rescale,
    /// Take back any rescaling that came before the bucket which is reported so, since the backward pass has got there.
    Unscale,
    /// Copy the arcs, the spans or the array with this place.
    Copy(usize, StoreId),
    /// Apply the closure of the looping bucket with this place. The first cell in each of its stores is reported.
    Close(usize),
    /// Note which labels a store has at some positions. Their first cell is reported, and the place for their ends.
    Measure(StoreId),
    /// Take the solutions out of the header. Their number is reported, and each takes so many numbers.
    Drain(usize),
    /// Take the solutions so far for the edges of a looping bucket, into one cell from another, and sum over their paths.
    Solve,
    /// Raise each base in the header to its exponent.
    Pow,
    /// Start again with more room for a sparse store.
    Grow(StoreId),
}

/// A looping bucket that is the same at every place. Its labels are numbered store by store, in the order of their cells.
pub(super) struct Looping {
    pub stores: Vec<StoreId>,
    /// The queries that list the edges among the labels.
    pub edges: Vec<Part>,
    /// The domain of its one label, if only the words and the constants in that are ever read.
    pub read_by_words: Option<DomainId>,
}

pub(super) enum Storage {
    Dense(DenseStore),
    Sparse(SparseStore),
}

pub(crate) struct DenseStore {
    pub layout: Layout,
    pub start: Argument,
    /// If it is measured, where the numbers have the first and the last of each label in use, and how many those are.
    pub ends: Option<(Argument, usize)>,
}

/// What the *entries* of a sparse array have. An entry is one element, as a few numbers in a row, and is known by its place.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Fields {
    /// If so, that comes first.
    pub has_weight: bool,
    /// Those whose indices follow.
    pub axes: Vec<usize>,
}

/// The rows of a table as entries, sorted by the slots of their keys. The number of a row counts as one more axis.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct TableIndex {
    pub table: TableId,
    pub key: Key,
    pub fields: Fields,
}

#[derive(Clone, Copy)]
pub(super) struct IndexPlaces<T = Argument> {
    /// Where the numbers have the first entry of each slot, and then the end of the last.
    pub offsets: T,
    pub slots: T,
}

/// The items of a store as entries, in the order in which they were found.
///
/// Those in one slot of a key make a linked list, from the latest down to zero. After its fields, an entry has a link for each key.
#[derive(Clone)]
pub(super) struct SparseStore {
    pub fields: Fields,
    /// Each with the place of the first entries of its lists. The first tells the items of a bucket apart.
    pub keys: Vec<(Key, Argument)>,
    /// The keys that tell only the bucket. The entries of a slot then lie side by side, and need no links. Each has the place of
    /// two numbers for each slot, which are its first entry and the end of its last.
    pub runs: Vec<(Key, Argument)>,
    /// How many slots a key has if it is hashed.
    pub slots: Argument,
    /// Where the numbers have the latest entry, the latest that is finished, and the last that there is room for.
    pub ends: Argument,
}

impl Interface {
    pub fn dense(&self, store: StoreId) -> &DenseStore {
        let Storage::Dense(own) = &self.stores[store] else { unreachable!("the strategy says so") };
        own
    }

    pub fn sparse(&self, store: StoreId) -> &SparseStore {
        let Storage::Sparse(own) = &self.stores[store] else {
            unreachable!("the strategy says so")
        };
        own
    }
}

impl Fields {
    /// How many numbers they take.
    pub fn width(&self) -> usize {
        (self.first_index() + self.axes.len()).max(1)
    }

    pub fn first_index(&self) -> usize {
        if self.has_weight { FLOAT } else { 0 }
    }

    /// Where an entry has its index along an axis.
    pub fn index(&self, axis: usize) -> usize {
        self.first_index() + self.axes.iter().position(|&it| it == axis).expect("it has that axis")
    }
}

impl SparseStore {
    /// Where an entry has its link for a key.
    pub fn link(&self, key: usize) -> usize {
        self.fields.width() + key
    }

    /// How many numbers an entry takes.
    pub fn width(&self) -> usize {
        self.link(self.keys.len())
    }

    /// Those of a chart that has been filled.
    pub fn entries<'a>(&self, arguments: &[i64], numbers: &'a [i32]) -> ChunksExact<'a, i32> {
        let [ends, capacity] =
            [self.ends, self.slots].map(|it| arguments[usize::from(it)] as usize);
        let [latest, last] = [0, 2].map(|it| numbers[ends + it] as usize + self.width());
        numbers[last - capacity * self.width()..latest].chunks_exact(self.width())
    }
}
