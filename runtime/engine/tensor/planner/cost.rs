//! What a nest of loops costs. The unit is about a nanosecond, as measured on a processor with vectors of eight.

use std::ops::Range;

use sorites_ir::tensor::{Action, Step};
use sorites_ir::{Linear, StoreId, Var};

use super::estimates::{Estimates, Trips};
use super::nest::{Binder, Body, Nest, Numbers, Operand};
use super::query::{Atom, Source};

const WIDTH: f64 = 8.0;
/// Entering a loop, and each of its turns.
const LOOP: f64 = 1.5;
const TURN: f64 = 0.25;
/// The same for a scan, whose length is hard to predict.
const SCAN: f64 = 5.0;
const ENTRY: f64 = 0.4;
/// A look-up, a test or a product, for one solution.
const BINDER: f64 = 0.25;
/// A branch that the processor has not foreseen.
const MISPREDICTION: f64 = 4.0;
/// A formula, for one solution or one vector.
const FORMULA: f64 = 1.0;
/// Adding to a cell, and to a sparse store with its indexes.
const ADDITION: f64 = 0.4;
const INSERTION: f64 = 8.0;
/// Starting on some lanes, and adding up those of a dot product.
const STRIP: f64 = 2.0;
const REDUCTION: f64 = 3.0;
/// Reading a vector from a row, and from scattered cells.
const VECTOR: f64 = 0.25;
const GATHER: f64 = 4.0;
/// Adding a vector to cells that are not in the nearest cache.
const UNCACHED: f64 = 2.0;
/// Handing some work to Rust.
const REQUEST: f64 = 10.0;
/// How many vectors a strip has at most.
const VECTORS_A_STRIP: f64 = 4.0;

/// The cost of a nest, which depends on how the stores are laid out.
#[derive(Clone, Default)]
pub(super) struct Cost {
    pub least: f64,
    /// What is added unless a store has this axis innermost.
    pub needs: Vec<(StoreId, usize, f64)>,
}

impl Cost {
    pub fn under(&self, innermost: &[usize]) -> f64 {
        self.least
            + self
                .needs
                .iter()
                .filter(|it| innermost[usize::from(it.0)] != it.1)
                .map(|it| it.2)
                .sum::<f64>()
    }
}

/// The ways in which the innermost loop of a nest could run. `head` is `None` where its solutions are listed.
pub(super) fn bodies(nest: &Nest, head: Option<StoreId>, estimates: &Estimates) -> Vec<Body> {
    let (lanes, mut bodies) = (nest.innermost(), vec![Body::Scalar]);
    let (Some(head), Some(Binder::Loop(_, bounds))) = (head, nest.binders.get(lanes)) else {
        return bodies;
    };
    let moving = nest.bound_from(lanes);
    let reads_a_row = |binder: &Binder| match binder {
        Binder::Lookup(_, Numbers::Tokens(..), at) => {
            matches!(Motion::of(at, &moving), Motion::Along(_) | Motion::Against(_))
        }
        binder => binder.bound().is_none(),
    };
    if !nest.binders[lanes + 1..].iter().all(reads_a_row) {
        return bodies;
    }
    let keeps_the_row = |&sum: &usize| {
        let summed = Vec::from_iter(nest.binders[sum..lanes].iter().filter_map(Binder::bound));
        !bounds.iter().chain(&nest.outputs).flat_map(Linear::vars).any(|it| summed.contains(&it))
    };
    match Motion::of(&nest.outputs, &moving) {
        Motion::Still => bodies.push(Body::Dot),
        Motion::Along(_) if !estimates.sparse[head] => {
            bodies.extend(nest.loops().filter(keeps_the_row).map(|sum| Body::Row { sum }))
        }
        _ => {}
    }
    bodies
}

/// That of a nest which runs `times` times.
pub(super) fn of(nest: &Nest, head: Option<StoreId>, times: f64, estimates: &Estimates) -> Cost {
    let mut tally = Tally { nest, cost: Cost { least: 0.5 * times, ..Cost::default() } };
    let (lanes, end) = (nest.innermost(), nest.binders.len());
    let addition = if head.is_none_or(|it| estimates.sparse[it]) { INSERTION } else { ADDITION };
    match (nest.body, head) {
        (Body::Row { sum }, Some(head)) => {
            let is_far = estimates.is_large_and_fixed(Source::Store(head));
            tally.row(sum, (head, if is_far { UNCACHED } else { 2.0 * VECTOR }), times)
        }
        (body, _) => {
            let sum = if head.is_some() { nest.start_of_sum() } else { end };
            let sums = tally.scalars(0..sum, times);
            if body == Body::Dot {
                let rows = tally.scalars(sum..lanes, sums);
                let vectors = rows * vectors_in(nest.growths[lanes]);
                tally.cost.least += sums * REDUCTION + rows * STRIP + vectors * 2.0 * VECTOR;
                (lanes + 1..end).for_each(|place| tally.vectors(place, vectors));
            } else if sum < end {
                tally.cost.least += tally.scalars(sum..end, sums) * ADDITION;
            }
            tally.cost.least += sums * addition;
        }
    }
    tally.cost
}

