//! Gives the labels dense numbers, and reads the entries of the tables in terms of those.

use sorites_ir::IndexVec;
use sorites_ir::TableId;
use std::sync::Arc;

use sorites_ir::RelationId;
use sorites_ir::tables::{Entries, Table, Tabulation};

use super::label::Label;
use super::lexicon::{Builder, Lexicon};
use super::values::TableValues;
use crate::core::image::{Array, image};
use crate::core::items::ItemId;
use crate::core::semiring::{Inside, Semiring};
use crate::core::term::Term;
use crate::engine::logic::Derived;
use crate::engine::reverse::{Flow, Flows};
use crate::engine::weighting::Weighting;

/// The items of a plan's relations, with a number for each that is a label.
#[derive(Debug)]
pub(crate) struct Numbering {
    pub derived: Derived,
    numbers: Array<Label>,
    /// For each table that is made of facts.
    lexicons: IndexVec<TableId, Option<Arc<Lexicon>>>,
}

image!(Numbering { derived, numbers, lexicons });

impl Numbering {
    pub(super) fn new(
        derived: Derived,
        lexicons: IndexVec<TableId, Option<Arc<Lexicon>>>,
    ) -> Numbering {
        Numbering { numbers: vec![Label(0); derived.items.ids().len()].into(), derived, lexicons }
    }

    /// Numbers the labels of these relations from zero, and says how many there are.
    pub fn count_off(&mut self, relations: &[RelationId]) -> usize {
        let (items, numbers) = (&self.derived.items, self.numbers.to_mut());
        let labels = || relations.iter().flat_map(|&relation| items.of(relation));
        labels().zip(0..).for_each(|(&item, it)| numbers[items.offset(item)] = Label(it));
        labels().count()
    }

    pub fn find(&self, relation: RelationId, arguments: &[Term]) -> Option<Label> {
        self.derived.items.find(relation, arguments).map(|item| self.number(item))
    }

    #[inline]
    pub fn number(&self, item: ItemId) -> Label {
        self.numbers[self.derived.items.offset(item)]
    }

    /// The number of the first label of a relation.
    pub fn first(&self, relation: RelationId) -> Label {
        self.derived.items.of(relation).first().map_or(Label(0), |&item| self.number(item))
    }

    /// The item at an offset among them.
    #[inline]
    pub fn item(&self, offset: u32) -> ItemId {
        ItemId::new(self.derived.items.first() + offset as usize)
    }

    /// What reaches the model from these flows to the items, which may each have several.
    pub fn outflow(
        &self,
        plan: &Tabulation,
        weighting: &Weighting<Inside>,
        values: &TableValues<Inside>,
        flows: impl Iterator<Item = Flow>,
    ) -> Vec<Flow> {
        let mut reverse = vec![Inside::zero(); values.entries.len()];
        for (item, flow) in flows {
            let sum = &mut reverse[self.derived.items.offset(item)];
            *sum = sum.plus(&flow);
        }
        let below = |item| weighting.value(item);
        self.derived.outflow(&below, &values.entries, &plan.rules, &mut reverse, |_| true)
    }

    /// Passes on to the model the reverse values that a whole corpus has given the items.
    pub fn pass_down(
        &self,
        plan: &Tabulation,
        values: &TableValues<Inside>,
        mut reverse: Vec<Inside>,
        flows: &mut Flows,
    ) {
        let weighting = flows.weighting;
        reverse.resize(values.entries.len(), Inside::zero());
        let (below, reach) = (|item| weighting.value(item), |item, _, flow| flows.add(item, flow));
        self.derived.reverse(&below, &values.entries, &plan.rules, &mut reverse, reach);
    }

    /// The table of a step that has no premises.
    pub fn lexicon(&self, plan: &Tabulation, table: TableId) -> Arc<Lexicon> {
        self.lexicons[table].clone().unwrap_or_else(|| {
            let (mut builder, first) = (Builder::default(), self.first(plan.tables[table].head));
            self.entries(&plan.tables[table], plan, |labels, key, source| {
                builder.add(key, Label(labels[0].0 - first.0), self.item(source))
            });
            Arc::new(builder.finish())
        })
    }

    /// Visits each entry that the plan's rules derive for a table: the labels of its head and its
    /// premises, its key, and its offset among the items, where its weight is found.
    pub fn entries(
        &self,
        table: &Table,
        plan: &Tabulation,
        mut visit: impl FnMut(&[Label], &[Term], u32),
    ) {
        let Entries::Derived(entries) = table.entries else { return };
        let (items, mut labels) = (&self.derived.items, Vec::new());
        for &item in items.of(entries) {
            let mut rest = items.get(item).1;
            labels.clear();
            for &relation in [&table.head].into_iter().chain(&table.premises) {
                let arguments;
                (arguments, rest) =
                    rest.split_at(plan.relations[relation.0 - plan.vocabulary.0].columns.len());
                labels.push(self.find(relation, arguments).expect("an entry's labels are derived"));
            }
            visit(&labels, rest, items.offset(item) as u32);
        }
    }
}
