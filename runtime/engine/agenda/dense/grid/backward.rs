//! Runs the shifts of a grid again, from the last bucket to the first. The layers now hold reverse values.

use super::layer::{Head, Layer};
use super::{Grid, layer_after};
use crate::core::semiring::Semiring;
use crate::engine::agenda::affine::read;
use crate::engine::agenda::directory::NONE;
use crate::engine::agenda::pass::{Pass, Product};
use crate::engine::agenda::site::Site;
use crate::engine::numeric::scale::shifted;

impl<S: Semiring> Grid<S> {
    /// The first site of each bucket that it has shifted, in order.
    pub fn first_sites(&self) -> impl Iterator<Item = Site> {
        self.arrivals.iter().map(|it| it.first)
    }

    /// Finishes the reverse values of one such bucket. That must have been done for all later ones.
    #[inline(never)]
    pub fn reverse_bucket(&mut self, number: usize, reverse: &mut [S]) {
        let shifts = &mut self.shifts[..self.count.unwrap_or(0)];
        let (own, later) = self.arrivals[number..].split_first().expect("it is one of them");
        if later.is_empty() {
            self.layers.iter_mut().for_each(Layer::clear);
            for shift in &mut *shifts {
                shift.flows.clear();
                shift.flows.resize(shift.others.len(), S::zero());
            }
        }
        let (points, at) = (&self.points[own.points.clone()], own.time.rem_euclid(self.depth));
        let reverse = &mut reverse[own.first.0 as usize..][..points.len()];
        for shift in shifts {
            let mut near = later.iter().take(shift.time as usize);
            if let Some(heads) = near.find(|it| it.time == own.time + shift.time) {
                let layer = &self.layers[layer_after(at, shift.time, self.depth)];
                let scale = shifted(&S::one(), own.exponent - heads.exponent);
                shift.backward(points, reverse, scale, &layer.cells);
            }
        }
        let layer = &mut self.layers[at as usize];
        layer.clear();
        let (cells, heads) = layer.with_room(points.len());
        for ((point, value), head) in points.iter().zip(reverse).zip(heads) {
            cells[point.cell] = value.clone();
            *head = Head { key: read(point.vector).0, cell: point.cell };
        }
        layer.count = points.len();
    }

    /// After the first bucket, passes what has flowed to the weights on to the other premises, and to the products in `by_entry`.
    #[inline(never)]
    pub fn reverse_weights(
        &self,
        pass: &Pass<S>,
        values: &[S],
        reverse: &mut [S],
        by_entry: &mut [S],
    ) {
        for shift in &self.shifts[..self.count.unwrap_or(0)] {
            let products = pass.products(shift.step);
            let totals = &mut by_entry[products.clone()];
            for (Product { entry, weight }, total) in
                pass.weights.products[products].iter().zip(totals)
            {
                let (label, mut own) = (entry.premises[shift.other], S::zero());
                for (&site, flow) in
                    shift.others.iter().zip(&shift.flows).filter(|it| *it.0 != NONE)
                {
                    let cell = (site + label) as usize;
                    reverse[cell] = reverse[cell].plus(&flow.times(weight));
                    own = own.plus(&flow.times(&values[cell]));
                }
                if pass.plan.steps[shift.step].weighted {
                    *total = total.plus(&own);
                }
            }
        }
    }
}
