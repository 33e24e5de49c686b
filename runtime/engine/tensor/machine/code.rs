//! A nest with addresses, ready to run.

use crate::engine::formula::Expression;
use std::cell::Cell;

use sorites_ir::{Comparison, Range, StoreId, Var};

use super::fused;
use super::kernel::{self, MAX_VECTORS, Walk};
use super::registers::{Registers, Slot};

/// All the work on a chart.
pub(super) struct Program {
    /// The start and the length of each store that is cleared whole, before all else.
    pub cleared: Vec<(Slot, usize)>,
    pub tasks: Vec<Task>,
    /// The variable for a row of a window, the row that it stands for, and the mask that takes one to the other.
    pub rows: Vec<(Var, Slot, i64)>,
    /// One for each store that may be rescaled.
    pub rescaled: Vec<LiveRows>,
}

/// The rows of a store that lie within some reach of the present bucket's. A store with no others counts as one row.
pub(super) struct LiveRows {
    /// The start and the length of the store.
    pub start: Slot,
    pub cells: usize,
    /// The stride and the extent of the axis along which the rows follow each other.
    pub stride: usize,
    pub extent: i64,
    pub present: Slot,
    pub reach: i64,
}

#[expect(
    clippy::large_enum_variant,
    reason = "nearly every task is a step, which is read in each bucket"
)]
pub(super) enum Task {
    Step(Routine),
    /// As [`sorites_ir::bucket::Node::Buckets`].
    Buckets(Vec<Range>, Vec<Task>),
}

/// One step, or one query.
pub(super) struct Routine {
    /// What must be at least zero, less its term for the outermost bucket, whose coefficient follows.
    pub guards: Vec<(Slot, i64)>,
    /// The first and the last of the outermost buckets in which those hold, for the present input.
    pub active: Cell<(i64, i64)>,
    /// The indexes over the chart that it reads.
    pub indexes: Vec<usize>,
    pub constant: f64,
    /// Whether it adds to a store that may be rescaled, and reads none.
    pub feeds_rescaled: bool,
    /// Whether all its solutions come from a scan of the chart, by a key that rises with the outermost bucket.
    pub has_rising_key: bool,
    /// These take one solution at a time.
    pub ops: Vec<Op>,
    pub body: Body,
}

/// An expression. The slot has all of it but the terms for the variables of a body.
#[derive(Clone)]
pub(super) struct Form {
    pub slot: Slot,
    /// Coefficients, with the places of those variables.
    pub inner: Vec<(i64, usize)>,
}

/// A binder. In a batch, its variable is the place of a column.
pub(super) enum Op {
    Loop(Var, Bounds),
    /// With the place of the index, and the key.
    Scan(Var, usize, Form),
    Lookup(Var, Form),
    Test(Form, Comparison),
    Factor(Form),
    Compute(Formula<Form>),
}

/// A computed weight, as a float of the chart's arithmetic.
pub(super) type Formula<At> = Expression<Argument<At>>;

/// What a [`Formula`] reads.
pub(super) enum Argument<At> {
    /// The cell at a place.
    Cell(At),
    /// The place itself.
    Integer(At),
}

impl<At> Argument<At> {
    pub fn at(&self) -> &At {
        let (Argument::Cell(at) | Argument::Integer(at)) = self;
        at
    }
}

/// For each form and divisor, a variable is at most their quotient. Below, it is at least minus that.
#[derive(Clone)]
pub(super) struct Bounds {
    pub lower: Vec<(Form, i64)>,
    pub upper: Vec<(Form, i64)>,
    /// Two slots for each side, if that is all there is to them.
    pub usual: Option<[Slot; 4]>,
}

pub(super) enum Body {
    /// Adds the product to a cell.
    Point(Slot),
    Kernel(Box<Kernel>),
    Batch(Batch),
    Sites(Sites),
    /// Sets so many cells to zero.
    Clear(Slot, usize),
    Assignment(Box<Assignment>),
    /// Solves the equations that have been listed.
    Solve,
    /// Ends a bucket of a sparse store.
    Finish(StoreId),
    /// Copies the arcs or spans with this place. Their cells are at a slot, and move so with each position.
    Copy(usize, Stride),
}

pub(super) struct Kernel {
    pub lanes: Lanes,
    pub terms: Option<Bounds>,
    pub head: Address,
    /// In the order of [`kernel::Call::starts`].
    pub operands: Vec<Read>,
    pub walk: Walk,
    pub run: kernel::Run,
    /// Where the operands lie, if nothing is gathered or scattered. One call then does all of the rectangle.
    pub direct: Option<[Stride; MAX_VECTORS + 1]>,
    pub sparse: Option<SparseProduct>,
}

/// The clearing of a row, fused with the steps that add rows to it.
pub(super) struct Assignment {
    /// Where it starts, how many cells each lane has, and the lanes if there are several.
    pub start: Stride,
    pub width: usize,
    pub lanes: Option<Bounds>,
    /// Each has no outer loop, and a kernel with no terms.
    pub steps: Vec<Routine>,
    pub run: fused::Run,
}

/// A kernel whose lanes are the entries of an index, each of which selects the head and one or two elements. That is
/// the product of a sparse matrix and a vector, and it needs no tiles.
pub(super) struct SparseProduct {
    pub weights: Stride,
    pub head: Selected,
    pub elements: Vec<Selected>,
}

/// The place in a slot, plus a multiple of an entry's number in some column.
#[derive(Clone, Copy)]
pub(super) struct Selected {
    pub slot: Slot,
    pub by: i64,
    pub column: Stride,
}

pub(super) enum Lanes {
    Loop(Bounds),
    Scan(usize, Slot),
}

