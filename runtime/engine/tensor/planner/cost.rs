//! What a nest of loops costs. The unit is about a nanosecond, as measured on a processor with vectors of eight.

use sorites_ir::tensor::{Action, Step};
use sorites_ir::{Linear, StoreId, Var};

use super::estimates::Estimates;
use super::nest::{Binder, Body, Nest, Numbers, Operand};
use super::query::{Atom, Source};

const WIDTH: f64 = 8.0;
/// A binder that takes one solution at a time, and a look-up in an index there.
const BINDER: f64 = 3.0;
const SCAN: f64 = 15.0;
/// Starting a kernel, and reading one vector in it.
const CALL: f64 = 18.0;
const VECTOR: f64 = 0.3;
/// Starting a kernel for one solution of a batch.
const LISTED_CALL: f64 = 6.0;
/// Starting to gather an operand, and each of its elements. Scattering into the head takes as much.
const GATHERING: f64 = 20.0;
const GATHER: f64 = 0.8;
/// Starting a binder of a batch, and each solution that it takes or makes.
const PASS: f64 = 12.0;
const ROW: f64 = 1.0;
const NEW_ROW: f64 = 3.0;
/// Each factor of an entry in a sparse product.
const ELEMENT: f64 = 0.6;
/// Adding an item to a sparse store and to its indexes.
const INSERT: f64 = 8.0;
/// A kernel looks up this many numbers for one operand at most.
pub(super) const MAX_LOOKUPS: usize = 3;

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

/// The ways in which the innermost binders of a nest could run. `head` is `None` where its solutions are listed.
pub(super) fn bodies(nest: &Nest, head: Option<StoreId>, estimates: &Estimates) -> Vec<Body> {
    let loops = Vec::from_iter(
        (0..nest.binders.len()).filter(|&place| nest.binders[place].counter().is_some()),
    );
    let Some(head) = head else { return vec![Body::Batch(0)] };
    let mut bodies = Vec::from_iter(loops.iter().map(|&place| Body::Batch(place)));
    if estimates.sparse[head] {
        bodies.push(Body::Batch(nest.binders.len()));
        return bodies;
    }
    let first = loops.first().copied();
    let kernels = loops.last().into_iter().flat_map(|&lanes| {
        let terms = loops.len().checked_sub(2).map(|it| loops[it]);
        [Some(None), terms.map(Some)]
            .into_iter()
            .flatten()
            .filter(move |&terms| is_kernel(nest, terms, lanes))
            .flat_map(move |terms| {
                let batch = first.filter(|&it| {
                    it < terms.unwrap_or(lanes) && matches!(nest.binders[lanes], Binder::Loop(..))
                });
                [Some(None), batch.map(Some)].into_iter().flatten().map(move |batch| Body::Kernel {
                    batch,
                    terms,
                    lanes,
                })
            })
    });
    bodies.into_iter().chain(kernels).chain([Body::Point]).collect()
}

/// Whether two loops make a rectangle, in which every address takes one round of look-ups at most.
fn is_kernel(nest: &Nest, terms: Option<usize>, lanes: usize) -> bool {
    let inner = &nest.binders[terms.unwrap_or(lanes)..];
    let looked_up = Vec::from_iter(
        inner
            .iter()
            .filter_map(|it| if let Binder::Lookup(var, ..) = it { Some(*var) } else { None }),
    );
    let lookups = |vars: Vec<Var>| looked_up.iter().filter(|it| vars.contains(it)).count();
    let mentions = |sums: &[Linear], vars: &[Var]| {
        sums.iter().flat_map(Linear::vars).any(|it| vars.contains(&it))
    };
    let is_shallow = inner.iter().all(|binder| match binder {
        Binder::Lookup(_, _, at) => lookups(at.iter().flat_map(Linear::vars).collect()) == 0,
        Binder::Test(sum, _) => lookups(sum.vars().collect()) <= MAX_LOOKUPS,
        Binder::Factor(operand) => lookups(operand.vars()) <= MAX_LOOKUPS,
        Binder::Loop(..) | Binder::Scan(..) | Binder::Compute(_) => true,
    });
    let is_sum = |terms: usize| match (&nest.binders[terms], &nest.binders[lanes]) {
        (Binder::Loop(..), Binder::Loop(_, limits) | Binder::Scan(_, _, limits)) => {
            let moving = nest.moving_with(terms);
            !mentions(limits, &moving) && !mentions(&nest.outputs, &moving)
        }
        _ => false,
    };
    is_shallow
        && lookups(nest.outputs.iter().flat_map(Linear::vars).collect()) <= MAX_LOOKUPS
        && terms.is_none_or(is_sum)
}