/// About how many vectors it takes to cover so many lanes.
fn vectors_in(lanes: f64) -> f64 {
    (lanes / WIDTH + 0.4).max(1.0)
}

/// Adds up the cost of one nest.
struct Tally<'a> {
    nest: &'a Nest,
    cost: Cost,
}

impl Tally<'_> {
    /// Counts binders that take one solution at a time, and says how many solutions leave the last.
    fn scalars(&mut self, places: Range<usize>, mut solutions: f64) -> f64 {
        for place in places {
            let growth = self.nest.growths[place];
            let surprises =
                if self.nest.has_regular_zeros { 0.0 } else { growth.min(1.0 - growth) };
            let branch = BINDER + MISPREDICTION * surprises;
            let (cost, growth) = match self.nest.binders[place] {
                Binder::Loop(..) => (LOOP + TURN * growth, growth),
                Binder::Scan(..) => (SCAN + ENTRY * growth, growth),
                Binder::Test(..) | Binder::Guard(_) => (branch, growth),
                Binder::Factor(_) if self.nest.skips_zeros(place) => (branch, growth),
                Binder::Compute(_) => (FORMULA, 1.0),
                Binder::Factor(_) | Binder::Lookup(..) => (BINDER, 1.0),
            };
            self.cost.least += solutions * cost;
            solutions *= growth;
        }
        solutions
    }

    /// Counts a binder after the innermost loop, for so many vectors.
    fn vectors(&mut self, place: usize, vectors: f64) {
        let each = match &self.nest.binders[place] {
            Binder::Factor(Operand::Dense(Atom { source, indices, .. })) => {
                match (Motion::of(indices, &self.nest.bound_from(self.nest.innermost())), source) {
                    (Motion::Scattered, _) => GATHER,
                    (Motion::Along(axis) | Motion::Against(axis), Source::Store(store)) => {
                        self.cost.needs.push((*store, axis, vectors * GATHER));
                        VECTOR
                    }
                    _ => VECTOR,
                }
            }
            Binder::Compute(_) => FORMULA,
            Binder::Test(..) => 2.0 * VECTOR,
            _ => VECTOR,
        };
        self.cost.least += vectors * each;
    }

    /// The head comes with the cost of adding a vector to it.
    fn row(&mut self, sum: usize, (head, addition): (StoreId, f64), times: f64) {
        let (nest, lanes) = (self.nest, self.nest.innermost());
        let (rows, vectors) = (self.scalars(0..sum, times), vectors_in(nest.growths[lanes]));
        let strips = if sum < lanes { (vectors / VECTORS_A_STRIP).ceil() } else { 1.0 };
        let terms = self.scalars(sum..lanes, rows * strips) / strips;
        for (place, is_summed) in (lanes + 1..).zip(nest.depend_on_sum(sum)) {
            self.vectors(place, vectors * if is_summed { terms } else { rows });
        }
        self.cost.least += rows * (strips * STRIP + vectors * addition) + terms * vectors * VECTOR;
        // With its head laid out otherwise, the nest runs one solution at a time.
        if let Motion::Along(axis) = Motion::of(&nest.outputs, &nest.bound_from(lanes)) {
            let each = ADDITION + BINDER * (nest.binders.len() - lanes) as f64;
            self.cost.needs.push((head, axis, terms * nest.growths[lanes] * each));
        }
    }
}

/// How an element moves from one lane to the next.
#[derive(PartialEq)]
pub(super) enum Motion {
    Still,
    /// By one along this axis, forwards or backwards.
    Along(usize),
    Against(usize),
    Scattered,
}

impl Motion {
    /// `lanes` are the counter of the lanes and what is looked up by it.
    pub fn of(indices: &[Linear], lanes: &[Var]) -> Motion {
        let mut moving =
            indices.iter().enumerate().filter(|it| it.1.vars().any(|var| lanes.contains(&var)));
        match (moving.next(), moving.next()) {
            (None, _) => Motion::Still,
            (Some((axis, sum)), None) if lanes[1..].iter().all(|&it| sum.coefficient(it) == 0) => {
                match sum.coefficient(lanes[0]) {
                    1 => Motion::Along(axis),
                    -1 => Motion::Against(axis),
                    _ => Motion::Scattered,
                }
            }
            _ => Motion::Scattered,
        }
    }
}

