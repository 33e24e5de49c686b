//! The binders that take one solution at a time. Each opens scopes, which stay open for the rest of its nest.

use std::ops::Range;

use sorites_ir::{Comparison, Linear, Quotient, Var};

use super::arithmetic::Product;
use super::context::Lowering;
use crate::engine::jit::{Depth, IntegerOp};
use crate::engine::tensor::planner::{Binder, Nest, Operand, Prefetch};

impl Lowering<'_> {
    /// Opens a scope that runs if the guards of a nest hold, and returns the depth from before that.
    pub fn enter(&mut self, nest: &Nest) -> Depth {
        let outside = self.builder.depth();
        self.builder.open_block();
        self.order = nest.bound_from(0);
        nest.guards.iter().for_each(|guard| self.test(guard, Comparison::AtLeast));
        outside
    }

    /// Runs some binders of a nest, and multiplies a product by their factors.
    pub fn bind(&mut self, nest: &Nest, places: Range<usize>, mut product: Product) -> Product {
        for place in places {
            if let Some(prefetch) = nest.prefetch.filter(|it| it.around == place) {
                self.prefetch(nest, prefetch);
            }
            match &nest.binders[place] {
                Binder::Guard(atom) => {
                    let value = self.operand(&Operand::Dense(atom.clone()));
                    self.unless_zero(value);
                }
                Binder::Factor(operand) => {
                    let factor = self.operand(operand);
                    if nest.skips_zeros(place) {
                        self.unless_zero(factor);
                    }
                    product = self.times(product, Some(factor));
                }
                Binder::Compute(formula) => {
                    let factor = self.formula(formula, None);
                    product = self.times(product, Some(factor));
                }
                binder => self.bind_integers(binder),
            }
            if nest.polls_in(place) {
                self.count_turn();
            }
        }
        product
    }

    /// Runs a binder, unless it reads a weight.
    fn bind_integers(&mut self, binder: &Binder) {
        match binder {
            Binder::Loop(var, bounds) => {
                let [first, last] = self.span(*var, bounds);
                let counter = self.count(&first, &last);
                self.values.insert(*var, counter);
            }
            Binder::Scan(var, scan, key) => self.scan(*var, scan, key),
            Binder::Lookup(var, numbers, at) => {
                let number = self.look_up(*numbers, at);
                self.values.insert(*var, number);
            }
            Binder::Test(sum, how) => self.test(sum, *how),
            Binder::Guard(_) | Binder::Factor(_) | Binder::Compute(_) => {}
        }
    }

    fn prefetch(&mut self, nest: &Nest, Prefetch { around, scan }: Prefetch) {
        let outside = self.builder.depth();
        nest.binders[around..scan].iter().for_each(|it| self.bind_integers(it));
        if let Binder::Scan(_, scan, key) = &nest.binders[scan] {
            self.touch(scan, key);
        }
        self.builder.close_to(outside);
    }

    fn test(&mut self, sum: &Linear, how: Comparison) {
        let value = self.value(sum);
        self.builder.open_if(&value, how);
    }

    /// Opens a loop from one value of the routine to another, unless they are the same, and returns its counter.
    pub fn count(&mut self, first: &Linear, last: &Linear) -> Linear {
        if last.plus(-1, first) == 0.into() {
            first.clone()
        } else {
            self.builder.open_range(first, last, 1)
        }
    }

    /// The first and the last value of a variable under which some expressions are at least zero.
    pub fn span(&mut self, var: Var, bounds: &[Linear]) -> [Linear; 2] {
        [1, -1].map(|sign| {
            let own = bounds.iter().filter(|it| it.coefficient(var).signum() == sign);
            let quotients = own.map(|it| {
                (
                    Linear::default().plus(-sign, &it.substitute(var, &0.into())),
                    it.coefficient(var).abs(),
                )
            });
            self.bound(&Vec::from_iter(quotients), sign > 0)
        })
    }

    /// The least integer that is at least some quotients, or the largest that is at most them. There must be one.
    pub fn bound(&mut self, quotients: &[Quotient], is_lower: bool) -> Linear {
        let rounded = Vec::from_iter(quotients.iter().map(|(sum, by)| {
            let sum = self.value(sum).plus(by - 1, &i64::from(is_lower).into());
            self.builder.integer(IntegerOp::Divide, &sum, &(*by).into())
        }));
        self.extreme(rounded, if is_lower { IntegerOp::Max } else { IntegerOp::Min })
    }

    /// The least or the largest of some values of the routine. Those that differ by a constant are compared here.
    pub fn extreme(&mut self, values: Vec<Linear>, op: IntegerOp) -> Linear {
        let mut unlike = Vec::<Linear>::new();
        for value in values {
            match unlike.iter_mut().find(|it| it.plus(-1, &value).terms.is_empty()) {
                Some(like) if (value.constant > like.constant) == (op == IntegerOp::Max) => {
                    *like = value
                }
                Some(_) => {}
                None => unlike.push(value),
            }
        }
        unlike.into_iter().reduce(|a, b| self.builder.integer(op, &a, &b)).expect("there is one")
    }
}
