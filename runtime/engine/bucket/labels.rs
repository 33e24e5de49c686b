//! Lays out the labels of all stores in one numbering, and the tables over them.

use std::sync::Arc;

use sorites_ir::RelationId;
use sorites_ir::bucket::Plan;

use super::hooks;
use super::table::{Access, Entry, Hook, Table};
use crate::core::image::image;
use crate::engine::tables::Numbering;

/// The labels that a model makes possible, and how they combine. No semiring has a part in it.
#[derive(Debug)]
pub(super) struct Labels {
    pub numbering: Numbering,
    count: usize,
    pub tables: Vec<Arc<Table>>,
}

image!(Labels { numbering, count, tables });

impl Labels {
    pub fn new(plan: &Plan, mut numbering: Numbering) -> Labels {
        let all: Vec<_> = plan.stores.iter().flat_map(|store| store.labels.clone()).collect();
        let count = numbering.count_off(&all);
        let mut labels = Labels { numbering, count, tables: Vec::new() };
        (labels.tables, labels.count) = labels.tables(plan);
        labels
    }

    /// The plan's tables and then those of their hooks, and the number of labels with the hooks'.
    fn tables(&self, plan: &Plan) -> (Vec<Arc<Table>>, usize) {
        let store = |relation: &RelationId| {
            let store = plan.stores.position(|store| store.labels.contains(relation));
            store.expect("every label has a store")
        };
        let entries = plan
            .tabulation
            .tables
            .iter()
            .map(|table| (table.premises.len(), self.entries(table, plan)));
        let entries: Vec<_> = entries.collect();
        let may_hook = plan.hookable.iter().any(|premises| !premises.is_empty());
        let is_recursive =
            if may_hook { hooks::recursive_labels(self.count, &entries) } else { Vec::new() };

        let (mut tables, mut hooks, mut count) = (Vec::new(), Vec::new(), self.count);
        for ((table, hookable), (_, mut entries)) in
            plan.tabulation.tables.iter().zip(&plan.hookable).zip(entries)
        {
            if table.premises.is_empty() {
                let lexicon = self.numbering.lexicon(&plan.tabulation, tables.len().into());
                let access = Access::Key(lexicon, self.numbering.first(table.head));
                tables.push(Table::in_order(store(&table.head), vec![], &[]).with_access(access));
                continue;
            }
            let (premises, mut hook): (Vec<_>, _) =
                (table.premises.iter().map(store).collect(), None);
            if let Some(split) = hooks::split(&entries, hookable, &is_recursive, count) {
                let store = premises[split.premise];
                hook = Some(Hook {
                    premise: split.premise,
                    table: (plan.hookable.len() + hooks.len()).into(),
                });
                hooks.push(Table::sorted(store, vec![store], split.hooks));
                (entries, count) = (split.entries, count + split.labels);
            }
            tables.push(Table::sorted(store(&table.head), premises, entries).with_hook(hook));
        }
        (tables.into_iter().chain(hooks).map(Arc::new).collect(), count)
    }

    /// The entries of a table, as they are without hooks.
    pub fn entries(&self, table: &sorites_ir::tables::Table, plan: &Plan) -> Vec<Entry> {
        let mut entries = Vec::new();
        if table.premises.is_empty() {
            return entries;
        }
        self.numbering.entries(table, &plan.tabulation, |labels, _, source| {
            let premises = [1, 2].map(|at| labels.get(at).copied().unwrap_or_default());
            entries.push(Entry { head: labels[0], premises, source: Some(source) });
        });
        entries
    }

    /// Numbers for the entries of the tables, each with the source of its entry's weight.
    pub fn by_source<'a, T>(&'a self, numbers: &'a [Vec<T>]) -> impl Iterator<Item = (u32, &'a T)> {
        let entries = self
            .tables
            .iter()
            .zip(numbers)
            .flat_map(|(table, numbers)| table.sources().zip(numbers));
        entries.filter_map(|(source, number)| Some((source?, number)))
    }

    pub fn count(&self) -> usize {
        self.count
    }
}
