//! The steps that have no premises, forwards and backwards: they look words up in a lexicon.

use super::rescale::Exponents;
use crate::engine::numeric::scale;

use super::chart::{Chart, Directory};
use super::code::{Axioms, Cell, Stretch};
use super::reverse_chart::Reverse;
use super::table::{Access, Table};
use crate::core::items::ItemId;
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
        if lexicon.is_large() {
            values.warm(found.iter().map(|found| found.0));
        }
        let is_boolean = chart.directory.stores[table.store].is_boolean;
        let add =
            |sum: &mut S, value: &S| *sum = if is_boolean { S::one() } else { sum.plus(value) };
        let entry = |(label, item): (Label, ItemId)| {
            let (label, value) = (Label(first.0 + label.0), values.get(item));
            match classes.map(|classes| &classes[label.index()]) {
                Some((class, share)) => (*class, value.times(share)),
                None => (label, value),
            }
        };
        for &(found, cell) in found {
            for (label, value) in lexicon.entries(found).map(entry) {
                add(chart.get_mut(table.store, label, cell), &value);
            }
        }
        for &(found, Stretch { start, lanes }) in stretches {
            for (label, value) in lexicon.entries(found).map(entry) {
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
        if directory.stores[table.store].is_boolean || counting == Counting::Nothing {
            return;
        }
        let flow_at = |label: Label, cell: Cell| {
            let flow = &cells[directory.index(Label(first.0 + label.0), cell)];
            match exponents.are_in_use() {
                true => flow.times(&scale::power_of_two(-exponents.of(table.store, cell))),
                false => flow.clone(),
            }
        };
        let (found, stretches) = self.of(step);
        for &(found, cell) in found {
            let flow = |label| flow_at(label, cell);
            lexicon.reverse(found, (values, counting), flow, gradient);
        }
        for &(found, Stretch { start, lanes }) in stretches {
            let cells = (start.lane..).take(lanes).map(|lane| Cell { lane, ..start });
            let flow =
                |label| cells.clone().fold(S::zero(), |sum, cell| sum.plus(&flow_at(label, cell)));
            lexicon.reverse(found, (values, counting), flow, gradient);
        }
    }
}

const NO_PREMISES: &str = "a step with no premises has a lexicon";
