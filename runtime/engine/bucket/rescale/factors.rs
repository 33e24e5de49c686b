//! Cuts runs where their exponents change, and gives each term its factor.

use std::ops::Range;

use sorites_ir::{IndexVec, StoreId};

use super::rows::{EMPTY, RowExponents};
use crate::core::semiring::Semiring;
use crate::engine::bucket::chart::Chart;
use crate::engine::bucket::code::{Cell, Run, Walk};
use crate::engine::bucket::table::Table;
use crate::engine::bucket::weights::Weighted;
use crate::engine::numeric::scale;

/// The exponents of one chart.
#[derive(Debug)]
pub(crate) struct Exponents<S> {
    /// Empty until rescaling starts. A store has none until a step first uses it after that, and its
    /// floats stand for themselves.
    stores: IndexVec<StoreId, Option<RowExponents>>,
    /// The factors for the runs that were last prepared.
    pub scales: Vec<S>,
    /// Those of the runs in which something was [clamped](scale::CLAMP).
    clamped: Vec<Run>,
    /// For the lanes at which one run is cut.
    cuts: Vec<i32>,
    /// For the exponents of the terms of one run.
    sums: Vec<i64>,
}

impl<S> Default for Exponents<S> {
    fn default() -> Self {
        Exponents {
            stores: IndexVec::new(),
            scales: Vec::new(),
            clamped: Vec::new(),
            cuts: Vec::new(),
            sums: Vec::new(),
        }
    }
}

fn lanes(run: &Run) -> Range<usize> {
    run.head.lane as usize..(run.head.lane + run.lanes) as usize
}

impl<S: Semiring> Exponents<S> {
    /// Forgets those of the last input.
    pub fn reset(&mut self) {
        self.stores.clear();
        self.clamped.clear();
    }

    pub fn are_in_use(&self) -> bool {
        scale::applies_to::<S>() && !self.stores.is_empty()
    }

    /// The exponent of a cell.
    #[inline]
    pub fn of(&self, store: StoreId, cell: Cell) -> i64 {
        Some(self.get(store, cell)).filter(|&exponent| exponent != EMPTY).unwrap_or(0)
    }

    #[inline]
    fn get(&self, store: StoreId, cell: Cell) -> i64 {
        self.stores[store].as_ref().map_or(0, |exponents| exponents.get(cell))
    }

    /// Gives the heads of some runs exponents that suit their terms, and then gives the terms their
    /// factors. [`Exponents::settle`] must follow once the runs have been applied.
    pub fn prepare(&mut self, chart: &mut Chart<S>, table: &Table, runs: &mut Vec<Run>) {
        self.stores.resize_with(chart.directory.stores.len(), || None);
        for &store in table.premises.iter().chain([&table.store]) {
            self.stores[store].get_or_insert_with(|| RowExponents::new(chart, store));
        }
        // What is only true or false is always one, so it needs no factors.
        let is_weighted = !chart.directory.stores[table.store].is_boolean;
        if is_weighted {
            self.cut(table, runs, |_| true);
        }
        for run in runs.iter() {
            let wanted = match self.shared(table, run) {
                _ if !is_weighted => Some(0),
                Some(shared) => (shared > EMPTY / 2).then_some(shared),
                None => self.terms(table, run).flatten().max(),
            };
            if let (Some(wanted), Some(head)) = (wanted, &mut self.stores[table.store])
                && head.open(chart, run.head.row, lanes(run), wanted)
            {
                self.clamped.push(*run);
            }
        }
        if is_weighted {
            // Only the exponents of the heads have changed since the first cut.
            self.cut(table, runs, |store| store == table.store);
            // The rows of a hook are never settled, so nothing bounds a term that reads one.
            self.add_factors(
                table,
                runs,
                if table.hook.is_none() { scale::CLAMP } else { i64::MIN },
            );
        }
    }

    /// Adjusts the exponents of the heads of some runs to the values that came. It returns false if
    /// a clamped term may have changed one of those.
    pub fn settle(
        &mut self,
        chart: &mut Chart<S>,
        Weighted { table, weights, .. }: &Weighted<S>,
        runs: &[Run],
    ) -> bool {
        let Some(Some(head)) = self.stores.get_mut(table.store) else { return true };
        let is_sound = self.clamped.drain(..).all(|run| {
            chart.extremes(table.store, run.head.row, lanes(&run)).is_none_or(|(least, _)| {
                scale::outweighs_clamped(least, weights.iter().map(scale::size).sum())
            })
        });
        let is_whole = chart.directory.stores[table.store].has_whole_rows;
        for same_row in runs.chunk_by(|a, b| is_whole && a.head.row == b.head.row) {
            head.settle(chart, same_row[0].head.row, lanes(&same_row[0]));
        }
        is_sound
    }

