//! The interface between the loops, which know positions, and the engine, which knows labels and
//! values.
//!
//! The items of one label lie in *rows*, and neighbours in a row are *lanes* of a vector. The loops
//! say which cells combine, a rectangle of them at a time, and never touch a value.

use crate::core::budget;
use crate::core::semiring::Semiring;
use crate::engine::numeric::scale;
use sorites_ir::{IndexVec, LoopId, StepId, StoreId, TableId};

use std::ops::RangeInclusive;
use std::sync::Arc;

use sorites_ir::bucket::Plan;

use crate::core::input::Input;
use crate::core::packed_map::Packed;
use crate::core::term::Term;
use crate::engine::tables::Lexicon;

/// A place between two tokens, or a sum or difference of such places.
pub type Position = i64;

/// Finds which cells combine. Generated code implements this, and so does a plan that is run as it is.
pub trait Loops: Send + Sync {
    /// Lists the steps and the looping buckets in the order in which they run.
    fn order(&self, frame: &Frame, order: &mut Order);

    /// Gives the cells of a step that has no premises.
    fn axioms(&self, step: StepId, frame: &Frame, axioms: &mut Axioms);

    /// Gives the cells of a step that has premises, within one bucket.
    fn runs(&self, step: StepId, frame: &Frame, runs: &mut Runs);

    /// Says how long each row of a store is.
    fn rows(&self, store: StoreId, frame: &Frame, rows: &mut Rows);

    /// The cell for the positions of an item, unless no item of the store can have them.
    fn find(&self, store: StoreId, frame: &Frame, positions: &[Position]) -> Option<Cell>;
}

/// A bucket parser without a model.
#[derive(Clone)]
pub struct BucketParser {
    /// What is done with labels.
    pub(super) plan: Arc<Plan>,
    /// What is done with positions.
    pub(super) loops: Arc<dyn Loops>,
    /// Whether the weights of each of the plan's tables depend on the model.
    pub(super) is_weighted: Arc<IndexVec<TableId, bool>>,
}

impl BucketParser {
    /// The loops must have been made for this plan.
    pub fn new(plan: Plan, loops: impl Loops + 'static) -> BucketParser {
        let is_weighted = Arc::new(plan.tabulation.weighted());
        BucketParser { plan: Arc::new(plan), loops: Arc::new(loops), is_weighted }
    }

    pub(crate) fn plan(&self) -> &Plan {
        &self.plan
    }

    /// Whether each looping bucket only relabels items in place.
    pub(crate) fn has_only_closures(&self) -> bool {
        self.plan.loops.iter().all(|looping| looping.closure)
    }
}

/// Where an item lies among those of its label.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cell {
    pub(crate) row: i32,
    pub(crate) lane: i32,
}

impl Cell {
    /// Both fit in 32 bits wherever an item can be, since [`Rows`] refuses larger charts.
    #[inline]
    pub fn new(row: Position, lane: Position) -> Cell {
        Cell { row: row as i32, lane: lane as i32 }
    }

    /// The cell that is reached by going on from `before` through this one, so many times as far.
    #[inline(always)]
    pub(super) fn beyond(self, before: Cell, times: i32) -> Cell {
        Cell {
            row: self.row + (self.row - before.row) * times,
            lane: self.lane + (self.lane - before.lane) * times,
        }
    }
}

/// The input, and the bucket that is being filled.
#[derive(Clone, Copy, Debug)]
pub struct Frame<'a> {
    pub(crate) input: &'a Input,
    pub(crate) bucket: &'a [Position],
}

impl Frame<'_> {
    /// The number of tokens in a sentence.
    #[inline]
    pub fn length(&self, sentence: usize) -> Position {
        self.input.lengths[sentence]
    }

    /// The counter of an enclosing loop over buckets, from the outermost.
    #[inline]
    pub fn bucket(&self, depth: usize) -> Position {
        self.bucket[depth]
    }

    /// The token that starts at a position.
    #[inline]
    pub fn token(&self, sentence: usize, at: Position) -> Term {
        self.input.sentences[sentence].tokens[at as usize].word
    }
}