/// Whether the innermost loop only multiplies the entries of an index by one or two elements that they select.
fn is_sparse_product(nest: &Nest, lanes: usize) -> bool {
    let moving = nest.moving_with(lanes);
    let is_selected = |indices: &[Linear]| {
        moving.iter().filter(|&&var| indices.iter().any(|it| it.coefficient(var) != 0)).count() <= 1
    };
    match &Vec::from_iter(
        nest.binders[lanes..]
            .iter()
            .filter(|it| !matches!(it, Binder::Lookup(_, Numbers::Column(..), _))),
    )[..]
    {
        [Binder::Scan(..), Binder::Factor(Operand::Entry(_)), others @ ..] => {
            let is_element = |it: &&Binder| matches!(it, Binder::Factor(Operand::Dense(atom)) if is_selected(&atom.indices));
            matches!(others.len(), 1 | 2)
                && others.iter().all(is_element)
                && is_selected(&nest.outputs)
        }
        _ => false,
    }
}

/// That of a nest which runs `times` times.
pub(super) fn of(nest: &Nest, head: Option<StoreId>, times: f64, estimates: &Estimates) -> Cost {
    let (mut cost, mut solutions) = (Cost { least: 2.0 * times, ..Cost::default() }, times);
    for (binder, growth) in nest.binders.iter().zip(&nest.growths).take(nest.outer()) {
        cost.least += solutions
            * match binder {
                Binder::Scan(..) => SCAN + 2.0 * BINDER * growth,
                Binder::Loop(..) => BINDER * (2.0 + 2.0 * growth),
                _ => BINDER,
            };
        solutions *= growth;
    }
    // The items of a sparse recursion crowd into few of its buckets, and an empty one costs nothing.
    let is_by_bucket = nest.outer() == 0
        && matches!(nest.binders.first(), Some(Binder::Scan(_, scan, _)) if Some(scan.source) == head.map(Source::Store));
    let batches = if is_by_bucket { solutions.sqrt() } else { solutions };
    for (binder, growth) in
        nest.binders.iter().zip(&nest.growths).take(nest.kernel()).skip(nest.outer())
    {
        cost.least += batches * PASS
            + solutions * if binder.counter().is_some() { NEW_ROW * (1.0 + growth) } else { ROW };
        solutions *= growth;
    }
    match (nest.body, head) {
        (Body::Kernel { batch, terms, lanes }, Some(head)) => {
            cost.least += if batch.is_some() {
                10.0 * batches * PASS + solutions * LISTED_CALL
            } else {
                solutions * CALL
            };
            Kernel { nest, terms, lanes, calls: solutions }.add_to(&mut cost, head)
        }
        (Body::Batch(_), _) => {
            cost.least += 4.0 * batches * PASS
                + solutions
                    * if head.is_some_and(|it| estimates.sparse[it]) { INSERT } else { 2.0 * ROW };
        }
        _ => cost.least += 2.0 * solutions,
    }
    cost
}

struct Kernel<'a> {
    nest: &'a Nest,
    terms: Option<usize>,
    lanes: usize,
    calls: f64,
}

/// How an element moves from one lane to the next.
#[derive(PartialEq)]
pub(super) enum Motion {
    Still,
    /// By one, along this axis.
    Along(usize),
    Scattered,
}

impl Motion {
    /// `lanes` are the counter of the lanes and what is looked up by it.
    pub fn of(indices: &[Linear], lanes: &[Var]) -> Motion {
        let mut moving =
            indices.iter().enumerate().filter(|it| it.1.vars().any(|var| lanes.contains(&var)));
        match (moving.next(), moving.next()) {
            (None, _) => Motion::Still,
            (Some((axis, sum)), None)
                if sum.coefficient(lanes[0]) == 1
                    && lanes[1..].iter().all(|&it| sum.coefficient(it) == 0) =>
            {
                Motion::Along(axis)
            }
            _ => Motion::Scattered,
        }
    }
}

