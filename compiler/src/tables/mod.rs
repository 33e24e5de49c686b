//! Writes each clause, without its positions, as rules that the runtime runs once a model.
//!
//! An entry of a table is then an item like any other that depends on the model alone. Its value is
//! its weight, in whatever semiring.

mod vocabulary;

use std::collections::BTreeMap;

use sorites_ir::tables::{Entries, Facts, Table, Tabulation};
use sorites_ir::{
    Atom, Condition, Pattern, Program, Relation, RelationId, Role, Rule, Sort, Variable, Weight,
};

use crate::clause::{Clause, Item};
pub(crate) use vocabulary::Lookup;

pub(crate) struct Tables {
    /// Has a table for each clause, in order.
    pub tabulation: Tabulation,
    /// The relation that lists the labels of each relation in the chart.
    pub labels: BTreeMap<RelationId, RelationId>,
    /// For each clause.
    pub lookups: Vec<Lookup>,
}

impl Tables {
    /// `derived` are those of the `relations` that can have items.
    pub fn new(
        program: &Program,
        relations: &[Relation],
        derived: &[RelationId],
        clauses: &[Clause],
    ) -> Tables {
        let (lookups, source) = vocabulary::analyse(clauses);
        let vocabulary = RelationId(program.relations.len());
        let tabulation = Tabulation {
            relations: vec![],
            rules: vec![],
            vocabulary,
            source,
            tables: vec![].into(),
        };
        let mut tables = Tables { tabulation, labels: BTreeMap::new(), lookups: Vec::new() };
        tables.declare("vocabulary".to_string(), 1, true);
        for &id in derived {
            let relation = &relations[id.0];
            let labels =
                tables.declare(format!("{}_label", relation.name), relation.labels().count(), true);
            tables.labels.insert(id, labels);
        }
        for (clause, lookup) in clauses.iter().zip(&lookups) {
            let boolean = relations[clause.head.relation.0].boolean;
            match facts(program, clause, lookup).filter(|_| !boolean) {
                Some(facts) => {
                    tables.push(Entries::Facts(facts), tables.labels[&clause.head.relation], &[])
                }
                None => tables.add_clause(clause, lookup, boolean),
            }
        }
        Tables { lookups, ..tables }
    }

    fn declare(&mut self, name: String, arity: usize, boolean: bool) -> RelationId {
        let Tabulation { relations, vocabulary, .. } = &mut self.tabulation;
        let columns = vec![Sort::Term; arity];
        relations.push(Relation { name, columns, role: Role::Table, boolean });
        RelationId(vocabulary.0 + relations.len() - 1)
    }

    fn label(&self, item: &Item) -> Atom {
        Atom { relation: self.labels[&item.relation], arguments: item.label.clone() }
    }

    fn add_clause(&mut self, clause: &Clause, lookup: &Lookup, boolean: bool) {
        let Clause { head, weight, body, variables, .. } = clause;
        let word = |&var| Atom {
            relation: self.tabulation.vocabulary,
            arguments: vec![Pattern::Var(var)],
        };
        let words = lookup.open.iter().map(word).map(Condition::Item);
        let rule = Rule {
            head: self.label(head),
            weight: *weight,
            body: body.factors.clone(),
            conditions: lookup.conditions.iter().cloned().chain(words).collect(),
            variables: variables.clone(),
        };
        let keys = lookup.keys.iter().map(|key| key.pattern.clone()).collect();
        let entry = self.add_table(rule, &body.premises, keys, boolean);
        let (conditions, variables) =
            (vec![Condition::Item(entry.head.clone())], entry.variables.clone());
        let label = Rule {
            head: self.label(head),
            weight: Weight::ONE,
            body: Vec::new(),
            conditions,
            variables,
        };
        self.tabulation.rules.extend([entry, label]);
    }

    /// Adds the table of an `estimate` rule, given its factors in the chart and in the model.
    pub fn add_estimate(&mut self, rule: &Rule, head: &Item, chart: &[Item], model: Vec<Atom>) {
        let mut rule = Rule { head: self.label(head), body: model, ..rule.clone() };
        rule.head.arguments = name_terms(rule.head.arguments.clone(), &mut rule);
        rule.conditions.push(Condition::Item(rule.head.clone()));
        let entry = self.add_table(rule, chart, Vec::new(), false);
        self.tabulation.rules.push(entry);
        self.tabulation.tables.last_mut().into_iter().for_each(|table| table.is_estimate = true);
    }

    /// Takes a rule whose head is a label, and returns the rule for the table's entries.
    fn add_table(
        &mut self,
        mut rule: Rule,
        premises: &[Item],
        keys: Vec<Pattern>,
        boolean: bool,
    ) -> Rule {
        rule.variables.iter_mut().for_each(|variable| variable.1 = Sort::Term);
        let (head, mut arguments) = (rule.head.relation, rule.head.arguments.clone());
        for Atom { relation, arguments: label } in premises.iter().map(|item| self.label(item)) {
            let label = name_terms(label, &mut rule);
            arguments.extend(label.clone());
            rule.conditions.push(Condition::Item(Atom { relation, arguments: label }));
        }
        arguments.extend(name_terms(keys, &mut rule));
        let name = format!("table_{}", self.tabulation.tables.len());
        let entries = self.declare(name, arguments.len(), boolean);
        self.push(Entries::Derived(entries), head, premises);
        Rule { head: Atom { relation: entries, arguments }, ..rule }
    }

    fn push(&mut self, entries: Entries, head: RelationId, premises: &[Item]) {
        let premises = premises.iter().map(|item| self.labels[&item.relation]).collect();
        self.tabulation.tables.push(Table { entries, head, premises, is_estimate: false });
    }
}

/// The table of a clause that only looks up one parameter, by words or by integers.
fn facts(program: &Program, clause: &Clause, lookup: &Lookup) -> Option<Facts> {
    let ([fact], []) = (&clause.body.factors[..], &clause.body.premises[..]) else { return None };
    let (label, key) = (
        clause.head.label.clone(),
        Vec::from_iter(lookup.keys.iter().map(|it| it.pattern.clone())),
    );
    let is_given =
        |part: &Pattern| part.is_flat() && part.vars().iter().all(|it| fact.vars().contains(it));
    let is_plain = program.relation(fact.relation).role.has_facts()
        && clause.weight.is_one()
        && lookup.conditions.is_empty()
        && !key.is_empty()
        && label.iter().chain(&key).all(is_given);
    let agrees = program.agreements.contains(&clause.head.relation);
    is_plain.then(|| Facts { fact: fact.clone(), label, key, agrees })
}

/// An entry holds whole terms, so each pattern that takes one apart needs a name for it.
fn name_terms(mut patterns: Vec<Pattern>, rule: &mut Rule) -> Vec<Pattern> {
    for pattern in patterns.iter_mut().filter(|pattern| !pattern.is_flat()) {
        let whole = Variable::fresh(&mut rule.variables, Sort::Term);
        rule.conditions
            .push(Condition::Match(whole, std::mem::replace(pattern, Pattern::Var(whole))));
    }
    patterns
}
