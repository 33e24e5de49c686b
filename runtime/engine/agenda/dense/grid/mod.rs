//! Runs a [stencil](crate::engine::agenda::stencil) on one input.
//!
//! The sums of a bucket's candidates lie in a *layer*, an array that their positions index. A join moves every site
//! by the same number of cells, so it finds a head by one addition and needs no hash table. That is so quick that
//! the edges are not kept. The backward pass runs the joins again.

mod backward;
mod layer;
mod shift;

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::joining::Joiner;
use super::lookup::Offsets;
use super::scheduler::Heads;
use super::turn::Turn;
use crate::core::semiring::Semiring;
use crate::engine::agenda::affine::{AffineJoins, MOST, read, splats};
use crate::engine::agenda::key::Key;
use crate::engine::agenda::pass::Pass;
use crate::engine::agenda::row::Cells;
use crate::engine::agenda::site::{BucketId, Edge, Site};
use crate::engine::agenda::sites::Sites;
use crate::engine::agenda::stencil::Stencil;
use crate::engine::numeric::scale::shifted;
use layer::Layer;
use shift::{Point, Shift};

/// The most cells in all the layers of a grid. For two layers and four positions, that allows sentences of 78 tokens.
const MOST_CELLS: usize = 1 << 20;

/// The sites that one bucket has given the grid.
struct Arrivals {
    time: i64,
    exponent: i64,
    first: Site,
    points: Range<usize>,
}

pub(super) struct Grid<S> {
    /// The first `count` are in use. That is `None` until the store has had its first turn.
    shifts: Vec<Shift<S>>,
    count: Option<usize>,
    /// The first `depth` are in use, which is as far as any shift moves the time. A time has the layer of its remainder.
    layers: Vec<Layer<S>>,
    depth: i64,
    /// How many cells apart two sites are that differ by one in a quarter of their keys.
    strides: [isize; MOST],
    points: Vec<Point<S>>,
    arrivals: Vec<Arrivals>,
}

impl<S> Default for Grid<S> {
    fn default() -> Self {
        Grid {
            shifts: vec![],
            count: None,
            layers: vec![],
            depth: 0,
            strides: [0; MOST],
            points: vec![],
            arrivals: vec![],
        }
    }
}

/// The quarters of a key, or how far a shift moves each, times some coefficients.
#[inline(always)]
fn dot(Key(key): Key, coefficients: [isize; MOST]) -> isize {
    let quarter = |at: usize| isize::from((key >> (16 * at)) as i16) * coefficients[at];
    quarter(0) + quarter(1) + quarter(2) + quarter(3)
}

impl<S: Semiring> Grid<S> {
    pub fn reset(&mut self) {
        self.layers.iter_mut().for_each(Layer::clear);
        self.count = None;
        self.points.clear();
        self.arrivals.clear();
    }

    /// Before the first sites of its store arrive, takes over those joins that are shifts on this input. It gives the
    /// others back to the joiner.
    #[inline(never)]
    pub fn start(
        &mut self,
        (pass, joins, stencil): (&Pass<S>, &AffineJoins, &Stencil),
        (sites, cells): (&Sites, &Cells<S>),
        joiner: &mut Joiner,
    ) {
        if self.count.is_some() {
            return;
        }
        // With a power of two, neighbouring rows would compete for the same lines of the cache.
        let (side, mut volume) = ((sites.longest() as usize + 1) | 1, 1_usize);
        self.strides = [0; MOST];
        for &axis in &stencil.axes {
            (self.strides[axis], volume) = (volume as isize, volume.saturating_mul(side));
        }
        // The weights of a shift have no exponents.
        let deepest = if cells.is_rescaled() { 0 } else { (MOST_CELLS / volume) as i64 };
        self.shifts.resize_with(self.shifts.len().max(stencil.joins.len()), Shift::default);
        let (mut count, mut depth) = (0, 0);
        for own in stencil.joins.iter().filter(|it| sites.applies(joins.joins[it.number].step)) {
            let (shift, join) = (&mut self.shifts[count], &joins.joins[own.number]);
            let is_shift = deepest > 0 && shift.enter((own, join), joiner.held(own.number, join));
            shift.time = dot(read(shift.vector).0, stencil.time.map(isize::from)) as i64;
            if is_shift && (1..=deepest.min(side as i64)).contains(&shift.time) {
                shift.cells = dot(read(shift.vector).0, self.strides);
                shift.weigh(&pass.weights.products[pass.products(join.step)], &cells.values);
                (count, depth) = (count + 1, depth.max(shift.time));
            } else {
                joiner.open(own.number, join);
            }
        }
        (self.count, self.depth) = (Some(count), depth);
        self.layers.resize_with(self.layers.len().max(depth as usize), Layer::default);
        for layer in &mut self.layers[..depth as usize] {
            layer.cells.resize(layer.cells.len().max(volume), S::zero());
        }
    }

