//! Runs the loops of a plan as they are, where generated code would spell them out.
//!
//! A cell is an affine function of the counters. So along an innermost loop only the first two
//! cells are worked out, and the others follow by addition.

use std::ops::RangeInclusive;

use sorites_ir::bucket::{self, Key, Layout, Nest, Node, Place, Plan};
use sorites_ir::{IndexVec, Linear, Range, StepId, StoreId, Var};

use super::code::{Axioms, BucketParser, Cell, Frame, Loops, Order, Position, Rows, Runs};
use crate::core::term::Term;
use crate::engine::scratch::with_zeros;

impl BucketParser {
    /// A parser that needs no generated code.
    pub(crate) fn planned(plan: Plan, loops: bucket::Loops) -> BucketParser {
        let address =
            |place: &Place| Address::new(&loops.layouts[place.store], loops.first_local, place);
        let cells = |nest: &Nest| {
            Vec::from_iter([&nest.head].into_iter().chain(&nest.premises).map(address))
        };
        let (steps, rows) =
            (loops.steps.iter().map(cells), loops.layouts.iter().map(|it| address(&it.rows.head)));
        BucketParser::new(
            plan,
            PlannedLoops { steps: steps.collect(), rows: rows.collect(), loops },
        )
    }
}

struct PlannedLoops {
    loops: bucket::Loops,
    /// The cell of each step's head, and then those of its premises.
    steps: IndexVec<StepId, Vec<Address>>,
    /// The cell that each store's loops over rows visit.
    rows: IndexVec<StoreId, Address>,
}

/// A [`Layout`], applied to the positions of one item of a nest.
struct Address {
    digits: Vec<(Linear, Linear)>,
    lane: Linear,
}

impl Address {
    fn new(layout: &Layout, first_local: Var, place: &Place) -> Address {
        let applied = |sum: &Linear| sum.apply(first_local, &place.positions);
        let digits = layout.digits.iter().map(|(digit, count)| (applied(digit), count.clone()));
        Address { digits: digits.collect(), lane: applied(&layout.lane) }
    }

    #[inline]
    fn cell(&self, values: &[i64]) -> Cell {
        cell(&self.digits, &self.lane, values)
    }
}

#[inline]
fn cell(digits: &[(Linear, Linear)], lane: &Linear, values: &[i64]) -> Cell {
    let highest = digits.first().map_or(0, |(digit, _)| digit.at(values));
    let row = digits
        .iter()
        .skip(1)
        .fold(highest, |row, (digit, count)| row * count.at(values) + digit.at(values));
    Cell::new(row, lane.at(values))
}

impl PlannedLoops {
    /// Runs `work` with the lengths and the buckets in their variables, and with room for `locals`.
    #[inline(always)]
    fn with_values<R>(
        &self,
        frame: &Frame,
        locals: usize,
        work: impl FnOnce(&mut [i64]) -> R,
    ) -> R {
        with_zeros(self.loops.first_local.0 + locals, |values| {
            let known = frame.input.lengths.iter().chain(frame.bucket);
            values[..self.loops.first_local.0]
                .iter_mut()
                .zip(known)
                .for_each(|(value, known)| *value = *known);
            work(values)
        })
    }
}

impl Loops for PlannedLoops {
    fn order(&self, frame: &Frame, order: &mut Order) {
        let sentences = frame.input.lengths.len();
        self.with_values(frame, 0, |values| {
            list(&self.loops.order, values, sentences..sentences, order)
        });
    }

    fn axioms(&self, step: StepId, frame: &Frame, axioms: &mut Axioms) {
        let (nest, head) = (&self.loops.steps[step], &self.steps[step][0]);
        let mut keys = Vec::new();
        let mut add = |values: &mut [i64], counter: Option<Var>, line: RangeInclusive<Position>| {
            let (first, second) =
                (head.cell(values), with_next(values, counter, |it| head.cell(it)));
            for (at, done) in line.zip(0..) {
                counter.into_iter().for_each(|counter| values[counter.0] = at);
                let term = |key: &Key| match key.tape {
                    Some(tape) => frame.token(tape.0, key.at.at(values)),
                    None => Term::position(key.at.at(values)),
                };
                if nest
                    .comparisons
                    .iter()
                    .all(|(left, right, equal)| (term(left) == term(right)) == *equal)
                {
                    keys.clear();
                    keys.extend(nest.keys.iter().map(term));
                    axioms.add(second.beyond(first, done - 1), &keys);
                }
            }
        };
        self.with_values(frame, nest.names.len(), |values| each_line(nest, values, &mut add));
    }

