//! The clauses that folding has made so far, and the limits on their size.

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
    pub clauses: Vec<Clause>,
    pub(super) tokens: Tokens,
}

impl Folded {
    /// No clauses yet. The scored relations count as a part of the chart from here on.
    pub(super) fn new(program: &Program, tokens: Tokens) -> Folded {
        let mut relations = program.relations.clone();
        program.scored.iter().for_each(|scored| relations[scored.relation.0].role = Role::Chart);
        Folded { relations, clauses: Vec::new(), tokens }
    }

    pub fn without_clauses(&self) -> Folded {
        Folded { relations: self.relations.clone(), clauses: Vec::new(), tokens: self.tokens }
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
        RelationId(self.relations.len() - 1)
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
