//! Splits each rule into clauses that the kernels can run, with as few variables each as can be.

mod build;
mod chain;
mod gates;
mod scored;
mod search;
mod separate;

use sorites_ir::{Pattern, Program, Relation, RelationId, Role, Sort, Var};

use crate::clause::{Clause, Item};
use crate::geometry::{Affine, Dim};
pub(crate) use separate::item;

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
    tokens: Tokens,
}

impl Folded {
    /// Only the clauses of the scored relations, which count as a part of the chart from here on.
    fn new(program: &Program, tokens: Tokens) -> Folded {
        let mut relations = program.relations.clone();
        program.scored.iter().for_each(|scored| relations[scored.relation.0].role = Role::Chart);
        Folded { relations, clauses: scored::clauses(program, tokens).collect(), tokens }
    }

    /// Adds a relation for a partial result on the way to `whole`.
    fn add_part(&mut self, whole: RelationId, columns: Vec<Sort>, boolean: bool) -> RelationId {
        let names = (1..).map(|number| format!("{}_{number}", self.relations[whole.0].name));
        let name =
            names.into_iter().find(|name| self.relations.iter().all(|known| known.name != *name));
        self.relations.push(Relation {
            name: name.unwrap_or_default(),
            columns,
            role: Role::Chart,
            boolean,
        });
        RelationId(self.relations.len() - 1)
    }

    /// The same for a part of `clause` that keeps these variables. It returns the item.
    fn add_partial_result(&mut self, clause: &Clause, label: Vec<Var>, dims: Vec<Dim>) -> Item {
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

/// Why the bucket engine cannot run a program.
pub(crate) enum Unfit {
    /// It takes each token to be one position long.
    Trees,
    /// With the index of the rule.
    Rule(usize, TooLarge),
}

/// Clauses for the bucket engine.
pub(crate) fn for_buckets(program: &Program) -> Result<Folded, Unfit> {
    if program.reads_trees() {
        return Err(Unfit::Trees);
    }
    let mut folded = Folded::new(program, Tokens::String);
    for (origin, _) in program.rules_for(Role::Chart).filter(|(_, rule)| rule.weight > 0.0) {
        fold_within_limits(program, origin, &mut folded)
            .map_err(|limit| Unfit::Rule(origin, limit))?;
    }
    Ok(folded)
}

fn fold_within_limits(
    program: &Program,
    origin: usize,
    folded: &mut Folded,
) -> Result<(), TooLarge> {
    let first = folded.clauses.len();
    for rule in gates::extract(&program.rules[origin], folded) {
        for clause in separate::clauses(&rule, origin, folded, &program.tapes)? {
            split(program, &clause, folded)?;
        }
    }
    for clause in &folded.clauses[first..] {
        if clause.head.positions.len() > MAX_COLUMNS {
            return Err(TooLarge(format!("{MAX_COLUMNS} positions in one item")));
        }
        if clause.domain.vars().len() > MAX_POSITIONS {
            return Err(TooLarge(format!("{MAX_POSITIONS} positions at once")));
        }
    }
    Ok(())
}

/// Agreement is among the facts that one step finds, so such a rule stays whole.
fn split(program: &Program, clause: &Clause, folded: &mut Folded) -> Result<(), TooLarge> {
    if !program.agreements.contains(&clause.head.relation) || clause.body.factors.is_empty() {
        return build::split(clause, folded);
    }
    folded.clauses.push(clause.clone());
    Ok(())
}

/// Clauses for the agenda engine, which takes rules of any size.
pub(crate) fn for_agenda(program: &Program) -> Folded {
    of_any_size(program, Tokens::Lattice, |clause, folded| {
        split(program, &clause, folded).unwrap_or_else(|_| chain::split(&clause, folded))
    })
}

/// Clauses that are as long as the rules, to compare the folded ones with.
pub(crate) fn unfolded(program: &Program) -> Folded {
    let tokens = if program.reads_trees() { Tokens::Lattice } else { Tokens::String };
    of_any_size(program, tokens, |clause, folded| folded.clauses.push(clause))
}

fn of_any_size(program: &Program, tokens: Tokens, add: impl Fn(Clause, &mut Folded)) -> Folded {
    let mut folded = Folded::new(program, tokens);
    for (origin, rule) in program.rules_for(Role::Chart).filter(|(_, rule)| rule.weight > 0.0) {
        let mut rule = rule.clone();
        let mut rules =
            gates::extract_inequations(&mut rule, separate::MAX_INEQUATIONS, &mut folded);
        rules.extend(gates::extract(&rule, &mut folded));
        for rule in rules {
            let Ok(clauses) = separate::clauses(&rule, origin, &folded, &program.tapes) else {
                unreachable!("the inequations beyond the limit have rules of their own")
            };
            clauses.into_iter().for_each(|clause| add(clause, &mut folded));
        }
    }
    folded
}
