//! The steps that add to a store. A sum stays in registers for as long as its head stays the same.

use sorites_ir::{Comparison, Linear, StoreId, Var};

use super::addresses::Address;
use super::arithmetic::Product;
use super::context::Lowering;
use super::strips::{GROUP, Lanes, MOST_VECTORS, Strips};
use crate::engine::jit::{Access, Array, Float, FloatOp, Width};
use crate::engine::numeric::Arithmetic;
use crate::engine::tensor::planner::{Binder, Body, Nest};

impl Lowering<'_> {
    /// Adds the solutions of a nest that has been entered, each times a constant.
    pub fn add_solutions(&mut self, nest: &Nest, store: StoreId, constant: Product) {
        let head = (!self.task.strategy.sparse[store]).then(|| self.item(store, &nest.outputs));
        if let (Body::Row { sum }, Some(head)) = (nest.body, &head)
            && head.offset.coefficient(lanes_of(nest).0) == 1
        {
            return self.add_rows(nest, sum, head, constant);
        }
        let sum = nest.start_of_sum();
        let factor = self.bind(nest, 0..sum, constant);
        let total = (sum < nest.binders.len()).then(|| match nest.body {
            Body::Dot => self.dot_product(nest, sum),
            _ => self.scalar_sum(nest, sum),
        });
        // With no solution there may be no such head.
        total.into_iter().for_each(|it| self.unless_zero(it));
        let weight = self.times(factor, total);
        let weight = self.weight(weight);
        match head {
            Some(head) => {
                let place = self.place(&head);
                let so_far = self.builder.load(place, Width::Scalar, Access::Changing);
                let sum = self.plus(weight, so_far);
                self.builder.store(place, sum);
            }
            None => {
                self.unless_zero(weight);
                self.insert(store, &nest.outputs, weight);
            }
        }
    }

    /// The sum over the binders from `sum` on.
    fn scalar_sum(&mut self, nest: &Nest, sum: usize) -> Float {
        let (total, outside) = (self.empty_sum(Width::Scalar), self.builder.depth());
        let term = self.bind(nest, sum..nest.binders.len(), None);
        let term = self.weight(term);
        self.add(total, term);
        self.builder.close_to(outside);
        self.total(total)
    }

    /// The same, with a part of the sum for each lane of a group.
    fn dot_product(&mut self, nest: &Nest, sum: usize) -> Float {
        let parts = Vec::from_iter(
            (0..GROUP / self.builder.lanes()).map(|_| self.empty_sum(Width::Vector)),
        );
        let (outside, inner) =
            (self.builder.depth(), Vec::from_iter(&nest.binders[nest.innermost() + 1..]));
        let factor = self.bind(nest, sum..nest.innermost(), None);
        let (span, strips) = self.strips(nest, false);
        self.each_strip(&span, strips, &mut |this, vectors| {
            for (mut lanes, &part) in vectors.into_iter().zip(parts.iter().cycle()) {
                let term = this.bind_lanes(&inner, &mut lanes, factor);
                let term = this.weight(term);
                let term = this.only(lanes.mask, term);
                this.add(part, term);
            }
        });
        self.builder.close_to(outside);
        self.total_of_lanes(&parts)
    }

    /// The ends of the innermost loop, and how to cut it.
    fn strips(&mut self, nest: &Nest, has_loops: bool) -> ([Linear; 2], Strips) {
        let (counter, bounds) = lanes_of(nest);
        let is_simple =
            nest.binders[nest.innermost() + 1..].iter().all(|it| matches!(it, Binder::Factor(_)));
        let vectors = match self.task.arithmetic {
            Arithmetic::LogSum => 1,
            // Each strip goes over the zeros again, so there should be few.
            _ if is_simple
                && (0..nest.innermost())
                    .any(|it| has_loops && nest.has_regular_zeros && nest.growths[it] < 0.5) =>
            {
                MOST_VECTORS
            }
            _ if is_simple && has_loops => 4,
            _ if is_simple || has_loops => 2,
            _ => 1,
        };
        (self.span(counter, bounds), Strips { counter: Some(counter), vectors, has_loops })
    }

    /// See [`Body::Row`]. What the summed binders do not change is looked up before them, and multiplied after them.
    fn add_rows(&mut self, nest: &Nest, sum: usize, head: &Address, constant: Product) {
        let [mut before, mut within, mut after] = [(); 3].map(|()| Vec::new());
        for (binder, is_summed) in
            nest.binders[nest.innermost() + 1..].iter().zip(nest.depend_on_sum(sum))
        {
            match binder {
                _ if is_summed => within.push(binder),
                Binder::Lookup(..) | Binder::Test(..) => before.push(binder),
                _ => after.push(binder),
            }
        }
        let (factor, has_loops) = (self.bind(nest, 0..sum, constant), sum < nest.innermost());
        let (span, strips) = self.strips(nest, has_loops);
        self.each_strip(&span, strips, &mut |this, mut vectors| {
            vectors.iter_mut().for_each(|lanes| _ = this.bind_lanes(&before, lanes, None));
            let totals = has_loops.then(|| this.sums_of_strip(nest, sum, &within, &mut vectors));
            let start = this.index(head);
            for (place, mut lanes) in vectors.into_iter().enumerate() {
                let weight = this.times(factor, totals.as_ref().map(|it| it[place]));
                let weight = this.bind_lanes(&after, &mut lanes, weight);
                let weight = this.weight(weight);
                this.update(&start, &lanes, |this, so_far| this.plus(weight, so_far));
            }
        });
    }

    /// The sum in each lane over the binders from `sum` on, in a scope that runs only if those have had a solution.
    fn sums_of_strip(
        &mut self,
        nest: &Nest,
        sum: usize,
        binders: &[&Binder],
        vectors: &mut [Lanes],
    ) -> Vec<Float> {
        let sums = Vec::from_iter(vectors.iter().map(|_| self.empty_sum(Width::Vector)));
        let (has_term, outside) = (self.builder.integer_variable(&0.into()), self.builder.depth());
        let has_test = binders.iter().any(|it| matches!(it, Binder::Test(..)));
        let factor = self.bind(nest, sum..nest.innermost(), None);
        for (mut lanes, &sum) in vectors.iter().cloned().zip(&sums) {
            let term = self.bind_lanes(binders, &mut lanes, factor);
            let term = self.weight(term);
            let term = self.only(lanes.mask.filter(|_| has_test), term);
            self.add(sum, term);
        }
        self.builder.assign_integer(has_term, &1.into());
        self.builder.close_to(outside);
        let has_term = self.builder.present_integer(has_term);
        self.builder.open_if(&has_term, Comparison::Unequal);
        let totals = Vec::from_iter(sums.into_iter().map(|it| self.total(it)));
        // A lane that has failed every test may have no head.
        for (lanes, &total) in vectors.iter_mut().zip(&totals).filter(|_| has_test) {
            let zero = self.zero();
            let has_term = self.builder.float(FloatOp::Less, zero, total);
            self.narrow(lanes, has_term);
        }
        totals
    }

    /// Changes the cell of each lane that has a solution. `start` is the index for the first lane of the strip.
    pub fn update(
        &mut self,
        start: &Linear,
        lanes: &Lanes,
        change: impl FnOnce(&mut Self, Float) -> Float,
    ) {
        let place = self.in_row(Array::Cells, start, lanes);
        let before = self.builder.load(place, Width::Vector, Access::Changing);
        let after = change(self, before);
        let after = lanes.mask.map_or(after, |mask| self.builder.select(mask, after, before));
        let after = self.builder.splat(after);
        self.builder.store(place, after);
    }
}

/// The counter and the bounds of the innermost loop.
fn lanes_of(nest: &Nest) -> (Var, &[Linear]) {
    let Binder::Loop(counter, bounds) = &nest.binders[nest.innermost()] else {
        unreachable!("only a loop has lanes")
    };
    (*counter, bounds)
}
