//! The clauses that folding has made so far, and the limits on their size.

use std::collections::BTreeMap;

use sorites_ir::{Pattern, Program, Relation, RelationId, Role, Sort, Var};

use crate::clause::{Clause, Item};
use crate::geometry::{Affine, Dim};

/// The most positions in one relation, and in one clause, among which directions are tried.
pub(crate) const MAX_COLUMNS: usize = 8;

pub(crate) const MAX_POSITIONS: usize = 12;

/// What the clauses may take the input to be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tokens {
    String,
    Lattice,
}

/// The rules that depend on the input, each as one clause or several.
#[derive(Debug)]
pub(crate) struct Folded {
    /// The program's relations, then the ones that hold partial results.
    pub relations: Vec<Relation>,
    pub owners: Owners,
    pub clauses: Vec<Clause>,
    pub(super) tokens: Tokens,
}

/// The author's relation that each partial result is a part of.
#[derive(Clone, Debug, Default)]
pub(crate) struct Owners(BTreeMap<RelationId, RelationId>);

impl Owners {
    /// Any other relation is its own owner.
    pub fn of(&self, relation: RelationId) -> RelationId {
        self.0.get(&relation).copied().unwrap_or(relation)
    }
}

impl Folded {
    /// No clauses yet. The scored relations count as a part of the chart from here on.
    pub(super) fn new(program: &Program, tokens: Tokens) -> Folded {
        let mut relations = program.relations.clone();
        program.scored.iter().for_each(|scored| relations[scored.relation.0].role = Role::Chart);
        Folded { relations, owners: Owners::default(), clauses: Vec::new(), tokens }
    }

    pub fn without_clauses(&self) -> Folded {
        let (relations, owners) = (self.relations.clone(), self.owners.clone());
        Folded { relations, owners, clauses: Vec::new(), tokens: self.tokens }
    }

    /// Adds a relation for a partial result on the way to `whole`.
    pub(super) fn add_part(
        &mut self,
        whole: RelationId,
        columns: Vec<Sort>,
        boolean: bool,
    ) -> RelationId {
        let name = Relation::unused_name(&self.relations[whole.0].name, &self.relations);
        self.relations.push(Relation { name, columns, role: Role::Chart, boolean });
        let part = RelationId(self.relations.len() - 1);
        self.owners.0.insert(part, self.owners.of(whole));
        part
    }

    /// The same for a part of `clause` that keeps these variables. It returns the item.
    pub(super) fn add_partial_result(
        &mut self,
        clause: &Clause,
        label: Vec<Var>,
        dims: Vec<Dim>,
    ) -> Item {
        let sort = |dim: &Dim| match dim {
            Dim::Var(var) => clause.variables[*var].1,
            _ => unreachable!("only variables are kept"),
        };
        let columns = label.iter().map(|_| Sort::Term).chain(dims.iter().map(sort)).collect();
        let whole = clause.head.relation;
        Item {
            relation: self.add_part(whole, columns, self.relations[whole.0].boolean),
            label: label.into_iter().map(Pattern::Var).collect(),
            positions: dims.into_iter().map(Affine::from).collect(),
            slot: None,
        }
    }
}

/// The limit of the bucket engine that a rule is beyond.
pub(crate) struct TooLarge(pub String);
