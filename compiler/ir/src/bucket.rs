//! A bucket parser as data.
//!
//! The items of one label lie in *rows*, and neighbours in a row are the *lanes* of a vector.
//! [`Loops`] say which cells combine, bucket by bucket. The runtime then combines their labels, by
//! the [`Plan`].

use crate::ids::{IndexVec, LoopId, RelationId, StepId, StoreId, TableId, TapeId, Var};
use crate::linear::{Linear, Range};
use crate::tables::Tabulation;

/// What a bucket parser needs besides its loops.
#[derive(Clone, Debug)]
pub struct Plan {
    /// How a model becomes its tables.
    pub tabulation: Tabulation,
    /// For each table, the premises whose labels may be summed before the positions are. A row of
    /// such a premise is complete before any cell of it is read.
    pub hookable: IndexVec<TableId, Vec<usize>>,
    /// The arrays of the chart.
    pub stores: IndexVec<StoreId, Store>,
    /// Where the author's relations are kept. One that is absent has no items.
    pub homes: Vec<Home>,
    /// The folded rules.
    pub steps: IndexVec<StepId, Step>,
    /// The looping buckets.
    pub loops: IndexVec<LoopId, LoopingBucket>,
}

/// Items that are laid out alike.
#[derive(Clone, Debug)]
pub struct Store {
    /// The relations that list its labels.
    pub labels: Vec<RelationId>,
    /// Whether its items are only true or false.
    pub boolean: bool,
    /// Whether each row lies within one bucket.
    pub has_whole_rows: bool,
}

/// Where one of the author's relations is kept.
#[derive(Clone, Debug)]
pub struct Home {
    /// The relation.
    pub relation: RelationId,
    /// The relation that lists its labels.
    pub labels: RelationId,
    /// Its store.
    pub store: StoreId,
    /// In every item, position `.0` exceeds position `.1` by at least `.2`.
    pub gaps: Vec<(usize, usize, i64)>,
}

/// A table applied over one convex set of positions.
#[derive(Clone, Debug)]
pub struct Step {
    /// The table.
    pub table: TableId,
    /// What it reads.
    pub reads: Reads,
    /// Which premises lie in the head's own looping bucket.
    pub looping: Vec<bool>,
}

/// What a [`Step`] derives its heads from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reads {
    /// Words and integers, which it looks up in its table.
    Axioms,
    /// The items of the scored relation with this place, as the input gives them.
    Scores(usize),
    /// One premise or two in the chart.
    Premises,
}

/// Steps whose heads and premises depend on each other within a bucket.
#[derive(Clone, Debug)]
pub struct LoopingBucket {
    /// The steps.
    pub steps: Vec<StepId>,
    /// Whether they only relabel items of one store in place, with weights from the model. Such a
    /// loop is solved once a model.
    pub closure: bool,
}

/// Which cells combine, and in what order. The engine runs these loops as they are, and generated
/// code spells them out.
///
/// In an expression, the first variables are the lengths of the sentences. The counters of the
/// loops over buckets come next, from the outermost. The variables from `first_local` on are the
/// counters of a [`Nest`], or the positions of an item in a [`Layout`].
#[derive(Clone, Debug)]
pub struct Loops {
    /// The first variable that is neither a length nor a bucket.
    pub first_local: Var,
    /// The work, in order.
    pub order: Vec<Node>,
    /// The cells of each step within one bucket.
    pub steps: IndexVec<StepId, Nest>,
    /// How each store lays out its items.
    pub layouts: IndexVec<StoreId, Layout>,
}

/// A part of the order of the work.
#[derive(Clone, Debug)]
pub enum Node {
    /// Runs a step for the current bucket.
    Step(StepId),
    /// Solves the current bucket, which is a looping one.
    Loop(LoopId),
    /// Runs the nodes once for each time, from the earliest in any of the ranges to the latest.
    Buckets(Vec<Range>, Vec<Node>),
}

impl Node {
    /// Its steps at any depth, but for those of looping buckets.
    pub fn steps(&self) -> Vec<StepId> {
        match self {
            Node::Step(step) => vec![*step],
            Node::Loop(_) => Vec::new(),
            Node::Buckets(_, body) => body.iter().flat_map(Node::steps).collect(),
        }
    }
}

/// Nested loops that visit each point of a convex set once, and the items at each point.
#[derive(Clone, Debug)]
pub struct Nest {
    /// What must be at least zero for there to be any point.
    pub guards: Vec<Linear>,
    /// From the outermost.
    pub loops: Vec<Range>,
    /// An inner loop along the head's row, which the kernels run as vectors.
    pub lanes: Option<Range>,
    /// An inner loop over the terms of a sum. Its bounds and those of the lanes are independent.
    pub terms: Option<Range>,
    /// The item that is derived.
    pub head: Place,
    /// The items of the chart that it is derived from.
    pub premises: Vec<Place>,
    /// What the table is looked up by, if there are no premises.
    pub keys: Vec<Key>,
    /// Words to compare, and whether they must be equal.
    pub comparisons: Vec<(Key, Key, bool)>,
    /// A name for each counter, after the author's variable, or nothing.
    pub names: Vec<String>,
}

/// The positions of an item in a store.
#[derive(Clone, Debug)]
pub struct Place {
    /// The store.
    pub store: StoreId,
    /// The positions.
    pub positions: Vec<Linear>,
}

/// A term that the positions determine.
#[derive(Clone, Debug)]
pub struct Key {
    /// The sentence whose token at that position it is. With none, it is the integer itself.
    pub tape: Option<TapeId>,
    /// The position.
    pub at: Linear,
}

/// Maps the positions of a store's items to rows and lanes.
#[derive(Clone, Debug)]
pub struct Layout {
    /// The digits of the row number, from the highest, each with how many values it takes.
    pub digits: Vec<(Linear, Linear)>,
    /// The place within the row.
    pub lane: Linear,
    /// What is at least zero wherever an item can lie.
    pub invariant: Vec<Linear>,
    /// Visits every row, with its lanes.
    pub rows: Nest,
}
