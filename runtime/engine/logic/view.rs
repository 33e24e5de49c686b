//! Views: the items that match one pattern, as indexed rows of the values of its variables.
//!
//! Joins see only views, so they never take a term apart.

use hashbrown::HashTable;
use sorites_ir::{Relation, RelationId};

use super::matcher::Matcher;
use crate::core::image::{Array, image};
use crate::core::items::{ItemId, Items, Layer};
use crate::core::slots::{Slot, Slots};
use crate::core::term::{Digest, Digested, Symbols, Term};

/// What a view holds.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Spec {
    /// `None` views the terms of the model, each matched twice over.
    pub relation: Option<RelationId>,
    pub matcher: Matcher,
    /// The matcher's variables that become columns.
    pub kept: Vec<usize>,
    /// Whether equal rows are kept once, as suits a side condition.
    pub distinct: bool,
}

/// A view is frozen if all its items are known before any join runs, and live if they are not.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum ViewId {
    Frozen(usize),
    Live(usize),
}

const END: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(super) struct View {
    spec: Spec,
    cells: Array<Term>,
    items: Array<ItemId>,
    indexes: Vec<Index>,
}

/// Chains the rows that agree on some columns, latest first.
#[derive(Clone, Debug)]
struct Index {
    columns: Vec<usize>,
    /// The rows need not be read to tell keys of one term apart.
    latest: Slots<Digested>,
    previous: Array<u32>,
}

image!(Spec { relation, matcher, kept, distinct });
image!(View { spec, cells, items, indexes });
image!(Index { columns, latest, previous });
image!(Statistics { rows, distinct });
image!(Catalog { frozen } without { live });

impl Index {
    fn add(&mut self, cells: &[Term], width: usize) {
        let row = self.previous.len() as u32;
        let key = |row: u32| self.columns.iter().map(move |c| cells[row as usize * width + c]);
        let (length, own) = (self.columns.len(), Digest::new(0, key(row)));
        let agrees = |it: &Digested| it.1 == own && (length == 1 || key(it.0).eq(key(row)));
        let entry = self.latest.growing().entry(own.hash(), agrees, Slot::hash);
        self.previous
            .to_mut()
            .push(std::mem::replace(&mut entry.or_insert(Digested(END, own)).get_mut().0, row));
    }
}

impl View {
    fn new(spec: Spec) -> Self {
        let mut view =
            View { spec, cells: Array::default(), items: Array::default(), indexes: Vec::new() };
        if view.spec.distinct {
            view.index((0..view.spec.kept.len()).collect());
        }
        view
    }

    /// Adds a row for the item if it matches, and says whether it did.
    fn offer(
        &mut self,
        item: ItemId,
        arguments: &[Term],
        symbols: Symbols,
        bound: &mut Vec<Term>,
    ) -> bool {
        if !self.spec.matcher.matches(arguments, symbols, bound) {
            return false;
        }
        let row = self.spec.kept.iter().map(|&variable| bound[variable]);
        if self.spec.distinct && self.find(0, row.clone()).next().is_some() {
            return false;
        }
        self.cells.to_mut().extend(row);
        self.items.to_mut().push(item);
        for index in &mut self.indexes {
            index.add(&self.cells, self.spec.kept.len());
        }
        true
    }

    fn index(&mut self, columns: Vec<usize>) -> usize {
        self.indexes.iter().position(|index| index.columns == columns).unwrap_or_else(|| {
            let mut index = Index {
                // One column has few values, and a small table stays in the cache.
                latest: Slots::Growing(HashTable::with_capacity(if columns.len() > 1 {
                    self.items.len()
                } else {
                    0
                })),
                columns,
                previous: Array::default(),
            };
            self.items.iter().for_each(|_| index.add(&self.cells, self.spec.kept.len()));
            self.indexes.push(index);
            self.indexes.len() - 1
        })
    }