impl Kernel<'_> {
    fn add_to(&self, cost: &mut Cost, head: StoreId) {
        let (nest, along_lanes) = (self.nest, self.nest.moving_with(self.lanes));
        let along_terms = self.terms.map_or_else(Vec::new, |it| nest.moving_with(it));
        let (lanes, terms) =
            (nest.growths[self.lanes].max(1.0), self.terms.map_or(1.0, |it| nest.growths[it]));
        // A term whose scalar is zero is passed over.
        let live =
            self.terms.map_or(1.0, |it| nest.growths[it..self.lanes].iter().product::<f64>());
        if self.terms.is_none() && is_sparse_product(nest, self.lanes) {
            let elements = nest.binders[self.lanes..]
                .iter()
                .filter(|it| matches!(it, Binder::Factor(_)))
                .count() as f64;
            cost.least += self.calls * (SCAN + ELEMENT * elements * lanes);
            return;
        }
        let vectors = (lanes / WIDTH).ceil().max(1.5);
        cost.least += self.calls * (0.5 * terms + VECTOR * vectors * (2.0 + live));
        // A kernel that gathers cannot be called from a batch.
        let unbatching = if nest.outer() < nest.kernel() { 2.0 * CALL } else { 0.0 };
        let mut read = |source: Option<Source>, motion: Motion, vars: Vec<Var>| {
            let (has_terms, is_looked_up) = (
                vars.iter().any(|it| along_terms.contains(it)),
                vars.iter().any(|it| along_terms.iter().skip(1).any(|own| own == it)),
            );
            let (rows, width) = (
                if has_terms { terms } else { 1.0 },
                if motion == Motion::Still { 1.0 } else { lanes },
            );
            let gathering = self.calls * (unbatching + GATHERING + rows * (2.0 + GATHER * width));
            cost.least += if motion == Motion::Still {
                0.0
            } else {
                self.calls * VECTOR * vectors * rows.min(live.max(1.0))
            };
            match (motion, source) {
                (Motion::Scattered, _) => cost.least += gathering,
                _ if is_looked_up => cost.least += gathering,
                (Motion::Along(axis), Some(Source::Store(store))) => {
                    cost.needs.push((store, axis, gathering))
                }
                _ => {}
            }
        };
        for binder in &nest.binders[nest.kernel()..] {
            match binder {
                Binder::Factor(Operand::Dense(atom @ Atom { source, indices, .. })) => {
                    read(Some(*source), Motion::of(indices, &along_lanes), atom.vars().collect())
                }
                Binder::Factor(Operand::Entry(entry)) => read(None, Motion::Along(0), vec![*entry]),
                Binder::Test(sum, _) => read(None, Motion::Scattered, sum.vars().collect()),
                Binder::Compute(own) => read(
                    None,
                    Motion::Scattered,
                    own.arguments.iter().flat_map(|it| it.1.vars()).collect(),
                ),
                _ => {}
            }
        }
        let motion = Motion::of(&nest.outputs, &along_lanes);
        let across_lanes = if motion == Motion::Still {
            self.calls * (5.0 + VECTOR * vectors * terms)
        } else {
            0.0
        };
        read(Some(Source::Store(head)), motion, Vec::new());
        cost.least += across_lanes;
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
        Action::Finish if estimates.measured[store] => sites * 2.0 * CALL + cells * VECTOR,
        Action::Finish if !estimates.folding.stores[store].boolean => 0.0,
        Action::Close(steps) => cells + 2.0 * sites * edges(steps, estimates),
        Action::Copy(_) | Action::Solve => 2.0 * cells,
        _ => sites / lanes * CALL + cells * VECTOR / 2.0,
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

/// About what the bucket engine would take, which tabulates the labels of each step and has lanes only along positions.
pub(super) fn of_bucket_engine(estimates: &Estimates) -> f64 {
    /// Starting a step in a bucket, looking up some words, and making an entry of a table that many inputs share.
    const TASK: f64 = 120.0;
    const LOOKUP: f64 = 10.0;
    const ENTRY: f64 = 3.0;
    /// How many updates the factors of a looping bucket have for each of its edges.
    const ELIMINATION: f64 = 3.0;
    /// Where a step joins two items by more entries than this, it gains by passing over the labels that an input does not use.
    const LARGE: f64 = 1000.0;
    /// One entry at one place, or at a vector of places.
    const PRODUCT: f64 = 2.0;
    let sums = estimates
        .folding
        .steps
        .iter()
        .zip(&estimates.trips)
        .filter(|it| matches!(it.0.action, Action::Add(_) | Action::Close(_)));
    let costs = sums.map(|(step, trips)| {
        let of_kind = |is_label: bool| {
            step.variables
                .iter()
                .zip(&trips.vars)
                .filter(move |it| it.0.1.is_some() == is_label)
                .map(|it| *it.1)
        };
        let words = step.tokens.iter().map(|it| estimates.domains[it.domain]).product::<f64>();
        let densities =
            step.lookups.iter().map(|it| estimates.density(Source::Table(it.0))).product::<f64>();
        let entries = match &step.action {
            Action::Close(steps) => ELIMINATION * edges(steps, estimates),
            _ => (of_kind(true).product::<f64>() * densities / words).max(1.0),
        };
        let (places, lanes) =
            (trips.buckets * of_kind(false).product::<f64>(), of_kind(false).fold(1.0, f64::max));
        let each = if lanes > 1.0 { (lanes / WIDTH).ceil() / lanes } else { 1.0 }
            * if entries > LARGE && step.premises.len() > 1 { 0.3 } else { 1.0 };
        let lookups = if step.tokens.is_empty() { 0.0 } else { places * LOOKUP };
        trips.buckets * TASK + entries * (places * each * PRODUCT + ENTRY) + lookups
    });
    costs.sum()
}