    /// Moves the sums that it has for a bucket to the turn of that bucket.
    #[inline(never)]
    pub fn collect(&mut self, bucket: BucketId, turn: &mut Turn<S>) {
        let mut layers = self.layers.iter_mut();
        let Some(layer) = layers.find(|it| it.count > 0 && it.bucket == bucket) else { return };
        // A head that other joins have also led to stays among theirs, and is left with zero here.
        for (place, (sum, &key)) in turn.sums.iter_mut().zip(&turn.keys).enumerate() {
            let own =
                std::mem::replace(&mut layer.cells[dot(key, self.strides) as usize], S::zero());
            let exponent = turn.exponents.as_ref().map_or(0, |all| all[place]);
            *sum = sum.plus(&shifted(&own, layer.exponent - exponent));
        }
        turn.keys.extend(layer.heads().iter().map(|head| head.key));
        turn.sums.extend(layer.drain());
        turn.exponents.iter_mut().for_each(|all| all.resize(turn.keys.len(), layer.exponent));
    }

    /// Shifts the sites of the latest bucket, which have these `keys` and the last of the cells.
    #[inline(never)]
    pub fn arrive(
        &mut self,
        (stencil, heads): (&Stencil, Heads),
        (sites, cells): (&mut Sites, &Cells<S>),
        keys: &[Key],
    ) {
        let shifts = &self.shifts[..self.count.unwrap_or(0)];
        let Some(&any) = keys.first().filter(|_| !shifts.is_empty()) else { return };
        let (first, start) = (cells.values.len() - keys.len(), self.points.len());
        let (matrix, strides, stride) =
            (stencil.matrix, self.strides, sites.longest() as usize + 1);
        self.points.extend(keys.iter().zip(&cells.values[first..]).map(|(&key, value)| Point {
            vector: matrix.apply(&splats(key)),
            offsets: Offsets::new(key, stride),
            cell: dot(key, strides) as usize,
            value: value.clone(),
        }));
        let (time, exponent) =
            (dot(any, stencil.time.map(isize::from)) as i64, cells.exponent(first));
        let (first, points) = (Site(first as u32), start..self.points.len());
        self.arrivals.push(Arrivals { time, exponent, first, points });
        let own = time.rem_euclid(self.depth);
        for shift in shifts {
            let layer = &mut self.layers[layer_after(own, shift.time, self.depth)];
            let is_new = layer.count == 0;
            layer.exponent = if is_new { exponent } else { layer.exponent };
            shift.forward(
                &self.points[start..],
                shifted(&S::one(), exponent - layer.exponent),
                layer,
            );
            if let Some(head) = layer.heads().first().filter(|_| is_new) {
                layer.bucket = heads.bucket(head.key, sites);
                sites.queue[layer.bucket].store = stencil.store;
                sites.queue.schedule(layer.bucket, 0);
            }
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.points[..])
    }

    /// Adds the edges that the shifts have made between sites.
    pub fn add_edges(&self, edges: &mut Vec<Edge>) {
        let all = self
            .arrivals
            .iter()
            .flat_map(|it| self.points[it.points.clone()].iter().zip((it.first.0..).map(Site)));
        let sites: FxHashMap<_, _> = all.clone().map(|it| (read(it.0.vector).0.0, it.1)).collect();
        for (point, site) in all {
            edges.extend(self.shifts[..self.count.unwrap_or(0)].iter().filter_map(|shift| {
                let (Key(head), operands) = shift.edge(point, site)?;
                Some(Edge { step: shift.step, head: *sites.get(&head)?, operands })
            }));
        }
    }
}

/// The layer for the time that is `later` than that of the layer `own`.
#[inline(always)]
fn layer_after(own: i64, later: i64, depth: i64) -> usize {
    (own + later - if own + later < depth { 0 } else { depth }) as usize
}
