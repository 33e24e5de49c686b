//! A checked program: its relations, rules and declarations.

use serde::{Deserialize, Serialize};

use crate::{Atom, Linear, Pattern, Rule, Var};

/// A rule file that has passed the checks.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Program {
    /// Every relation, indexed by [`RelationId`].
    pub relations: Vec<Relation>,
    /// The inference rules, in the order of the file.
    pub rules: Vec<Rule>,
    /// The sentences of an input, indexed by [`TapeId`].
    pub tapes: Vec<Tape>,
    /// The relation whose one item gives an input its value.
    pub goal: RelationId,
    /// What to report from a derivation.
    pub outputs: Vec<Output>,
    /// The `normalize` declarations.
    pub groups: Vec<Group>,
    /// The `init` rules.
    pub inits: Vec<Init>,
}

impl Program {
    /// The relation with this id.
    pub fn relation(&self, id: RelationId) -> &Relation {
        &self.relations[id.0]
    }

    /// The relations that play `role`.
    pub fn relations_with(&self, role: Role) -> impl Iterator<Item = RelationId> {
        (0..self.relations.len()).map(RelationId).filter(move |&id| self.relation(id).role == role)
    }

    /// The rules whose head plays `role`, each with its index.
    pub fn rules_for(&self, role: Role) -> impl Iterator<Item = (usize, &Rule)> {
        let rules = self.rules.iter().enumerate();
        rules.filter(move |(_, rule)| self.relation(rule.head.relation).role == role)
    }
}

/// The index of a relation in its program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct RelationId(pub usize);

/// The index of a sentence in an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct TapeId(pub usize);

/// A name and an arity.
#[derive(Clone, Debug, Serialize, Deserialize)]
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    /// The facts of the model.
    Parameter,
    /// The tokens or the length of a sentence.
    Input,
    /// Rules that depend on the model alone.
    Model,
    /// Rules that depend on the input.
    Chart,
    /// One `init` rule.
    Init,
    /// The compiler's own rules, which turn a model into tables.
    Table,
}

/// The two relations that present one sentence.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Tape {
    /// Holds of a token and the positions on either side of it.
    pub token: RelationId,
    /// Holds of the last position.
    pub end: RelationId,
}

/// An `output` declaration.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Output {
    /// The name of the output.
    pub name: String,
    /// Its arguments, over the variables of `from`.
    pub arguments: Vec<Argument>,
    /// The items of a derivation that give rise to it.
    pub from: Atom,
    /// The sentence of its last position, which supplies the leaves of a tree.
    pub tape: TapeId,
}

/// One argument of an [`Output`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Argument {
    /// A term to print.
    Term(Pattern),
    /// An integer to compute.
    Integer(Linear),
}

/// A `normalize` declaration: facts that agree on `keys` sum to one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Group {
    /// The facts that take part.
    pub patterns: Vec<Atom>,
    /// The named variables.
    pub keys: Vec<Var>,
}

/// An `init` rule. It is the one place where new terms are built.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Init {
    /// The fact to add weight to, over the variables of `rule`.
    pub fact: Atom,
    /// Derives one item for each binding of the fact's variables, which are its head's arguments.
    pub rule: Rule,
}