    /// Gives the terms of some runs their factors, once the chart is complete.
    pub fn prepare_backward(&mut self, table: &Table, runs: &mut Vec<Run>) {
        self.cut(table, runs, |_| true);
        self.add_factors(table, runs, i64::MIN);
    }

    /// A factor serves all the lanes of a term, so a run is cut wherever an exponent changes along it.
    /// Of the premises, only those in the stores that `may_differ` are looked at.
    fn cut(&mut self, table: &Table, runs: &mut Vec<Run>, may_differ: impl Fn(StoreId) -> bool) {
        let Exponents { stores, cuts, .. } = self;
        for place in 0..runs.len() {
            let run = &runs[place];
            if run.lanes == 1 {
                continue;
            }
            cuts.clear();
            for (&store, walk) in table.premises.iter().zip(&run.premises) {
                if let Some(own) =
                    stores[store].as_ref().filter(|_| walk.moves && may_differ(store))
                    && own.shared(walk, run.terms).is_none()
                {
                    (0..run.terms)
                        .for_each(|term| own.changes(walk.cell(term, 0), run.lanes, cuts));
                }
            }
            if let Some(own) = &stores[table.store] {
                own.changes(run.head, run.lanes, cuts);
            }
            cuts.sort_unstable();
            cuts.dedup();
            for &lane in cuts.iter().rev() {
                let run = runs[place];
                let head = Cell { lane: run.head.lane + lane, ..run.head };
                let premises = run.premises.map(|walk| Walk { start: walk.cell(0, lane), ..walk });
                runs.push(Run { head, lanes: run.lanes - lane, premises, ..run });
                runs[place].lanes = lane;
            }
        }
    }

    /// The sum of the exponents of the premises of a run, if it is plainly the same for every term.
    /// That is the usual case, and spares all work on single terms.
    #[inline]
    fn shared(&self, table: &Table, run: &Run) -> Option<i64> {
        let exponent = |(&store, walk): (&StoreId, &Walk)| {
            self.stores[store].as_ref().map_or(Some(0), |own| own.shared(walk, run.terms))
        };
        table.premises.iter().zip(&run.premises).map(exponent).sum()
    }

    /// For each term of a run that has been cut, the sum of the exponents of its premises, unless one
    /// of them has no items.
    #[inline]
    fn terms(&mut self, table: &Table, run: &Run) -> impl Iterator<Item = Option<i64>> {
        self.sums.clear();
        self.sums.resize(run.terms as usize, 0);
        for (&store, walk) in table.premises.iter().zip(&run.premises) {
            if let Some(own) = &self.stores[store] {
                own.add_to(&mut self.sums, walk);
            }
        }
        self.sums.iter().map(|&sum| (sum > EMPTY / 2).then_some(sum))
    }

    /// Drops the runs that add nothing, and lists the factors of those that need any. No factor is
    /// below two to the power `least`.
    fn add_factors(&mut self, table: &Table, runs: &mut Vec<Run>, least: i64) {
        let (mut scales, mut clamped) =
            (std::mem::take(&mut self.scales), std::mem::take(&mut self.clamped));
        scales.clear();
        runs.retain_mut(|run| {
            let (head, first, mut lowest, mut highest) =
                (self.get(table.store, run.head), scales.len(), 0, 0);
            if head == EMPTY {
                return false;
            }
            let mut factor = |own: Option<i64>| {
                let power = own.map_or(0, |own| own - head);
                (lowest, highest) = (power.min(lowest), power.max(highest));
                scale::power_of_two::<S>(power.max(least))
            };
            match self.shared(table, run) {
                Some(shared) if shared == head || shared <= EMPTY / 2 => {}
                Some(shared) => scales.resize(first + run.terms as usize, factor(Some(shared))),
                None => scales.extend(self.terms(table, run).map(factor)),
            }
            run.scales = (lowest < highest).then_some(first as u32);
            clamped.extend((lowest < least).then_some(*run));
            true
        });
        (self.scales, self.clamped) = (scales, clamped);
    }
}
