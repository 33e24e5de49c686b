//! The half of a bucket parser that is data: how a model becomes tables.
//!
//! An item is a *label* (its terms) at some *positions*. Which labels combine, and with what
//! weight, depends on the model alone, and the rules here work that out once. Which positions
//! combine depends on the lengths of the input alone, and generated code enumerates those.

use serde::{Deserialize, Serialize};

use crate::{Relation, RelationId, Rule};

/// What a generated bucket parser needs from a model.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    /// Relations of labels and of table entries. Their ids follow those of the program.
    pub relations: Vec<Relation>,
    /// The rules that derive them.
    pub rules: Vec<Rule>,
    /// A relation with no rules that holds every word which may become a label.
    pub vocabulary: RelationId,
    /// Where the vocabulary comes from.
    pub source: Vocabulary,
    /// The arrays of the chart.
    pub stores: Vec<Store>,
    /// Where the author's relations are kept. One that is absent has no items.
    pub homes: Vec<Home>,
    /// The tables of labels that steps combine.
    pub tables: Vec<Table>,
    /// The steps, in the order of the generated functions.
    pub steps: Vec<Step>,
    /// The looping buckets.
    pub loops: Vec<Loop>,
}

/// The words and integers that tables are made for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Vocabulary {
    /// The words of the model, since no other can matter as a label.
    Model,
    /// The words of each input, for which the tables are made again.
    Input,
    /// Those, and the integers up to `scale` times the input's length plus `offset` either side of
    /// zero.
    InputAndIntegers {
        /// The greatest sum of the coefficients in an expression over positions.
        scale: i64,
        /// The greatest constant in one.
        offset: i64,
    },
}

/// Items that are laid out alike.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Store {
    /// The relations that list its labels.
    pub labels: Vec<RelationId>,
    /// Whether its items are only true or false.
    pub boolean: bool,
}

/// Where one of the author's relations is kept.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Home {
    /// The relation.
    pub relation: RelationId,
    /// The relation that lists its labels.
    pub labels: RelationId,
    /// The index of its store.
    pub store: usize,
    /// In every item, position `.0` exceeds position `.1` by at least `.2`.
    pub gaps: Vec<(usize, usize, i64)>,
}

/// The labels that one folded rule combines.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Table {
    /// The relation of its entries, whose values are their weights. An entry is the head's label,
    /// then each premise's, then the words and integers that it is looked up by.
    pub entries: RelationId,
    /// The relation that lists the head's labels.
    pub head: RelationId,
    /// The same for each premise in the chart. There are at most two.
    pub premises: Vec<RelationId>,
    /// The premises whose labels may be summed before the positions are. A row of such a premise is
    /// complete before any cell of it is read.
    pub hookable: Vec<usize>,
}

/// A table applied over one convex set of positions.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Step {
    /// The index of the table.
    pub table: usize,
    /// Which premises lie in the head's own looping bucket.
    pub looping: Vec<bool>,
}

/// Steps whose heads and premises depend on each other within a bucket.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Loop {
    /// The indexes of the steps.
    pub steps: Vec<usize>,
    /// Whether they only relabel items of one store in place, with weights from the model. Such a
    /// loop is solved once a model.
    pub closure: bool,
}