/// The lengths of the rows of a store.
#[derive(Debug, Default)]
pub struct Rows {
    pub(super) lengths: Vec<u32>,
    pub(super) is_too_large: bool,
}

/// Row numbers stay far enough from the ends of `i32` for sums and differences of them.
pub(super) const MAX_ROWS: i64 = 1 << 28;

impl Rows {
    /// Makes room for the product of `extents` rows, or returns false if that is too many.
    pub fn reserve(&mut self, extents: &[Position]) -> bool {
        let rows = extents.iter().fold(1_i64, |rows, &extent| rows.saturating_mul(extent.max(1)));
        // A label has an offset for each row, and those may take a quarter of the budget.
        self.is_too_large =
            rows > MAX_ROWS || rows > 1 << 16 && rows as usize > budget::bytes() / 16;
        self.lengths.clear();
        self.lengths.resize(if self.is_too_large { 0 } else { rows as usize }, 0);
        !self.is_too_large
    }

    /// Makes a row long enough for all these lanes.
    #[inline]
    pub fn cover(&mut self, lanes: RangeInclusive<Position>, cell: impl FnOnce(Position) -> Cell) {
        if !lanes.is_empty() {
            let last = cell(*lanes.end());
            self.lengths[last.row as usize] = last.lane as u32 + 1;
        }
    }
}

/// Receives the cells of a rule with no premise in the chart.
pub struct Axioms<'a> {
    pub(super) lexicon: &'a Lexicon,
    pub(super) wanted: &'a mut Vec<(Packed, Cell)>,
    pub(super) stretches: &'a mut Vec<Stretch>,
}

/// Neighbouring cells of one row. A table with no key gives them all the same entries.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch {
    pub start: Cell,
    pub lanes: usize,
}

impl Axioms<'_> {
    /// Adds to `head` the entries of the table that these words and integers select.
    #[inline(always)]
    pub fn add(&mut self, head: Cell, key: &[Term]) {
        if !key.is_empty() {
            let Some(key) = self.lexicon.pack(key) else { return };
            return self.wanted.push((key, head));
        }
        let follows =
            |it: &Stretch| head == Cell { lane: it.start.lane + it.lanes as i32, ..it.start };
        match self.stretches.last_mut() {
            Some(last) if follows(last) => last.lanes += 1,
            _ => self.stretches.push(Stretch { start: head, lanes: 1 }),
        }
    }
}

/// The cells that one premise takes over a [`Run`].
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Walk {
    /// For the first lane of the first term.
    pub start: Cell,
    /// From one term of the sum to the next.
    pub step: Cell,
    /// Whether it goes along with the lanes. If not, one cell serves them all.
    pub moves: bool,
}

impl Walk {
    #[inline(always)]
    pub fn cell(&self, term: i32, lane: i32) -> Cell {
        Cell {
            row: self.start.row + term * self.step.row,
            lane: self.start.lane + term * self.step.lane + if self.moves { lane } else { 0 },
        }
    }
}

/// Neighbouring cells of one row, each of which gains a sum of products.
#[derive(Clone, Copy, Debug)]
pub(super) struct Run {
    pub head: Cell,
    pub lanes: i32,
    pub terms: i32,
    pub premises: [Walk; 2],
    /// In a chart that is rescaled, each term has a factor. This is where those start in their list.
    pub scales: Option<u32>,
}

impl Run {
    /// The factor of each of its terms, unless it has none.
    #[inline(always)]
    pub fn factors<'a, S: Semiring>(&self, scales: &'a [S]) -> Option<&'a [S]> {
        let first = self.scales.filter(|_| scale::applies_to::<S>())?;
        Some(&scales[first as usize..][..self.terms as usize])
    }

    /// A value, times the factor of the first term.
    #[inline(always)]
    pub fn scaled<S: Semiring>(&self, value: S, scales: &[S]) -> S {
        match self.factors(scales) {
            Some(factors) => value.times(&factors[0]),
            None => value,
        }
    }

    /// A whole row, with itself as its one premise.
    pub fn in_place(row: i32, length: usize) -> Run {
        let head = Cell { row, lane: 0 };
        let walk = Walk { start: head, step: Cell::default(), moves: true };
        Run {
            head,
            lanes: length as i32,
            terms: 1,
            premises: [walk, Walk::default()],
            scales: None,
        }
    }
}

