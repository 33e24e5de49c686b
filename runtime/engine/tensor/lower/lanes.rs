//! The binders within an innermost loop that runs in vectors. Integers are floats here, and a test narrows a mask.

use sorites_ir::{Comparison, Linear};

use super::addresses::Address;
use super::arithmetic::Product;
use super::context::Lowering;
use super::strips::Lanes;
use crate::core::sorting;
use crate::engine::jit::{Access, Array, Float, FloatOp, Place, REACH, Width};
use crate::engine::tensor::code::header;
use crate::engine::tensor::planner::{Binder, Operand};

impl Lowering<'_> {
    /// Runs some binders, and multiplies a product by their factors. A lane that is masked out may get any value.
    pub fn bind_lanes(
        &mut self,
        binders: &[&Binder],
        lanes: &mut Lanes,
        mut product: Product,
    ) -> Product {
        for binder in binders {
            match binder {
                Binder::Loop(..) | Binder::Scan(..) | Binder::Factor(Operand::Entry(_)) => {
                    unreachable!("the lanes are the innermost loop")
                }
                Binder::Guard(_) => {}
                Binder::Lookup(var, numbers, at) => {
                    let address = self.number(*numbers, at);
                    let numbers = self.read(&address, Some(lanes));
                    lanes.numbers.push((*var, numbers));
                }
                Binder::Test(sum, how) => {
                    let (value, zero) =
                        (self.integers(&0.into(), sum, Some(lanes)), self.builder.literal(0.0));
                    let holds = self.compare(value, *how, zero);
                    self.narrow(lanes, holds);
                }
                Binder::Factor(Operand::Dense(atom)) => {
                    let address = self.atom(atom, lanes.counter);
                    let factor = self.read(&address, Some(lanes));
                    product = self.times_in_lanes(product, factor, lanes);
                }
                Binder::Compute(formula) => {
                    let factor = self.formula(formula, Some(lanes));
                    product = self.times(product, Some(factor));
                }
            }
        }
        product
    }

    /// What a lane that is masked out has read must raise no flag.
    pub fn times_in_lanes(&mut self, product: Product, factor: Float, lanes: &Lanes) -> Product {
        let factor = self.only(lanes.mask.filter(|_| self.is_watched()), factor);
        self.times(product, Some(factor))
    }

    pub fn narrow(&mut self, lanes: &mut Lanes, to: Float) {
        lanes.mask = Some(lanes.mask.map_or(to, |mask| self.builder.float(FloatOp::And, mask, to)));
    }

    fn compare(&mut self, a: Float, how: Comparison, b: Float) -> Float {
        match how {
            Comparison::Less => self.builder.float(FloatOp::Less, a, b),
            Comparison::AtMost => self.builder.float(FloatOp::AtMost, a, b),
            Comparison::Equal => self.builder.float(FloatOp::Equal, a, b),
            Comparison::AtLeast => self.builder.float(FloatOp::AtMost, b, a),
            Comparison::Greater => self.builder.float(FloatOp::Less, b, a),
            Comparison::Unequal => {
                let is_equal = self.builder.float(FloatOp::Equal, a, b);
                self.builder.float_by(FloatOp::Xor, is_equal, f64::from_bits(u64::MAX))
            }
        }
    }

    /// The element at an address in each lane. It is a scalar if there are no lanes, or if they all have the same.
    pub fn read(&mut self, address: &Address, lanes: Option<&Lanes>) -> Float {
        let Some(lanes) = lanes.filter(|it| it.moves(&address.offset)) else {
            let place = self.place(address);
            return self.builder.load(place, Width::Scalar, address.access);
        };
        let is_looked_up = lanes.numbers.iter().any(|it| address.offset.coefficient(it.0) != 0);
        match lanes.stride(&address.offset) {
            1 if !is_looked_up => {
                let start = self.index(address);
                let place = self.in_row(address.array, &start, lanes);
                self.builder.load(place, Width::Vector, address.access)
            }
            -1 if !is_looked_up => {
                let (within, width) = (lanes.offset % REACH, self.builder.lanes());
                let start = self
                    .index(address)
                    .plus(-1, &((lanes.offset - within + REACH - 1) as i64).into());
                let place = self.builder.place(address.array, &start).after(REACH - width - within);
                let backwards = self.builder.load(place, Width::Vector, address.access);
                self.builder.permute(backwards, width - 1)
            }
            _ => {
                assert!(address.array == Array::Cells, "numbers are read only in rows");
                let indices = self.integers(&address.start, &address.offset, Some(lanes));
                self.builder.gather(indices, address.access)
            }
        }
    }

    /// The place of a vector, given the index that the first lane of its strip has.
    pub fn in_row(&mut self, array: Array, start: &Linear, lanes: &Lanes) -> Place {
        let within = lanes.offset % REACH;
        self.builder
            .place(array, &start.plus(1, &((lanes.offset - within) as i64).into()))
            .after(within)
    }

    /// A value of the routine plus an expression of the nest, as a float in each lane.
    pub fn integers(&mut self, start: &Linear, sum: &Linear, lanes: Option<&Lanes>) -> Float {
        let (mut shared, mut terms) = (sum.clone(), Vec::new());
        for &(var, numbers) in lanes.iter().flat_map(|it| &it.numbers) {
            terms.extend(Some((sum.coefficient(var), numbers)).filter(|it| it.0 != 0));
            shared.add(-sum.coefficient(var), var);
        }
        if let Some(lanes) = lanes.filter(|it| it.stride(sum) != 0) {
            let place = self.builder.place(Array::Cells, &(header::LANE_NUMBERS as i64).into());
            let numbers = self.builder.load(place, Width::Vector, Access::Constant);
            terms.push((
                lanes.stride(sum),
                self.builder.float_by(FloatOp::Add, numbers, lanes.offset as f64),
            ));
        }
        let shared = self.value(&shared).plus(1, start);
        if terms.is_empty() || shared != 0.into() {
            terms.push((1, self.builder.convert(&shared)));
        }
        // Those that change least often are added first, so that their sum can move out of loops.
        sorting::sort_by_key(&mut terms, |it| (self.builder.depth_of(it.1), it.0 == -1));
        let total = terms.into_iter().fold(None, |so_far, (by, term)| {
            let (op, by) = if by == -1 && so_far.is_some() {
                (FloatOp::Subtract, 1)
            } else {
                (FloatOp::Add, by)
            };
            let term = if by == 1 {
                term
            } else {
                self.builder.float_by(FloatOp::Multiply, term, by as f64)
            };
            Some(so_far.map_or(term, |so_far| self.builder.float(op, so_far, term)))
        });
        total.expect("it has a term")
    }
}

impl Lanes {
    /// How much an expression grows from one lane to the next, but for what is looked up.
    fn stride(&self, sum: &Linear) -> i64 {
        self.counter.map_or(0, |it| sum.coefficient(it))
    }

    fn moves(&self, sum: &Linear) -> bool {
        self.stride(sum) != 0 || self.numbers.iter().any(|it| sum.coefficient(it.0) != 0)
    }
}
