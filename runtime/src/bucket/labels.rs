//! Runs the plan's rules over a model, which numbers the labels and fills the tables.

use std::ops::Range;
use std::sync::Arc;

use sorites_ir::plan::{self, Plan};
use sorites_ir::{Relation, RelationId, Role};

use super::table::{Entry, Table};
use crate::ground::Ground;
use crate::logic::{Derived, ItemId, Items, Known, Stage};
use crate::term::{Symbols, Term};

/// The terms of an item, as a dense number. Each store has a range of its own.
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
    pub stores: Vec<Range<u32>>,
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
        let (mut stores, mut next) = (Vec::new(), 0);
        for store in &plan.stores {
            let start = next;
            for &item in store.labels.iter().flat_map(|&relation| derived.items.of(relation)) {
                numbers[derived.items.offset(item)] = Label(next);
                next += 1;
            }
            stores.push(start..next);
        }
        let mut labels = Labels { derived, numbers, stores, tables: Vec::new() };
        labels.tables =
            plan.tables.iter().map(|table| Arc::new(labels.table(table, plan, ground))).collect();
        labels
    }

    fn table(&self, table: &plan::Table, plan: &Plan, ground: &Ground) -> Table {
        let arity = |relation: RelationId| {
            plan.relations[relation.0 - ground.program.relations.len()].columns.len()
        };
        let store = |relation: &RelationId| {
            plan.stores
                .iter()
                .position(|store| store.labels.contains(relation))
                .expect("every label has a store")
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
                source: self.derived.items.offset(item),
            }
        });
        let premises: Vec<_> = table.premises.iter().map(store).collect();
        Table::sorted(store(&table.head), premises, entries.collect(), &self.stores)
    }

    pub fn find(&self, relation: RelationId, arguments: &[Term]) -> Option<Label> {
        self.derived.items.find(relation, arguments).map(|item| self.number(item))
    }

    #[inline]
    pub fn number(&self, item: ItemId) -> Label {
        self.numbers[self.derived.items.offset(item)]
    }

    pub fn count(&self) -> usize {
        self.stores.last().map_or(0, |store| store.end as usize)
    }
}