/// Receives the cells of a rule with premises in the chart.
#[derive(Debug, Default)]
pub struct Runs(pub(super) Vec<Run>);

impl Runs {
    /// For each lane, adds to the head the sum over `terms` of the product of the premises.
    ///
    /// `cells` gives the head and the premises for a lane and a term. It is affine, so three points
    /// tell all of it.
    #[inline]
    pub fn sum<const PREMISES: usize>(
        &mut self,
        lanes: RangeInclusive<Position>,
        terms: RangeInclusive<Position>,
        mut cells: impl FnMut(Position, Position) -> (Cell, [Cell; PREMISES]),
    ) {
        if lanes.is_empty() || terms.is_empty() {
            return;
        }
        let (lane, term) = (*lanes.start(), *terms.start());
        let ((head, first), next_lane, next_term) =
            (cells(lane, term), cells(lane + 1, term).1, cells(lane, term + 1).1);
        let mut premises = [Walk::default(); 2];
        for (premise, walk) in premises.iter_mut().enumerate().take(PREMISES) {
            let (start, next) = (first[premise], next_term[premise]);
            let step = Cell { row: next.row - start.row, lane: next.lane - start.lane };
            *walk = Walk { start, step, moves: next_lane[premise] != start };
        }
        let count = |range: &RangeInclusive<Position>| (range.end() - range.start() + 1) as i32;
        self.0.push(Run {
            head,
            lanes: count(&lanes),
            terms: count(&terms),
            premises,
            scales: None,
        });
    }

    /// Adds `count` more runs, each as far from the one before as the last is from its own.
    pub(super) fn extrapolate(&mut self, count: Position) {
        let [.., before, last] = self.0[..] else { return };
        self.0.extend((1..=count as i32).map(|times| {
            let mut run = Run { head: last.head.beyond(before.head, times), ..last };
            for (walk, before) in run.premises.iter_mut().zip(before.premises) {
                walk.start = walk.start.beyond(before.start, times);
            }
            run
        }));
    }
}

/// A step or a loop of the plan, by its index.
#[derive(Clone, Copy, Debug)]
pub(super) enum Task {
    Step(StepId),
    Loop(LoopId),
}

/// The work for one input, in order.
#[derive(Debug, Default)]
pub struct Order {
    /// Each task, and where its bucket starts in `counters`.
    tasks: Vec<(Task, usize)>,
    counters: Vec<Position>,
}

impl Order {
    /// Runs a step for one bucket.
    #[inline]
    pub fn step(&mut self, step: StepId, bucket: &[Position]) {
        self.push(Task::Step(step), bucket);
    }

    /// Solves a looping bucket.
    pub fn solve(&mut self, looping: LoopId, bucket: &[Position]) {
        self.push(Task::Loop(looping), bucket);
    }

    #[inline]
    fn push(&mut self, task: Task, bucket: &[Position]) {
        self.tasks.push((task, self.counters.len()));
        bucket.iter().for_each(|&counter| self.counters.push(counter));
    }

    pub(super) fn clear(&mut self) {
        self.tasks.clear();
        self.counters.clear();
    }

    pub(super) fn iter<'a>(
        &'a self,
        input: &'a Input,
    ) -> impl DoubleEndedIterator<Item = (Task, Frame<'a>)> + ExactSizeIterator {
        self.tasks
            .iter()
            .map(move |&(task, start)| (task, Frame { input, bucket: &self.counters[start..] }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_is_read_off_three_points_and_goes_on_in_a_line() {
        let mut runs = Runs::default();
        for row in [4, 5] {
            runs.sum(2..=6, 1..=3, |lane, term| {
                (Cell::new(row, lane), [Cell::new(term, lane + row), Cell::new(row - term, term)])
            });
        }
        runs.extrapolate(2);
        let Run { head, lanes, terms, premises: [moving, fixed], .. } = runs.0[3];
        assert_eq!((head, lanes, terms), (Cell::new(7, 2), 5, 3));
        assert_eq!((moving.cell(2, 4), fixed.cell(2, 4)), (Cell::new(3, 13), Cell::new(4, 3)));
    }
}