    fn runs(&self, step: StepId, frame: &Frame, runs: &mut Runs) {
        let (nest, cells) = (&self.loops.steps[step], &self.steps[step]);
        let mut add = |values: &mut [i64], counter: Option<Var>, line: RangeInclusive<Position>| {
            let mut inner = nest.lanes.iter().chain(&nest.terms);
            let are_alike =
                counter.is_some_and(|counter| !inner.any(|range| range.depends_on(counter)));
            let (first, last, before) = (*line.start(), *line.end(), runs.0.len());
            for at in line {
                counter.into_iter().for_each(|counter| values[counter.0] = at);
                match cells.len() {
                    2 => sum::<1>(nest, cells, values, runs),
                    _ => sum::<2>(nest, cells, values, runs),
                }
                if are_alike && at > first {
                    return runs.extrapolate(if runs.0.len() > before { last - at } else { 0 });
                }
            }
        };
        self.with_values(frame, nest.names.len(), |values| each_line(nest, values, &mut add));
    }

    fn rows(&self, store: StoreId, frame: &Frame, rows: &mut Rows) {
        let (Layout { digits, rows: nest, .. }, address) =
            (&self.loops.layouts[store], &self.rows[store]);
        self.with_values(frame, nest.names.len(), |values| {
            if !rows.reserve(&Vec::from_iter(digits.iter().map(|(_, count)| count.at(values)))) {
                return;
            }
            each_line(nest, values, &mut |values, counter, line| {
                for at in line {
                    counter.into_iter().for_each(|counter| values[counter.0] = at);
                    rows.cover(span(nest.lanes.as_ref(), values), |lane| {
                        set(nest.lanes.as_ref(), lane, values);
                        address.cell(values)
                    });
                }
            });
        });
    }

    fn find(&self, store: StoreId, frame: &Frame, positions: &[Position]) -> Option<Cell> {
        let Layout { digits, lane, invariant, .. } = &self.loops.layouts[store];
        self.with_values(frame, positions.len(), |values| {
            values[self.loops.first_local.0..].copy_from_slice(positions);
            invariant.iter().all(|test| test.at(values) >= 0).then(|| cell(digits, lane, values))
        })
    }
}

/// Lists some work. `bucket` says which variables are the counters of the loops around it.
fn list(nodes: &[Node], values: &mut [i64], bucket: std::ops::Range<usize>, order: &mut Order) {
    for node in nodes {
        match node {
            Node::Step(step) => order.step(*step, &values[bucket.clone()]),
            Node::Loop(looping) => order.solve(*looping, &values[bucket.clone()]),
            Node::Buckets(ranges, body) => {
                let first = ranges
                    .iter()
                    .map(|range| range.first(values))
                    .fold(Position::MAX, Position::min);
                let last = ranges
                    .iter()
                    .map(|range| range.last(values))
                    .fold(Position::MIN, Position::max);
                for time in first..=last {
                    values[bucket.end] = time;
                    list(body, values, bucket.start..bucket.end + 1, order);
                }
            }
        }
    }
}

/// Takes the variables, the counter of an innermost loop, and its values. The counter is at the
/// first of those. A nest with no loops has one line, with no counter and one idle value.
type Line<'a> = &'a mut dyn FnMut(&mut [i64], Option<Var>, RangeInclusive<Position>);

/// Runs a nest's loops, but for the innermost, which is left to `line`.
fn each_line(nest: &Nest, values: &mut [i64], line: Line) {
    fn descend(loops: &[Range], values: &mut [i64], line: Line) {
        let Some((range, inner)) = loops.split_first() else { return line(values, None, 0..=0) };
        let span = span(Some(range), values);
        for at in span.clone() {
            values[range.counter.0] = at;
            if inner.is_empty() {
                return line(values, Some(range.counter), span);
            }
            descend(inner, values, line);
        }
    }
    if nest.guards.iter().all(|guard| guard.at(values) >= 0) {
        descend(&nest.loops, values, line);
    }
}

/// Adds the run at one point of a nest's outer loops.
#[inline]
fn sum<const PREMISES: usize>(nest: &Nest, cells: &[Address], values: &mut [i64], runs: &mut Runs) {
    let (lanes, terms) = (nest.lanes.as_ref(), nest.terms.as_ref());
    runs.sum::<PREMISES>(span(lanes, values), span(terms, values), |lane, term| {
        set(lanes, lane, values);
        set(terms, term, values);
        (cells[0].cell(values), std::array::from_fn(|premise| cells[1 + premise].cell(values)))
    });
}

/// The values of a counter, or one idle value where there is no counter.
#[inline]
fn span(range: Option<&Range>, values: &[i64]) -> RangeInclusive<Position> {
    range.map_or(0..=0, |range| range.first(values)..=range.last(values))
}

#[inline]
fn set(range: Option<&Range>, value: Position, values: &mut [i64]) {
    range.into_iter().for_each(|range| values[range.counter.0] = value);
}

/// What `read` gives once any counter has gone on by one.
fn with_next<R>(values: &mut [i64], counter: Option<Var>, read: impl FnOnce(&[i64]) -> R) -> R {
    counter.into_iter().for_each(|counter| values[counter.0] += 1);
    read(values)
}
