//! The exponents of one store, and how they follow its values.

use std::ops::Range;

use sorites_ir::StoreId;

use crate::core::semiring::Semiring;
use crate::engine::bucket::chart::Chart;
use crate::engine::bucket::code::{Cell, Walk};
use crate::engine::numeric::scale::{self, BAND, DRIFT};

/// The exponent of a place that has no items. It stays far below any other when two are added.
pub(super) const EMPTY: i64 = i64::MIN / 4;

/// The exponents of one row.
#[derive(Clone, Debug)]
enum Row {
    Shared(i64),
    ByLane(Vec<i64>),
}

#[derive(Debug)]
pub(super) struct RowExponents {
    store: StoreId,
    rows: Vec<Row>,
    /// Whether every item so far has the exponent zero, as in a store of weights that is only read.
    is_plain: bool,
    /// For the size of the largest float in each lane.
    sizes: Vec<f64>,
}

impl RowExponents {
    /// Those of a store whose floats have not been rescaled so far.
    pub fn new<S: Semiring>(chart: &mut Chart<S>, store: StoreId) -> RowExponents {
        let count = chart.directory.stores[store].rows.lengths.len();
        let mut exponents = RowExponents {
            store,
            rows: vec![Row::Shared(0); count],
            is_plain: false,
            sizes: Vec::new(),
        };
        (0..count as i32)
            .for_each(|row| exponents.settle(chart, row, 0..chart.row_length(store, row)));
        exponents.is_plain = exponents.rows.iter().all(|row| matches!(row, Row::Shared(0 | EMPTY)));
        exponents
    }

    /// The exponent that all the cells of a walk over so many terms share, if that is plain to see.
    #[inline]
    pub fn shared(&self, walk: &Walk, terms: i32) -> Option<i64> {
        match self.rows[walk.start.row as usize] {
            Row::Shared(own) if walk.step.row == 0 || terms == 1 => Some(own),
            _ => self.is_plain.then_some(0),
        }
    }

    #[inline]
    pub fn get(&self, Cell { row, lane }: Cell) -> i64 {
        match &self.rows[row as usize] {
            Row::Shared(exponent) => *exponent,
            Row::ByLane(exponents) => exponents[lane as usize],
        }
    }

    /// Adds to each of `sums` the exponent that the term at its place reads in its first lane.
    #[inline]
    pub fn add_to(&self, sums: &mut [i64], walk: &Walk) {
        sums.iter_mut().zip(0..).for_each(|(sum, term)| *sum += self.get(walk.cell(term, 0)));
    }

    /// Lists those of some lanes from this cell on whose exponent is not that of the lane before. They
    /// are counted from the cell.
    #[inline]
    pub fn changes(&self, Cell { row, lane }: Cell, lanes: i32, changes: &mut Vec<i32>) {
        let Row::ByLane(exponents) = &self.rows[row as usize] else { return };
        let own = &exponents[lane as usize..][..lanes as usize];
        // There is usually none, and this test for that is vectorised.
        if own.iter().fold(0, |differences, it| differences | (it ^ own[0])) != 0 {
            changes.extend((1..lanes).filter(|&lane| own[lane as usize] != own[lane as usize - 1]));
        }
    }

    /// Gives each of some lanes the exponent that `choose` makes of its present one and of its true
    /// size, which is [`EMPTY`] if it has no items. The floats change so as to mean the same.
    ///
    /// No float is multiplied by less than two to the power `least`. It says whether any was
    /// [clamped](scale::CLAMP) so.
    fn reassign<S: Semiring>(
        &mut self,
        chart: &mut Chart<S>,
        row: i32,
        lanes: Range<usize>,
        least: i64,
        mut choose: impl FnMut(i64, i64) -> i64,
    ) -> bool {
        let (own, mut is_clamped) = (&mut self.rows[row as usize], false);
        if let Row::Shared(exponent) = *own {
            *own = Row::ByLane(vec![exponent; chart.row_length(self.store, row)]);
        }
        let Row::ByLane(exponents) = own else { unreachable!("it has just been made so") };
        // Neighbouring lanes that change by the same power are multiplied together.
        let (mut start, mut power) = (lanes.start, 0);
        for (lane, &size) in lanes.clone().zip(&self.sizes) {
            let old = exponents[lane];
            exponents[lane] =
                choose(old, if size > 0.0 { old + scale::exponent(size) } else { EMPTY });
            if size > 0.0 && old - exponents[lane] != power {
                is_clamped |= multiply(chart, (self.store, row), start..lane, power, least);
                (start, power) = (lane, old - exponents[lane]);
            }
        }
        is_clamped | multiply(chart, (self.store, row), start..lanes.end, power, least)
    }

