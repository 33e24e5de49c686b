//! Writes each clause, without its positions, as rules that the runtime runs once a model.
//!
//! An entry of a table is then an item like any other that depends on the model alone. Its value is
//! its weight, in whatever semiring.

use std::collections::BTreeMap;

use sorites_ir::plan::Table;
use sorites_ir::{
    Atom, Condition, Pattern, Program, Relation, RelationId, Role, Rule, Sort, Var, Variable,
};

use super::Lookup;
use crate::clause::{Clause, Item};
use crate::schedule::Scheduled;

pub(super) struct Tables {
    /// Numbered after those of the program.
    pub relations: Vec<Relation>,
    pub rules: Vec<Rule>,
    pub vocabulary: RelationId,
    /// The relation that lists the labels of each relation in the chart.
    pub labels: BTreeMap<RelationId, RelationId>,
    /// One for each clause.
    pub tables: Vec<Table>,
}

impl Tables {
    pub fn new(program: &Program, scheduled: &Scheduled, lookups: &[Lookup]) -> Tables {
        let vocabulary = RelationId(program.relations.len());
        let mut tables = Tables {
            relations: vec![],
            rules: vec![],
            vocabulary,
            labels: BTreeMap::new(),
            tables: vec![],
        };
        tables.declare("vocabulary".to_string(), 1, true);
        for &id in scheduled.invariants.keys() {
            let relation = &scheduled.relations[id.0];
            let labels =
                tables.declare(format!("{}_label", relation.name), relation.labels().count(), true);
            tables.labels.insert(id, labels);
        }
        for (clause, lookup) in scheduled.clauses.iter().zip(lookups) {
            tables.add(clause, lookup, scheduled.relations[clause.head.relation.0].boolean);
        }
        tables
    }

    fn declare(&mut self, name: String, arity: usize, boolean: bool) -> RelationId {
        self.relations.push(Relation {
            name,
            columns: vec![Sort::Term; arity],
            role: Role::Table,
            boolean,
        });
        RelationId(self.vocabulary.0 + self.relations.len() - 1)
    }

    fn add(&mut self, clause: &Clause, lookup: &Lookup, boolean: bool) {
        let label = |item: &Item| Atom {
            relation: self.labels[&item.relation],
            arguments: item.label.clone(),
        };
        let (head, mut premises) =
            (label(&clause.head), clause.body.premises.iter().map(label).collect::<Vec<_>>());
        let mut keys: Vec<_> = lookup.keys.iter().map(|key| key.pattern.clone()).collect();
        let mut variables: Vec<_> = clause
            .variables
            .iter()
            .map(|variable| Variable(variable.0.clone(), Sort::Term))
            .collect();
        let mut conditions = lookup.conditions.clone();

        // An entry holds whole terms, so each pattern that takes one apart needs a name for it.
        for pattern in premises
            .iter_mut()
            .flat_map(|atom| &mut atom.arguments)
            .chain(&mut keys)
            .filter(|p| !p.is_flat())
        {
            let whole = Var(variables.len());
            variables.push(Variable(format!("#{}", whole.0), Sort::Term));
            conditions
                .push(Condition::Match(whole, std::mem::replace(pattern, Pattern::Var(whole))));
        }
        let labels = [&head].into_iter().chain(&premises).flat_map(|atom| atom.arguments.clone());
        let arguments: Vec<_> = labels.chain(keys).collect();
        let entries =
            self.declare(format!("table_{}", self.tables.len()), arguments.len(), boolean);
        let entry = Atom { relation: entries, arguments };
        self.tables.push(Table {
            entries,
            head: head.relation,
            premises: premises.iter().map(|atom| atom.relation).collect(),
            hookable: Vec::new(),
        });

        let words = lookup
            .open
            .iter()
            .map(|&var| Atom { relation: self.vocabulary, arguments: vec![Pattern::Var(var)] });
        conditions.extend(premises.into_iter().chain(words).map(Condition::Item));
        let body = clause.body.factors.clone();
        self.rules.push(Rule {
            head: entry.clone(),
            weight: clause.weight,
            body,
            conditions,
            variables: variables.clone(),
        });
        self.rules.push(Rule {
            head,
            weight: 1.0,
            body: Vec::new(),
            conditions: vec![Condition::Item(entry)],
            variables,
        });
    }
}
