//! Runs the plan's rules over a model, which numbers the labels and fills the tables.

use std::sync::Arc;

use sorites_ir::plan::{self, Plan};
use sorites_ir::{Relation, RelationId, Role};

use super::hooks;
use super::table::{Entry, Hook, Table};
use crate::ground::Ground;
use crate::logic::{Derived, ItemId, Items, Known, Stage};
use crate::term::{Symbols, Term};

/// The terms of an item, as a dense number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Label(pub u32);

impl Label {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The labels that a model makes possible, and how they combine. No semiring has a part in it.
#[derive(Debug)]
pub(super) struct Labels {
    /// The items of the plan's relations.
    pub derived: Derived,
    /// For each of those items that is a label, its number.
    numbers: Vec<Label>,
    count: usize,
    pub tables: Vec<Arc<Table>>,
}

/// The program's relations, then the plan's.
pub(super) fn all_relations(plan: &Plan, ground: &Ground) -> Vec<Relation> {
    [&ground.program.relations[..], &plan.relations].concat()
}

/// Plans the rules that [`Labels::new`] runs.
pub(super) fn stage(plan: &Plan, ground: &Ground) -> Stage {
    let relations = &all_relations(plan, ground);
    let known = Known {
        relations,
        symbols: ground.terms.symbols(),
        layers: &[&ground.parameters, &ground.derived.items],
        is_live: &|relation| relations[relation.0].role == Role::Table,
    };
    Stage::new(plan.rules.iter().enumerate(), known)
}

impl Labels {
    pub fn new(
        plan: &Plan,
        ground: &Ground,
        stage: &Stage,
        symbols: Symbols,
        vocabulary: &[Term],
    ) -> Labels {
        let mut axioms = Items::above(&ground.derived.items);
        for &word in vocabulary {
            axioms.insert(plan.vocabulary, &[word]);
        }
        let derived = stage.run(axioms, symbols, &[]);

        let mut numbers = vec![Label::default(); derived.items.ids().len()];
        let items = plan
            .stores
            .iter()
            .flat_map(|store| &store.labels)
            .flat_map(|&relation| derived.items.of(relation));
        let count = items
            .zip(0..)
            .map(|(&item, number)| numbers[derived.items.offset(item)] = Label(number))
            .count();
        let mut labels = Labels { derived, numbers, count, tables: Vec::new() };
        (labels.tables, labels.count) = labels.tables(plan, ground);
        labels
    }

    /// The plan's tables and then those of their hooks, and the number of labels with the hooks'.
    fn tables(&self, plan: &Plan, ground: &Ground) -> (Vec<Arc<Table>>, usize) {
        let store = |relation: &RelationId| {
            let store = plan.stores.iter().position(|store| store.labels.contains(relation));
            store.expect("every label has a store")
        };
        let entries = plan
            .tables
            .iter()
            .map(|table| (table.premises.len(), self.entries(table, plan, ground)));
        let entries: Vec<_> = entries.collect();
        let may_hook = plan.tables.iter().any(|table| !table.hookable.is_empty());
        let is_recursive =
            if may_hook { hooks::recursive_labels(self.count, &entries) } else { Vec::new() };

        let (mut tables, mut hooks, mut count) = (Vec::new(), Vec::new(), self.count);
        for (table, (_, mut entries)) in plan.tables.iter().zip(entries) {
            let (premises, mut hook): (Vec<_>, _) =
                (table.premises.iter().map(store).collect(), None);
            if let Some(split) = hooks::split(&entries, &table.hookable, &is_recursive, count) {
                let store = premises[split.premise];
                hook =
                    Some(Hook { premise: split.premise, table: plan.tables.len() + hooks.len() });
                hooks.push(Table::sorted(store, vec![store], split.hooks));
                (entries, count) = (split.entries, count + split.labels);
            }
            tables.push(Table { hook, ..Table::sorted(store(&table.head), premises, entries) });
        }
        (tables.into_iter().chain(hooks).map(Arc::new).collect(), count)
    }

    fn entries(&self, table: &plan::Table, plan: &Plan, ground: &Ground) -> Vec<Entry<'_>> {
        let arity = |relation: RelationId| {
            plan.relations[relation.0 - ground.program.relations.len()].columns.len()
        };
        let entries = self.derived.items.of(table.entries).iter().map(|&item| {
            let mut rest = self.derived.items.get(item).1;
            let mut labels = [Label::default(); 3];
            for (label, &relation) in
                labels.iter_mut().zip([&table.head].into_iter().chain(&table.premises))
            {
                let arguments;
                (arguments, rest) = rest.split_at(arity(relation));
                *label =
                    self.find(relation, arguments).expect("the labels of an entry are derived");
            }
            let [head, left, right] = labels;
            Entry {
                head,
                premises: [left, right],
                key: rest,
                source: Some(self.derived.items.offset(item) as u32),
            }
        });
        entries.collect()
    }

    pub fn find(&self, relation: RelationId, arguments: &[Term]) -> Option<Label> {
        self.derived.items.find(relation, arguments).map(|item| self.number(item))
    }

    #[inline]
    pub fn number(&self, item: ItemId) -> Label {
        self.numbers[self.derived.items.offset(item)]
    }

    /// Numbers for the entries of the tables, each with the source of its entry's weight.
    pub fn by_source<'a, T>(&'a self, numbers: &'a [Vec<T>]) -> impl Iterator<Item = (u32, &'a T)> {
        let entries = self
            .tables
            .iter()
            .zip(numbers)
            .flat_map(|(table, numbers)| table.sources.iter().zip(numbers));
        entries.filter_map(|(source, number)| Some(((*source)?, number)))
    }

    pub fn count(&self) -> usize {
        self.count
    }
}
