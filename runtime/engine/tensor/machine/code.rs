//! A nest with addresses, ready to run.

use std::cell::Cell;

use sorites_ir::{Comparison, Range, StoreId, Var};

use super::kernel;
use super::registers::{Registers, Slot};

/// All the work on a chart.
pub(super) struct Program {
    /// The start and the length of each store that is cleared whole, before all else.
    pub cleared: Vec<(Slot, usize)>,
    pub tasks: Vec<Task>,
    /// The variable for a row of a window, the row that it stands for, and the mask that takes one to the other.
    pub rows: Vec<(Var, Slot, i64)>,
    /// The start and the length of each store that may be rescaled.
    pub rescaled: Vec<(Slot, usize)>,
}

#[expect(
    clippy::large_enum_variant,
    reason = "nearly every task is a step, which is read in each bucket"
)]
pub(super) enum Task {
    /// With the first and the last of the outermost buckets in which it has work, for the present input.
    Step(Routine, Cell<(i64, i64)>),
    /// As [`sorites_ir::bucket::Node::Buckets`].
    Buckets(Vec<Range>, Vec<Task>),
}

/// One step, or one query.
pub(super) struct Routine {
    /// What must be at least zero, less its term for the outermost bucket, whose coefficient follows.
    pub guards: Vec<(Slot, i64)>,
    /// The indexes over the chart that it reads.
    pub indexes: Vec<usize>,
    pub constant: f64,
    /// Whether it adds to a store that may be rescaled, and reads none.
    pub feeds_rescaled: bool,
    /// These take one solution at a time.
    pub ops: Vec<Op>,
    pub body: Body,
}

/// An expression. The slot has all of it but the terms for the variables of a body.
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
}

/// For each form and divisor, a variable is at most their quotient. Below, it is at least minus that.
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
    /// Ends a bucket of a sparse store.
    Finish(StoreId),
    /// Copies the arcs or spans with this place. Their cells are at a slot, and move so with each position.
    Copy(usize, Stride),
}

pub(super) struct Kernel {
    pub lanes: Lanes,
    pub terms: Option<Bounds>,
    pub head: Address,
    /// In the order of [`kernel::Call::operands`].
    pub operands: Vec<Read>,
    pub has_after: bool,
    pub run: kernel::Run,
    /// Where the operands lie, if nothing is gathered or scattered. One call then does all of the rectangle.
    pub direct: Option<Vec<Stride>>,
    pub sparse: Option<SparseProduct>,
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
    pub linear: Stride,
    /// Each adds a multiple of the number at a place.
    pub lookups: Vec<(i64, Stride)>,
    /// If there is one, this is no place. The operand is one where it compares so with zero, and else zero.
    pub test: Option<Comparison>,
}

pub(super) enum Read {
    Direct(Stride),
    /// The product of some elements, which is worked out into a tile. It may be the same in all lanes or all terms.
    Gathered {
        factors: Vec<Address>,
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
            Task::Step(routine, buckets) => buckets.set(routine.buckets(registers)),
            Task::Buckets(_, body) => body.iter().for_each(|task| task.prepare(registers)),
        }
    }
}

impl Stride {
    #[inline(always)]
    pub fn at(self, registers: &Registers, lane: i64, term: i64) -> i64 {
        registers[self.slot] + lane * self.per_lane + term * self.per_term
    }
}
