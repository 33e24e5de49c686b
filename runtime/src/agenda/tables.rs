//! The labels that each step combines, listed under each premise's label and under the head's.

use std::sync::{Arc, OnceLock};

use sorites_ir::agenda::Plan;

use super::tape;
use crate::lists::Lists;
use crate::tables::{Lexicon, Numbering};
use crate::term::Term;

/// All that is worked out from a model and a vocabulary. The labels of each store count from zero.
#[derive(Debug)]
pub(super) struct Tables {
    pub numbering: Numbering,
    /// How many labels each store has.
    pub sizes: Vec<usize>,
    pub steps: Vec<Table>,
    /// For each estimate, by the item's label: the labels of the factors, and where the weight is.
    pub estimates: Vec<Lists<(Vec<u32>, u32)>>,
    /// The entries of each step, if the chart can be a tape.
    pub taped: Option<Lists<Entry>>,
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
        let sizes: Vec<_> =
            plan.stores.iter().map(|it| numbering.count_off(&[it.labels])).collect();
        let tabulation = &plan.tabulation;
        let steps = plan.steps.iter().enumerate().map(|(number, step)| {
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
        let steps: Vec<_> = steps.collect();
        let estimates = plan.estimates.iter().zip(&tabulation.tables[plan.steps.len()..]).map(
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
        let (estimates, taped) = (estimates.collect(), tape::entries(plan, &sizes, &steps));
        Tables { estimates, taped, steps, numbering, sizes }
    }

    /// The terms of a label.
    pub fn terms(&self, plan: &Plan, store: usize, label: u32) -> &[Term] {
        let items = &self.numbering.derived.items;
        items.get(items.of(plan.stores[store].labels)[label as usize]).1
    }

    /// The entries of a step that have one head.
    pub fn by_head(&self, plan: &Plan, step: usize, head: u32) -> &[Entry] {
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
