//! One join of a stencil on one input: how far it moves a site, and by what it multiplies the site's value.

use sorites_ir::StepId;

use super::layer::{Head, Layer};
use crate::core::semiring::Semiring;
use crate::engine::agenda::affine::{AffineJoin, LIMIT, MOST, Vector, read, splats};
use crate::engine::agenda::dense::lookup::{Lookup, Offsets};
use crate::engine::agenda::directory::NONE;
use crate::engine::agenda::key::Key;
use crate::engine::agenda::pass::Product;
use crate::engine::agenda::site::Site;
use crate::engine::agenda::stencil::StencilJoin;

/// A site of the stencil's store.
#[derive(Clone)]
pub(super) struct Point<S> {
    pub vector: Vector,
    pub offsets: Offsets,
    /// Its cell in a layer.
    pub cell: usize,
    pub value: S,
}

pub(super) struct Shift<S> {
    pub step: StepId,
    /// Which premise of the step is the other one.
    pub other: usize,
    /// What it adds to the vector of a site, to its cell and to its time.
    pub vector: Vector,
    pub cells: isize,
    pub time: i64,
    pub lookup: Lookup,
    /// For each place of the look-up: the site of the other premise or [`NONE`], and what that multiplies by.
    pub others: Vec<u32>,
    weights: Vec<S>,
    /// The reverse value of each weight.
    pub flows: Vec<S>,
}

impl<S> Default for Shift<S> {
    fn default() -> Self {
        Shift {
            step: StepId::default(),
            other: 0,
            vector: Vector::ZERO,
            cells: 0,
            time: 0,
            lookup: Lookup::default(),
            others: vec![],
            weights: vec![],
            flows: vec![],
        }
    }
}

impl<S: Semiring> Shift<S> {
    /// Finds its vector from the sites of the other premise. It returns false unless they all give the same one, each
    /// at a place of its own.
    #[inline(never)]
    pub fn enter(
        &mut self,
        (own, join): (&StencilJoin, &AffineJoin),
        (constant, lookup, others): (Vector, Lookup, &[(Site, Key)]),
    ) -> bool {
        (self.step, self.other, self.lookup) = (join.step, usize::from(join.is_first), lookup);
        self.others.clear();
        self.others.resize(lookup.size, NONE);
        let is_decided = |lane: usize| lane >= MOST && own.lanes[lane - MOST].is_none();
        let decided = Vector::new(std::array::from_fn(|lane| -i16::from(is_decided(lane))));
        let [a, b] = lookup.rests().map(|rest| Vector::splat(rest as i16));
        let (matrix, constant) = (own.other, constant - a * own.columns[0] - b * own.columns[1]);
        // The vectors are all the same if the least of each lane is also the greatest.
        let (places, mut least, mut greatest) = (&mut self.others[..], Vector::MAX, Vector::MIN);
        for &(site, key) in others {
            let vector = matrix.apply(&splats(key)) + constant;
            if let (Some(place), (_, true)) = (lookup.entry(key), read(vector & decided)) {
                (least, greatest) = (least.min(vector), greatest.max(vector));
                if std::mem::replace(&mut places[place], site.0) != NONE {
                    return false;
                }
            }
        }
        if least | decided != greatest | decided {
            return false;
        }
        let common = least.to_array();
        // A test that only other joins make must hold whatever the site.
        let mut lanes = [2 * LIMIT as i16; 2 * MOST];
        lanes[..MOST].copy_from_slice(&common[..MOST]);
        for (lane, &constant) in own.lanes.iter().zip(&common[MOST..]) {
            lane.iter().for_each(|&lane| lanes[lane] = lanes[lane].min(constant));
        }
        self.vector = Vector::new(lanes);
        true
    }

    /// Finds its weights from the products of its step, and the values of all cells.
    #[inline(never)]
    pub fn weigh(&mut self, products: &[Product<S>], values: &[S]) {
        self.weights.clear();
        self.weights.resize(self.others.len(), S::zero());
        for Product { entry, weight } in products {
            let values = &values[entry.premises[self.other] as usize..];
            for (sum, &site) in self.weights.iter_mut().zip(&self.others) {
                if let Some(value) = values.get(site as usize) {
                    *sum = sum.plus(&value.times(weight));
                }
            }
        }
    }

    /// Adds to the sums of the heads that these points lead to. `scale` makes up for the exponent of their layer.
    ///
    /// A point that has no other premise can lead to a cell that is not its head's. That does no harm, since its weight is zero.
    #[inline(never)]
    pub fn forward(&self, points: &[Point<S>], scale: S, layer: &mut Layer<S>) {
        let (vector, cells, place) = (self.vector, self.cells, self.lookup.placer());
        let (weights, mut count) = (&self.weights[..], layer.count);
        let (sums, heads) = layer.with_room(points.len());
        for points in points.chunks(u64::BITS as usize) {
            // Whether a head is new cannot be predicted. So a bit says that for each, and a second loop lists those.
            let mut are_new = 0_u64;
            for (bit, point) in points.iter().enumerate() {
                let sum = sums.get_mut(point.cell.wrapping_add_signed(cells));
                if let ((_, true), Some(sum)) = (read(point.vector + vector), sum) {
                    let term = point.value.times(&weights[place(&point.offsets)]).times(&scale);
                    are_new |= u64::from(sum.is_zero() & !term.is_zero()) << bit;
                    *sum = sum.plus(&term);
                }
            }
            while are_new != 0 {
                let point = &points[are_new.trailing_zeros() as usize];
                let cell = point.cell.wrapping_add_signed(cells);
                heads[count] = Head { key: read(point.vector + vector).0, cell };
                (count, are_new) = (count + 1, are_new & (are_new - 1));
            }
        }
        layer.count = count;
    }

    /// Passes the reverse values in a layer of `heads` to the weights, and to these points, whose own are in `reverse`.
    #[inline(never)]
    pub fn backward(&mut self, points: &[Point<S>], reverse: &mut [S], scale: S, heads: &[S]) {
        let (vector, cells, place) = (self.vector, self.cells, self.lookup.placer());
        let (weights, flows) = (&self.weights[..], &mut self.flows[..self.weights.len()]);
        for (point, sum) in points.iter().zip(reverse) {
            let head = heads.get(point.cell.wrapping_add_signed(cells));
            if let ((_, true), Some(head)) = (read(point.vector + vector), head) {
                let (flow, place) = (head.times(&scale), place(&point.offsets));
                *sum = sum.plus(&flow.times(&weights[place]));
                flows[place] = flows[place].plus(&flow.times(&point.value));
            }
        }
    }

    /// The key of the head and the operands of the edge that it makes of a site, if it makes one.
    pub fn edge(&self, point: &Point<S>, site: Site) -> Option<(Key, [u32; 2])> {
        let (head, holds) = read(point.vector + self.vector);
        let mut operands = [site.0; 2];
        operands[self.other] = self.others[self.lookup.placer()(&point.offsets)];
        (holds && operands[self.other] != NONE).then_some((head, operands))
    }
}