/// That of a step which goes over every label at some positions, with `lanes` of those in its innermost loop.
pub(super) fn of_sites(
    action: &Action,
    store: StoreId,
    (sites, lanes): (f64, f64),
    estimates: &Estimates,
) -> f64 {
    let cells = sites * estimates.cells(Source::Store(store));
    match action {
        _ if estimates.sparse[store] => sites / lanes,
        Action::Finish if estimates.measured[store] => sites * 3.0 * REQUEST + cells * VECTOR,
        Action::Finish if !estimates.folding.stores[store].boolean => 0.0,
        Action::Close(steps) => cells + sites * (REQUEST + 2.0 * edges(steps, estimates)),
        Action::Copy(_) | Action::Solve => 2.0 * cells,
        _ => sites / lanes * STRIP + cells * VECTOR / 4.0,
    }
}

/// How many edges the steps of a looping bucket have at one place.
fn edges(steps: &[Step], estimates: &Estimates) -> f64 {
    let labels = |step: &Step| {
        step.variables.iter().filter_map(|it| it.1).map(|it| estimates.domains[it]).product::<f64>()
    };
    steps
        .iter()
        .map(|step| {
            labels(step)
                * step
                    .lookups
                    .iter()
                    .map(|it| estimates.density(Source::Table(it.0)))
                    .product::<f64>()
        })
        .sum()
}

/// How many combinations of labels a sum has at one place, once its words are known.
fn entries(step: &Step, trips: &Trips, estimates: &Estimates) -> f64 {
    let labels =
        step.variables.iter().zip(&trips.vars).filter(|it| it.0.1.is_some()).map(|it| it.1);
    let words = step.tokens.iter().map(|it| estimates.domains[it.domain]).product::<f64>();
    let densities =
        step.lookups.iter().map(|it| estimates.density(Source::Table(it.0))).product::<f64>();
    (labels.product::<f64>() * densities / words).max(1.0)
}

/// The waits for memory of the sums that read rows of many labels, from an array that no cache holds. The bucket
/// engine is spared most of those, since it stores and reads only the rows that have items.
pub(super) fn of_large_charts(estimates: &Estimates) -> f64 {
    /// A chart of a treebank grammar over some 30 words has so many labels and cells.
    const MANY_LABELS: f64 = 1000.0;
    const MANY_CELLS: f64 = 4e6;
    let length = estimates.sizes.lengths.iter().copied().max().unwrap_or(0) as f64;
    let is_large = |store: StoreId| {
        let (labels, axes) =
            (estimates.cells(Source::Store(store)), estimates.folding.stores[store].axes.len());
        let is_read_in_full = !estimates.sparse[store] && !estimates.measured[store];
        is_read_in_full
            && axes > 1
            && labels > MANY_LABELS
            && labels * length.powi(axes as i32) > MANY_CELLS
    };
    let sums = estimates.folding.steps.iter().zip(&estimates.trips).filter(|(step, _)| {
        matches!(step.action, Action::Add(_))
            && step.premises.len() > 1
            && step.premises.iter().all(|it| is_large(it.store))
    });
    sums.map(|(step, trips)| {
        entries(step, trips, estimates) * trips.points(step) / WIDTH * UNCACHED
    })
    .sum()
}

/// About what the bucket engine would take, which tabulates the labels of each step and has lanes only along positions.
pub(super) fn of_bucket_engine(estimates: &Estimates) -> f64 {
    /// Starting a step in a bucket, looking up some words, and making an entry of a table that many inputs share.
    const TASK: f64 = 120.0;
    const LOOKUP: f64 = 10.0;
    const TABULATION: f64 = 3.0;
    /// How many updates the factors of a looping bucket have for each of its edges.
    const ELIMINATION: f64 = 3.0;
    /// Where a step joins two items by more entries than this, it gains by passing over the labels that an input does not use.
    const LARGE: f64 = 1000.0;
    /// One entry at one place, or at a vector of places.
    const PRODUCT: f64 = 2.0;
    /// A kernel takes two loops over positions at most. A step that has more works out the cells of each row of lanes.
    const ROW: f64 = 40.0;
    let sums = estimates
        .folding
        .steps
        .iter()
        .zip(&estimates.trips)
        .filter(|it| matches!(it.0.action, Action::Add(_) | Action::Close(_)));
    let costs = sums.map(|(step, trips)| {
        let positions =
            || step.variables.iter().zip(&trips.vars).filter(|it| it.0.1.is_none()).map(|it| *it.1);
        let entries = match &step.action {
            Action::Close(steps) => ELIMINATION * edges(steps, estimates),
            _ => entries(step, trips, estimates),
        };
        let (places, lanes) = (trips.points(step), positions().fold(1.0, f64::max));
        let each = if lanes > 1.0 { (lanes / WIDTH).ceil() / lanes } else { 1.0 }
            * if entries > LARGE && step.premises.len() > 1 { 0.3 } else { 1.0 };
        let lookups = if step.tokens.is_empty() { 0.0 } else { places * LOOKUP };
        let rows = if positions().count() > 2 { places / lanes * ROW } else { 0.0 };
        trips.buckets * TASK + rows + entries * (places * each * PRODUCT + TABULATION) + lookups
    });
    costs.sum()
}
