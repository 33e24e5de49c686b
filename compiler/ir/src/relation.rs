//! Relations, and what their columns hold.

use crate::ids::TapeId;
use crate::text::quote_atom;

/// A name and an arity.
#[derive(Clone, Debug)]
pub struct Relation {
    /// The name as written.
    pub name: String,
    /// What each column holds.
    pub columns: Vec<Sort>,
    /// Where the items come from.
    pub role: Role,
    /// Whether the items are only true or false.
    pub boolean: bool,
}

impl Relation {
    /// Its name and its number of arguments, as in `best/2`.
    pub fn signature(&self) -> String {
        format!("{}/{}", quote_atom(&self.name), self.columns.len())
    }

    /// The first of `stem_1`, `stem_2` and so on that no relation has.
    pub fn unused_name(stem: &str, relations: &[Relation]) -> String {
        let mut names = (1..).map(|number| format!("{stem}_{number}"));
        names.find(|name| relations.iter().all(|it| it.name != *name)).unwrap_or_default()
    }

    /// The columns that hold positions, each with its sentence.
    pub fn positions(&self) -> impl Iterator<Item = (usize, TapeId)> {
        self.columns.iter().enumerate().filter_map(|(column, sort)| Some((column, sort.tape()?)))
    }

    /// The columns that hold terms. Their values together are an item's label.
    pub fn labels(&self) -> impl Iterator<Item = usize> {
        (0..self.columns.len()).filter(|&column| self.columns[column] == Sort::Term)
    }
}

/// What a column or a variable holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// Any term.
    Term,
    /// An integer from zero to the length of one sentence.
    Position(TapeId),
}

impl Sort {
    /// The sentence that a position belongs to.
    pub fn tape(self) -> Option<TapeId> {
        match self {
            Sort::Term => None,
            Sort::Position(tape) => Some(tape),
        }
    }
}

/// Where the items of a relation come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The facts of the model.
    Parameter,
    /// The facts that come with each example.
    Example,
    /// Facts that are worked out before an engine runs: by a built-in predicate, or by an earlier pass.
    Computed,
    /// The tokens or the length of a sentence, or its arcs or spans.
    Input,
    /// Rules that depend on the model alone.
    Model,
    /// Rules that depend on the input.
    Chart,
    /// One `init` or `seed` rule.
    Init,
    /// The compiler's own rules, which turn a model into tables.
    Table,
    /// The compiler's own rules, which find the inputs of a built-in predicate.
    Demand,
}

impl Role {
    /// Whether the items are facts, which no rule derives and whose columns take any term.
    pub fn has_facts(self) -> bool {
        matches!(self, Role::Parameter | Role::Example | Role::Computed)
    }
}