    /// The rows that have `key` in the columns of an index.
    #[inline]
    pub fn find<K: Iterator<Item = Term> + Clone>(&self, index: usize, key: K) -> Chain<'_> {
        let index = &self.indexes[index];
        let (length, own) = (index.columns.len(), Digest::new(0, key.clone()));
        let has_key = |row: &[Term]| {
            index.columns.iter().zip(key.clone()).all(|(&column, term)| row[column] == term)
        };
        let agrees =
            |it: &Digested| it.1 == own && (length == 1 || has_key(self.row(it.0 as usize).1));
        let next = index.latest.find(own.hash(), agrees).map_or(END, |it| it.0);
        Chain { previous: &index.previous, next }
    }

    #[inline]
    pub fn row(&self, row: usize) -> (ItemId, &[Term]) {
        let width = self.spec.kept.len();
        (self.items[row], &self.cells[row * width..][..width])
    }

    pub fn last_row(&self) -> (ItemId, &[Term]) {
        self.row(self.items.len() - 1)
    }

    /// The number of rows, and about how many distinct values each column has.
    fn statistics(&self) -> Statistics {
        let (rows, width) = (self.items.len(), self.spec.kept.len());
        let distinct = |column| {
            let mut seen = vec![false; (2 * rows).next_power_of_two()];
            let slots = self
                .cells
                .iter()
                .skip(column)
                .step_by(width)
                .map(|&term| Digest::new(0, [term]).hash() as usize);
            let mask = seen.len() - 1;
            slots.filter(|slot| !std::mem::replace(&mut seen[slot & mask], true)).count()
        };
        Statistics { rows, distinct: (0..width).map(distinct).collect() }
    }
}

pub(super) struct Chain<'a> {
    previous: &'a [u32],
    next: u32,
}

impl Iterator for Chain<'_> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let row = self.next as usize;
        self.next = *self.previous.get(row)?;
        Some(row)
    }
}

#[derive(Debug)]
pub(super) struct Statistics {
    pub rows: usize,
    pub distinct: Vec<usize>,
}

/// The views that a set of joins needs.
#[derive(Debug, Default)]
pub(crate) struct Catalog {
    frozen: Vec<(View, Statistics)>,
    /// Empty, to be copied for each run.
    live: Vec<View>,
}

/// What is known when joins are planned.
#[derive(Clone, Copy)]
pub(crate) struct Known<'a> {
    pub relations: &'a [Relation],
    pub symbols: Symbols<'a>,
    /// The items of the frozen relations.
    pub layers: &'a [&'a dyn Layer],
    pub is_live: &'a dyn Fn(RelationId) -> bool,
}

impl Catalog {
    pub(super) fn view(&mut self, spec: Spec, known: Known) -> ViewId {
        if spec.relation.is_some_and(known.is_live) {
            return ViewId::Live(
                self.live.iter().position(|view| view.spec == spec).unwrap_or_else(|| {
                    self.live.push(View::new(spec));
                    self.live.len() - 1
                }),
            );
        }
        ViewId::Frozen(self.frozen.iter().position(|view| view.0.spec == spec).unwrap_or_else(
            || {
                let view = freeze(View::new(spec), known);
                let statistics = view.statistics();
                self.frozen.push((view, statistics));
                self.frozen.len() - 1
            },
        ))
    }

    pub(super) fn index(&mut self, view: ViewId, columns: Vec<usize>) -> usize {
        match view {
            ViewId::Frozen(view) => self.frozen[view].0.index(columns),
            ViewId::Live(view) => self.live[view].index(columns),
        }
    }

    pub(super) fn statistics(&self, view: ViewId) -> Option<&Statistics> {
        match view {
            ViewId::Frozen(view) => Some(&self.frozen[view].1),
            ViewId::Live(_) => None,
        }
    }

    /// The live views for one run, all empty.
    pub fn start(&self) -> LiveViews {
        LiveViews { live: self.live.clone(), bound: Vec::new() }
    }
}

fn freeze(mut view: View, known: Known) -> View {
    let mut bound = Vec::new();
    match view.spec.relation {
        Some(relation) => {
            for layer in known.layers {
                layer.visit(relation, &mut |item, arguments| {
                    view.offer(item, arguments, known.symbols, &mut bound);
                });
            }
        }
        None => known.symbols.terms.iter().for_each(|term| {
            view.offer(ItemId::default(), &[term, term], known.symbols, &mut bound);
        }),
    }
    view
}

/// The live views of a [`Catalog`] during one run.
pub(crate) struct LiveViews {
    live: Vec<View>,
    bound: Vec<Term>,
}

impl LiveViews {
    /// Shows an item to every live view, and calls `grown` with each that gains a row.
    pub fn add(
        &mut self,
        item: ItemId,
        items: &Items,
        symbols: Symbols,
        mut grown: impl FnMut(usize),
    ) {
        let (relation, arguments) = items.get(item);
        for (index, view) in self.live.iter_mut().enumerate() {
            if view.spec.relation == Some(relation)
                && view.offer(item, arguments, symbols, &mut self.bound)
            {
                grown(index);
            }
        }
    }

    #[inline]
    pub(super) fn get<'a>(&'a self, view: ViewId, catalog: &'a Catalog) -> &'a View {
        match view {
            ViewId::Frozen(view) => &catalog.frozen[view].0,
            ViewId::Live(view) => &self.live[view],
        }
    }
}
