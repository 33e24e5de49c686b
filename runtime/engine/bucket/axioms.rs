//! The steps that have no premises, forwards and backwards: they look words up in a lexicon.

use sorites_ir::StoreId;

use super::rescale::Exponents;
use crate::engine::numeric::scale;

use super::chart::{Chart, Directory};
use super::code::{Axioms, Cell, Stretch};
use super::reverse_chart::Reverse;
use super::table::{Access, Table};
use crate::core::packed_map::Packed;
use crate::core::semiring::Semiring;
use crate::engine::reverse::Counting;
use crate::engine::tables::{Found, Label, TableValues};

/// What the steps have found, which the backward pass needs again.
#[derive(Debug, Default)]
pub(super) struct Lookups {
    wanted: Vec<(Packed, Cell)>,
    found: Vec<(Found, Cell)>,
    /// Those of one step, and then those of all the steps so far.
    new_stretches: Vec<Stretch>,
    stretches: Vec<(Found, Stretch)>,
    /// How many of each kind had been found at the start of each step, and at the end of the last.
    starts: Vec<[usize; 2]>,
}

/// Entries, and where they go.
type Finds<'a, Place> = &'a [(Found, Place)];

impl Lookups {
    pub fn clear(&mut self) {
        self.found.clear();
        self.stretches.clear();
        self.starts.clear();
        self.starts.push([0; 2]);
    }

    /// How many steps have run.
    pub fn steps(&self) -> usize {
        self.starts.len() - 1
    }

    fn of(&self, step: usize) -> (Finds<'_, Cell>, Finds<'_, Stretch>) {
        let (start, end) = (self.starts[step], self.starts[step + 1]);
        (&self.found[start[0]..end[0]], &self.stretches[start[1]..end[1]])
    }

    /// Runs one more step. With `classes`, each label adds to its class instead, times its share.
    #[inline(never)]
    pub fn add<S: Semiring>(
        &mut self,
        (table, values): (&Table, &TableValues<S>),
        classes: Option<&[(Label, S)]>,
        enumerate: &dyn Fn(&mut Axioms),
        chart: &mut Chart<S>,
    ) {
        let Access::Key(lexicon, first) = &table.access else { unreachable!("{NO_PREMISES}") };
        if !lexicon.is_empty() {
            let (wanted, stretches) = (&mut self.wanted, &mut self.new_stretches);
            enumerate(&mut Axioms { lexicon, wanted, stretches });
        }
        lexicon.find_all(&self.wanted, &mut self.found);
        self.wanted.clear();
        for stretch in self.new_stretches.drain(..) {
            self.stretches.extend(lexicon.find(Packed::EMPTY).map(|found| (found, stretch)));
        }
        self.starts.push([self.found.len(), self.stretches.len()]);

        let (found, stretches) = self.of(self.steps() - 1);
        let is_boolean = chart.directory.stores[table.store].is_boolean;
        let add = move |sum: &mut S, value: &S| {
            *sum = if is_boolean { S::one() } else { sum.plus(value) }
        };
        let class = |label: Label| {
            let label = Label(first.0 + label.0);
            classes.map_or((label, None), |all| (all[label.index()].0, Some(&all[label.index()].1)))
        };
        let value = values.getter();
        let shared = move |item, share: Option<&S>| match share {
            Some(share) => value(item).times(share),
            None => value(item),
        };
        lexicon.by_label(
            found,
            |it| it.0,
            #[inline(always)]
            |label, alike, member| {
                let (label, share) = class(label);
                let terms =
                    alike.iter().map(move |&(found, cell)| (cell, shared(member.of(found), share)));
                chart.update_all((table.store, label), terms, add);
            },
        );
        for &(found, Stretch { start, lanes }) in stretches {
            for (label, item) in lexicon.entries(found) {
                let (label, share) = class(label);
                let value = shared(item, share);
                let row = chart.open(table.store, label, start.row);
                let cells = &mut chart.cells[row + start.lane as usize..];
                cells[..lanes].iter_mut().for_each(|sum| add(sum, &value));
            }
        }
    }

    /// Collects what has flowed to the entries that one of the steps has found.
    #[inline(never)]
    pub fn reverse<S: Semiring>(
        &self,
        step: usize,
        (table, values): (&Table, &TableValues<S>),
        counting: Counting,
        (directory, exponents): (&Directory, &Exponents<S>),
        Reverse { cells, gradient, .. }: &mut Reverse<S>,
    ) {
        let Access::Key(lexicon, first) = &table.access else { unreachable!("{NO_PREMISES}") };
        if directory.stores[table.store].is_boolean || !counting.counts_facts() {
            return;
        }
        let (cells, store, is_rescaled) = (&cells[..], table.store, exponents.are_in_use());
        let flows = |label: Label| {
            let place = directory.places(Label(first.0 + label.0));
            #[inline(always)]
            move |cell: Cell| match is_rescaled {
                true => unscaled(&cells[place(cell)], exponents, store, cell),
                false => cells[place(cell)].clone(),
            }
        };
        let ((found, stretches), values) = (self.of(step), (values, counting));
        let at_cells = |label| {
            let flow = flows(label);
            #[inline(always)]
            move |it: &(Found, Cell)| flow(it.1)
        };
        lexicon.reverse((found, |it| it.0), values, at_cells, gradient);
        let over_stretches = |label| {
            let flow = flows(label);
            move |&(_, Stretch { start, lanes }): &(Found, Stretch)| {
                let cells = (start.lane..).take(lanes).map(|lane| Cell { lane, ..start });
                cells.fold(S::zero(), |sum, cell| sum.plus(&flow(cell)))
            }
        };
        lexicon.reverse((stretches, |it| it.0), values, over_stretches, gradient);
    }
}

/// A reverse value of a rescaled chart, without its factor.
#[inline(never)]
fn unscaled<S: Semiring>(flow: &S, exponents: &Exponents<S>, store: StoreId, cell: Cell) -> S {
    flow.times(&scale::power_of_two(-exponents.of(store, cell)))
}

const NO_PREMISES: &str = "a step with no premises has a lexicon";