    /// Makes some lanes ready to gain terms whose exponent is `wanted`. A lane keeps its own only if
    /// what it has already is the larger. It says whether any float had to be clamped.
    pub fn open<S: Semiring>(
        &mut self,
        chart: &mut Chart<S>,
        row: i32,
        lanes: Range<usize>,
        wanted: i64,
    ) -> bool {
        self.is_plain = false;
        let is_near = |own: &i64| (wanted - DRIFT..=wanted + BAND / 2).contains(own);
        match &mut self.rows[row as usize] {
            Row::Shared(own) if is_near(own) => return false,
            Row::Shared(own)
                if *own == EMPTY && chart.directory.stores[self.store].has_whole_rows =>
            {
                *own = wanted;
                return false;
            }
            Row::ByLane(own) if own[lanes.clone()].iter().all(is_near) => return false,
            Row::ByLane(own) if own[lanes.clone()].iter().all(|&it| it == EMPTY) => {
                own[lanes].fill(wanted);
                return false;
            }
            _ => {}
        }
        chart.sizes(self.store, row, lanes.clone(), &mut self.sizes);
        self.reassign(
            chart,
            row,
            lanes,
            scale::CLAMP,
            |own, size| if size > wanted { own } else { wanted },
        )
    }

    /// Brings the floats of some lanes that have been written back close to one, if they have drifted.
    pub fn settle<S: Semiring>(&mut self, chart: &mut Chart<S>, row: i32, written: Range<usize>) {
        // A row that lies within one bucket is short enough to be treated as a whole each time.
        let is_whole = chart.directory.stores[self.store].has_whole_rows;
        let lanes = if is_whole { 0..chart.row_length(self.store, row) } else { written };
        chart.sizes(self.store, row, lanes.clone(), &mut self.sizes);
        let (low, high) = scale::extremes(self.sizes.iter().copied())
            .map_or((EMPTY, EMPTY), |(low, high)| (scale::exponent(low), scale::exponent(high)));
        match &mut self.rows[row as usize] {
            own if is_whole && high == EMPTY => return *own = Row::Shared(EMPTY),
            Row::Shared(_) if is_whole && high.abs() <= DRIFT && low > -BAND => return,
            Row::ByLane(_) if lanes.len() == 1 && high.abs() <= DRIFT => return,
            Row::Shared(own) if is_whole && high - low < BAND => {
                (*own, self.is_plain) = (*own + high, false);
                return chart.scale(self.store, row, lanes, &scale::power_of_two(-high));
            }
            _ => self.is_plain = false,
        }

        // The largest lane and all within a band of it share one exponent, as does each lower band.
        // An empty lane of a whole row goes with the one before, so as not to break up a run.
        let present = self.sizes.iter().zip(lanes.start as i32..).filter(|it| *it.0 > 0.0);
        let top =
            present.map(|(&size, lane)| self.get(Cell { row, lane }) + scale::exponent(size)).max();
        let (top, mut last) = (top.unwrap_or(EMPTY), top.unwrap_or(EMPTY));
        self.reassign(chart, row, lanes, i64::MIN, |_, size| {
            last = match size {
                EMPTY if is_whole => last,
                EMPTY => EMPTY,
                _ => top - (top - size) / BAND * BAND,
            };
            last
        });
        if let Row::ByLane(own) = &self.rows[row as usize]
            && is_whole
            && own.iter().all(|&it| it == top)
        {
            self.rows[row as usize] = Row::Shared(top);
        }
    }
}

/// Multiplies some lanes by a power of two, and says whether that had to be clamped.
fn multiply<S: Semiring>(
    chart: &mut Chart<S>,
    (store, row): (StoreId, i32),
    lanes: Range<usize>,
    power: i64,
    least: i64,
) -> bool {
    if power != 0 {
        chart.scale(store, row, lanes, &scale::power_of_two(power.max(least)));
    }
    power < least
}
