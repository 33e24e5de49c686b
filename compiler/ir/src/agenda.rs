//! An agenda parser as data.
//!
//! A *site* is a relation at some positions, and holds the items that differ only in their labels.
//! [`Joins`] find which sites combine. The runtime then combines their labels, by the [`Plan`].

use crate::ids::{IndexId, IndexVec, RelationId, StepId, StoreId, TapeId, Var};
use crate::linear::{Linear, Range};
use crate::program::Beam;
use crate::tables::Tabulation;

/// What an agenda parser needs besides its joins.
#[derive(Clone, Debug)]
pub struct Plan {
    /// How a model becomes its tables. Each step has one, and then each estimate.
    pub tabulation: Tabulation,
    /// The relations of the chart, with those that hold partial results.
    pub stores: IndexVec<StoreId, Store>,
    /// The folded rules.
    pub steps: IndexVec<StepId, Step>,
    /// The `estimate` rules.
    pub estimates: Vec<Estimate>,
    /// How many indexes over sites the joins keep.
    pub indexes: usize,
}

impl Plan {
    /// Whether every bucket has one turn, and its sites do not depend on each other.
    pub fn is_ordered(&self) -> bool {
        self.stores.iter().all(|store| !store.looping && store.sweep == 0)
    }
}

/// The items of one relation.
#[derive(Clone, Debug)]
pub struct Store {
    /// The author's relation, unless it holds partial results.
    pub relation: Option<RelationId>,
    /// The relation that lists its labels.
    pub labels: RelationId,
    /// How many positions an item has.
    pub positions: usize,
    /// Whether its items are only true or false.
    pub boolean: bool,
    /// Whether the sites of one of its buckets can depend on each other.
    pub looping: bool,
    /// A condition can come true after the turn of a bucket that it allows items in. That bucket then
    /// gets another turn, after all buckets whose times agree with its own in this many leading parts.
    pub sweep: usize,
    /// How a beam prunes it, if one does.
    pub beam: Option<Beam>,
    /// When its items are derived.
    pub demand: Demand,
}

/// When the items of a store are derived.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demand {
    /// Only for a search that uses estimates, and then all of them.
    Estimates,
    /// All of them, even before a best-first search.
    Always,
    /// As far as the search gets.
    Search,
}

/// A rule with at most two premises, or with none but the input's own items.
#[derive(Clone, Debug)]
pub struct Step {
    /// The index of the author's rule that it is a part of.
    pub rule: usize,
    /// The store of its head.
    pub head: StoreId,
    /// Its premises in the chart.
    pub premises: Vec<Premise>,
    /// For each item of the input that it multiplies, its place in the author's body.
    pub axioms: Vec<usize>,
    /// For each item of the model that it multiplies, its places there.
    pub factors: Vec<Vec<usize>>,
    /// Whether the entries of its table can weigh other than one.
    pub weighted: bool,
}

/// A premise of a [`Step`].
#[derive(Clone, Copy, Debug)]
pub struct Premise {
    /// Its store.
    pub store: StoreId,
    /// Its place in the author's body, unless it is a partial result or stands for conditions.
    pub slot: Option<usize>,
    /// Whether it depends on the head's relation in turn.
    pub recursive: bool,
}

/// An `estimate` rule. The premises of its table are the factors that depend on the input.
#[derive(Clone, Debug)]
pub struct Estimate {
    /// The store of the items that it is for.
    pub store: StoreId,
    /// Those factors.
    pub factors: Vec<Factor>,
}

/// An item of the chart that an [`Estimate`] multiplies by.
#[derive(Clone, Debug)]
pub struct Factor {
    /// Its store.
    pub store: StoreId,
    /// Which of the estimated item's positions it has.
    pub positions: Vec<usize>,
    /// Whether its square root is taken.
    pub is_root: bool,
}

/// How sites combine. The engine runs these as they are, and generated code spells them out.
///
/// In an expression the first variables are the lengths of the sentences, in order.
#[derive(Clone, Debug)]
pub struct Joins {
    /// The first variable that is no length.
    pub first_local: Var,
    /// Those of the steps that have no premises.
    pub initial: Vec<Join>,
    /// For each store.
    pub arrivals: IndexVec<StoreId, Arrival>,
}

/// What a store does with a site. Its variables after the lengths are the site's positions.
#[derive(Clone, Debug)]
pub struct Arrival {
    /// Buckets are taken in the lexical order of this.
    pub time: Vec<Linear>,
    /// The joins that a site starts once it has items.
    pub before: Vec<Join>,
    /// The indexes that it then enters.
    pub indexes: Vec<Index>,
    /// The joins that it starts after that. So a site that meets itself does so once.
    pub after: Vec<Join>,
}

/// An index over the sites of one store.
#[derive(Clone, Debug)]
pub struct Index {
    /// Its number among all.
    pub number: IndexId,
    /// The positions of its key.
    pub positions: Vec<usize>,
    /// Whether only joins that are [premature](Join::is_premature) read it.
    pub is_premature: bool,
}

/// Nested loops that find the edges of one step.
#[derive(Clone, Debug)]
pub struct Join {
    /// The step.
    pub step: StepId,
    /// Whether its other premise is of a later stratum. It can then find nothing, unless a
    /// best-first search takes the items out of order.
    pub is_premature: bool,
    /// From the outermost.
    pub loops: Vec<Scan>,
    /// The positions of the head.
    pub head: Vec<Linear>,
    /// What the step's table is looked up by.
    pub keys: Vec<JoinKey>,
    /// Words to compare, and whether they must be equal.
    pub comparisons: Vec<(JoinKey, JoinKey, bool)>,
    /// The author's name for each variable, or nothing.
    pub names: Vec<String>,
}

/// One loop of a [`Join`].
#[derive(Clone, Debug)]
pub struct Scan {
    /// What it goes over.
    pub source: Source,
    /// The variables that the positions of each become.
    pub binds: Vec<Var>,
    /// What must then be at least zero.
    pub tests: Vec<Linear>,
}

/// What a [`Scan`] goes over.
#[derive(Clone, Debug)]
pub enum Source {
    /// Nothing, once.
    Once,
    /// The site that has arrived, as this premise.
    Arrived(usize),
    /// The sites that an index has under a key, as the other premise.
    Index(IndexId, Vec<Linear>),
    /// The tokens of a sentence, or those of them that start at one position.
    Tokens(TapeId, Option<Linear>),
    /// The items of the scored relation with this place.
    Scores(usize),
    /// The positions at which a sentence can end.
    Ends(TapeId),
    /// Some integers.
    Range(Range),
}

/// A term that a [`Join`] determines.
#[derive(Clone, Debug)]
pub enum JoinKey {
    /// The word of the item of the input that comes at this place among the join's.
    Word(usize),
    /// An integer.
    Integer(Linear),
}
