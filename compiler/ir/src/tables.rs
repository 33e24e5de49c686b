//! How a model becomes tables, for the bucket engine and the agenda engine.
//!
//! An item is a *label* (its terms) at some *positions*. Which labels combine, and with what
//! weight, depends on the model alone, and the rules here work that out once. Which positions
//! combine depends on the input alone, and the plan's loops or joins enumerate those.

use crate::ids::{IndexVec, RelationId, TableId};
use crate::program::Program;
use crate::relation::Relation;
use crate::rule::{Atom, Pattern, Rule};

/// The rules that turn a model into labels and tables.
#[derive(Clone, Debug)]
pub struct Tabulation {
    /// Relations of labels and of table entries. Their ids follow those of the program.
    pub relations: Vec<Relation>,
    /// The rules that derive them.
    pub rules: Vec<Rule>,
    /// A relation with no rules that holds every word which may become a label.
    pub vocabulary: RelationId,
    /// Where the vocabulary comes from.
    pub source: Vocabulary,
    /// The tables of labels that steps combine.
    pub tables: IndexVec<TableId, Table>,
}

impl Tabulation {
    /// For each table, whether its weights depend on the model.
    pub fn weighted(&self) -> IndexVec<TableId, bool> {
        let has_factors =
            |own| self.rules.iter().any(|it| it.head.relation == own && !it.body.is_empty());
        let is_weighted = |table: &Table| match table.entries {
            Entries::Derived(own) => has_factors(own),
            Entries::Facts(_) => true,
        };
        self.tables.iter().map(is_weighted).collect()
    }

    /// The program's relations and then its own, in the order of their ids.
    pub fn all_relations(&self, program: &Program) -> Vec<Relation> {
        [&program.relations[..], &self.relations].concat()
    }
}

/// The words and integers that tables are made for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

/// The labels that one folded rule combines.
#[derive(Clone, Debug)]
pub struct Table {
    /// Where its entries come from.
    pub entries: Entries,
    /// The relation that lists the head's labels.
    pub head: RelationId,
    /// The same for each premise in the chart.
    pub premises: Vec<RelationId>,
    /// Whether only a search that uses estimates needs it.
    pub is_estimate: bool,
}

/// The entries of a [`Table`].
#[derive(Clone, Debug)]
pub enum Entries {
    /// The items of this relation, whose values are their weights. An entry is the head's label,
    /// then each premise's, then the words and integers that it is looked up by.
    Derived(RelationId),
    /// The facts of a parameter, as they stand. A large model is mostly these.
    Facts(Facts),
}

/// A table that has no premises, and one entry for each fact that matches a pattern.
#[derive(Clone, Debug)]
pub struct Facts {
    /// The pattern.
    pub fact: Atom,
    /// The head's label. Each part is a variable of the pattern or a ground term.
    pub label: Vec<Pattern>,
    /// The same for the words and integers that an entry is looked up by.
    pub key: Vec<Pattern>,
    /// Whether an `agree` line names the head's relation.
    pub agrees: bool,
}
