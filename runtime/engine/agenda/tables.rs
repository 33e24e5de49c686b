//! The labels that each step combines, listed under each premise's label and under the head's.

use sorites_ir::IndexVec;
use sorites_ir::StepId;
use sorites_ir::StoreId;
use sorites_ir::TableId;
use std::sync::{Arc, OnceLock};

use sorites_ir::agenda::Plan;

use crate::core::lists::Lists;
use crate::core::term::Term;
use crate::engine::tables::{Lexicon, Numbering};

/// All that is worked out from a model and a vocabulary. The labels of each store count from zero.
#[derive(Debug)]
pub(super) struct Tables {
    pub numbering: Numbering,
    /// How many labels each store has.
    pub sizes: IndexVec<StoreId, usize>,
    pub steps: IndexVec<StepId, Table>,
    /// For each estimate, by the item's label: the labels of the factors, and where the weight is.
    pub estimates: Vec<Lists<(Vec<u32>, u32)>>,
    /// The entries of each step, if the chart can have dense rows.
    pub dense: Option<Lists<Entry>>,
}

#[derive(Debug, Default)]
pub(super) struct Table {
    /// One for each premise.
    pub sides: Vec<Side>,
    /// If there is no premise.
    pub lexicon: Option<Arc<Lexicon>>,
    /// Made when a derivation is first asked for.
    by_head: OnceLock<Lists<Entry>>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Entry {
    pub head: u32,
    pub premises: [u32; 2],
    /// Its offset among the items of the plan's relations, where its weight is.
    pub source: u32,
}

/// The entries of a table by the label of one premise.
#[derive(Debug)]
pub(super) struct Side {
    pub links: Lists<Link>,
    /// For each link.
    pub sources: Vec<u32>,
    /// If there are two premises and no label has two links: each label's link and its place. One
    /// that has none links to a label past the other premise's last. A loop over these never
    /// branches.
    pub only: Option<Vec<(Link, u32)>>,
}

/// The other premise's label, and the head's.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Link {
    pub other: u32,
    pub head: u32,
}

impl Tables {
    pub fn new(plan: &Plan, mut numbering: Numbering) -> Tables {
        let sizes: IndexVec<_, _> =
            plan.stores.iter().map(|it| numbering.count_off(&[it.labels])).collect();
        let tabulation = &plan.tabulation;
        let steps = plan.steps.iter_enumerated().map(|(StepId(number), step)| {
            let number = TableId(number);
            if step.premises.is_empty() {
                return Table {
                    lexicon: Some(numbering.lexicon(tabulation, number)),
                    ..Table::default()
                };
            }
            let mut entries = Vec::new();
            numbering.entries(&tabulation.tables[number], tabulation, |labels, _, source| {
                let premises = [1, 2].map(|at| labels.get(at).map_or(0, |label| label.0));
                entries.push(Entry { head: labels[0].0, premises, source });
            });
            let counts: Vec<_> = step.premises.iter().map(|premise| sizes[premise.store]).collect();
            let sides = (0..counts.len()).map(|side| Side::new(&entries, side, &counts));
            Table { sides: sides.collect(), ..Table::default() }
        });
        let steps: IndexVec<_, _> = steps.collect();
        let estimates = plan.estimates.iter().zip(&tabulation.tables.raw[plan.steps.len()..]).map(
            |(estimate, table)| {
                let mut entries = Vec::new();
                numbering.entries(table, tabulation, |labels, _, source| {
                    entries.push((
                        labels[0].0,
                        (labels[1..].iter().map(|label| label.0).collect(), source),
                    ));
                });
                Lists::new(sizes[estimate.store], entries.into_iter())
            },
        );
        let (estimates, dense) = (estimates.collect(), dense_entries(plan, &sizes, &steps));
        Tables { estimates, dense, steps, numbering, sizes }
    }

    /// The terms of a label.
    pub fn terms(&self, plan: &Plan, store: StoreId, label: u32) -> &[Term] {
        let items = &self.numbering.derived.items;
        items.get(items.of(plan.stores[store].labels)[label as usize]).1
    }

    /// The entries of a step that have one head.
    pub fn by_head(&self, plan: &Plan, step: StepId, head: u32) -> &[Entry] {
        let table = &self.steps[step];
        let lists = table.by_head.get_or_init(|| {
            let entries = table.sides[0].all();
            Lists::new(self.sizes[plan.steps[step].head], entries.map(|entry| (entry.head, entry)))
        });
        lists.get(head)
    }
}

impl Table {
    pub fn is_empty(&self) -> bool {
        self.lexicon.as_ref().map_or_else(|| self.sides[0].sources.is_empty(), |it| it.is_empty())
    }
}

impl Side {
    /// `counts` say how many labels each premise has.
    fn new(entries: &[Entry], side: usize, counts: &[usize]) -> Side {
        let link = |entry: &Entry| Link { other: entry.premises[1 - side], head: entry.head };
        let labels = counts[side];
        let lists = Lists::new(labels, entries.iter().map(|entry| (entry.premises[side], *entry)));
        let (links, sources) = lists.unzip(|entry| (link(&entry), entry.source));
        let is_function =
            !entries.is_empty() && (0..labels as u32).all(|it| links.range(it).len() <= 1);
        let only = counts.get(1 - side).filter(|_| is_function).map(|&others| {
            let none = (Link { other: others as u32, head: 0 }, 0);
            let own =
                |label| links.range(label).next().map_or(none, |at| (links.all[at], at as u32));
            (0..labels as u32).map(own).collect()
        });
        Side { links, sources, only }
    }

    /// Every entry, with this side as its first premise.
    pub fn all(&self) -> impl Iterator<Item = Entry> + Clone {
        (0..self.links.count() as u32).flat_map(|label| self.entries(label))
    }

    fn entries(&self, label: u32) -> impl Iterator<Item = Entry> + Clone {
        self.links.range(label).map(move |at| {
            let Link { other, head } = self.links.all[at];
            Entry { head, premises: [label, other], source: self.sources[at] }
        })
    }
}

/// Beyond these, most cells and most products would be zero.
const MAX_LABELS: usize = 8;

const MAX_ENTRIES: usize = 16;

/// The entries of each step that has premises, if the model suits dense rows. `sizes` say how many
/// labels each store has.
fn dense_entries(
    plan: &Plan,
    sizes: &IndexVec<StoreId, usize>,
    steps: &IndexVec<StepId, Table>,
) -> Option<Lists<Entry>> {
    let sides =
        || steps.iter().zip(0..).filter_map(|(table, step)| Some((table.sides.first()?, step)));
    let is_small = sizes.iter().all(|&size| size <= MAX_LABELS)
        && sides().all(|it| it.0.sources.len() <= MAX_ENTRIES);
    (plan.is_ordered() && is_small).then(|| {
        let entries = sides().flat_map(|(side, step)| side.all().map(move |entry| (step, entry)));
        Lists::new(steps.len(), entries.collect::<Vec<_>>().into_iter())
    })
}