/// A place that is linear in the lane and the term.
#[derive(Clone, Copy)]
pub(super) struct Stride {
    pub slot: Slot,
    pub per_lane: i64,
    pub per_term: i64,
}

pub(super) struct Address {
    /// All of it. The next two fields are its parts for the counters of a kernel.
    pub form: Form,
    pub linear: Stride,
    /// Each adds a multiple of the number at a place. A factor of 32 bits makes the product one vector instruction.
    pub lookups: Vec<(i32, Stride)>,
}

pub(super) enum Factor {
    Element(Address),
    /// One where the address compares so with zero, and else zero.
    Test(Address, Comparison),
    Computed(Formula<Address>),
}

pub(super) enum Read {
    Direct(Address),
    /// The product of some elements, which is worked out into a tile. It may be the same in all lanes or all terms.
    Gathered {
        factors: Vec<Factor>,
        has_lanes: bool,
        has_terms: bool,
    },
}

pub(super) struct Batch {
    /// Each with the columns that are still needed after it.
    pub ops: Vec<(Op, Vec<usize>)>,
    pub columns: usize,
    pub sink: Sink,
}

/// What becomes of the solutions of a batch.
pub(super) enum Sink {
    /// Each is added to a cell.
    Dense(Form),
    /// Each is added to an item of a sparse store, given by a key and by its indices.
    Sparse(StoreId, Form, Vec<Form>),
    List(Vec<Form>),
    /// Each is an edge of a looping bucket, into the first of two cells from the second.
    Edges([Form; 2]),
    /// Each is a call of a kernel.
    Calls(Box<Calls>),
}

/// A kernel whose operands all lie in rows, within a batch.
pub(super) struct Calls {
    /// The column and the bounds of its counter of lanes, and of any counter of terms.
    pub lanes: (usize, Bounds),
    pub terms: Option<(usize, Bounds)>,
    /// The places of the head and of the operands.
    pub head: Form,
    pub operands: Vec<Form>,
    pub walk: Walk,
    pub run: kernel::Run,
}

/// Work on all the labels at some positions.
pub(super) struct Sites {
    pub work: Work,
    pub lanes: Option<Bounds>,
    /// For each store, the place of its first label, how many labels it has, and how far apart they are.
    pub stores: Vec<(Stride, usize, usize)>,
}

pub(super) enum Work {
    Clear,
    /// Makes one of every value that is not zero.
    Saturate,
    /// Applies the closure with this place.
    Close(usize),
    /// Notes the first and the last number of each label that is in use. With where those go, and each label's stride and extent.
    Measure(Stride, Vec<(usize, usize)>),
}

/// Nearly every divisor is one, and a division takes longer than the rest of a bound.
#[inline(always)]
pub(super) fn quotient(value: i64, divisor: i64) -> i64 {
    if divisor <= 1 { value } else { value.div_euclid(divisor) }
}

impl Bounds {
    pub fn forms(&self) -> impl Iterator<Item = &Form> {
        self.lower.iter().chain(&self.upper).map(|it| &it.0)
    }

    /// The first value, and how many there are.
    #[inline(always)]
    pub fn span(&self, registers: &Registers) -> (i64, i64) {
        let Some([a, b, c, d]) = self.usual else { return self.span_of_any(registers) };
        let first = -registers[a].min(registers[b]);
        (first, registers[c].min(registers[d]) - first + 1)
    }

    fn span_of_any(&self, registers: &Registers) -> (i64, i64) {
        let least = |side: &[(Form, i64)]| {
            side.iter()
                .fold(i64::MAX, |least, (form, by)| least.min(quotient(registers[form.slot], *by)))
        };
        let first = -least(&self.lower);
        (first, least(&self.upper) - first + 1)
    }
}

impl Routine {
    fn prepare(&self, registers: &Registers) {
        self.active.set(self.buckets(registers));
        if let Body::Assignment(own) = &self.body {
            own.steps.iter().for_each(|it| it.prepare(registers));
        }
    }

    #[inline(always)]
    pub fn is_active(&self, time: i64) -> bool {
        let (first, last) = self.active.get();
        (first <= time) & (time <= last)
    }

    /// The first and the last of the outermost buckets in which its guards hold.
    pub fn buckets(&self, registers: &Registers) -> (i64, i64) {
        self.guards.iter().fold((i64::MIN, i64::MAX), |(first, last), &(slot, by)| match by {
            0 if registers[slot] >= 0 => (first, last),
            0 => (first.max(1), last.min(0)),
            1.. => (first.max(-quotient(registers[slot], by)), last),
            _ => (first, last.min(quotient(registers[slot], -by))),
        })
    }
}

impl Task {
    /// Finds the buckets of each step, once the lengths are known.
    pub fn prepare(&self, registers: &Registers) {
        match self {
            Task::Step(routine) => routine.prepare(registers),
            Task::Buckets(_, body) => body.iter().for_each(|task| task.prepare(registers)),
        }
    }
}

impl LiveRows {
    /// Their cells. There is one stretch for each index of the axes that lie outside the rows'.
    pub fn stretches(
        &self,
        registers: &Registers,
    ) -> impl Iterator<Item = std::ops::Range<usize>> + Clone + use<> {
        let (start, present) = (registers[self.start] as usize, registers[self.present]);
        let [first, end] = [present - self.reach, present + self.reach + 1]
            .map(|row| row.clamp(0, self.extent) as usize * self.stride);
        (start..start + self.cells)
            .step_by(self.stride * self.extent as usize)
            .map(move |at| at + first..at + end)
    }
}

impl Stride {
    #[inline(always)]
    pub fn at(self, registers: &Registers, lane: i64, term: i64) -> i64 {
        registers[self.slot] + lane * self.per_lane + term * self.per_term
    }
}
