//! Makes a routine, an instruction at a time.
//!
//! An integer is a [`Linear`] sum whose variables are values of the routine. It is worked out only where it is used, and
//! then from the outermost terms inwards, so that an inner loop adds just its own.

use sorites_ir::{Comparison, Linear, Var};

use super::ir::{Argument, Array, FloatOp, IntegerOp, Kind, Op, REACH, UnaryOp, Value};
use super::routine::Routine;
use super::scopes::{Depth, Scopes};
use super::target::Target;
use crate::core::sorting;

/// A scalar or a vector. Where the two meet, the scalar stands for itself in every lane.
#[derive(Clone, Copy)]
pub(crate) struct Float(Value);

/// An integer or a float that can be assigned to.
#[derive(Clone, Copy)]
pub(crate) struct Variable(Value);

/// An index that is sure to lie within its array, and a small offset from that.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    array: Array,
    index: Value,
    offset: u8,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Width {
    Scalar,
    Vector,
}

/// Whether what a load reads can change while the routine runs. If not, the load may move out of a loop.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Access {
    Constant,
    Changing,
}

pub(crate) struct Builder {
    scopes: Scopes,
    target: Target,
    arguments: usize,
}

impl Place {
    /// The place so many elements further on. A vector there must still end within [`REACH`].
    pub fn after(self, elements: usize) -> Place {
        let offset = usize::from(self.offset) + elements;
        assert!(offset < REACH);
        Place { offset: offset as u8, ..self }
    }
}

fn sum_of(value: Value) -> Linear {
    Var(value.into()).into()
}

impl Width {
    fn kind(self) -> Kind {
        if self == Width::Vector { Kind::Vector } else { Kind::Scalar }
    }
}

/// Arguments and integers.
impl Builder {
    pub fn new(target: Target) -> Builder {
        Builder { scopes: Scopes::new(), target, arguments: 0 }
    }

    pub fn lanes(&self) -> usize {
        self.target.lanes()
    }

    pub fn finish(self) -> Routine {
        Routine::new(self.scopes.finish(self.arguments), self.target)
    }

    pub fn new_argument(&mut self) -> Argument {
        self.arguments += 1;
        (self.arguments - 1).into()
    }

    fn own(&self, argument: Argument) -> Argument {
        assert!(usize::from(argument) < self.arguments);
        argument
    }

    /// One that the routine does not report.
    pub fn argument(&mut self, argument: Argument) -> Linear {
        sum_of(self.scopes.pure(Op::Argument(self.own(argument)), Kind::Integer, &[]))
    }

    pub fn report(&mut self, argument: Argument, integer: &Linear) {
        let value = self.value(integer);
        self.scopes.effect(Op::Report(self.own(argument)), &[value]);
    }

    pub fn integer(&mut self, op: IntegerOp, a: &Linear, b: &Linear) -> Linear {
        match op {
            IntegerOp::ShiftRight => assert!(b.terms.is_empty() && (0..64).contains(&b.constant)),
            IntegerOp::Divide => assert!(b.terms.is_empty() && b.constant > 0),
            _ => {}
        }
        match op {
            _ if a.terms.is_empty() && b.terms.is_empty() => {
                op.apply(a.constant, b.constant).into()
            }
            IntegerOp::Divide if b.constant == 1 => a.clone(),
            IntegerOp::Divide if b.constant.count_ones() == 1 => {
                self.integer(IntegerOp::ShiftRight, a, &i64::from(b.constant.ilog2()).into())
            }
            _ => {
                let operands = [self.value(a), self.value(b)];
                sum_of(self.scopes.pure(Op::Integer(op), Kind::Integer, &operands))
            }
        }
    }

    /// The terms of a sum that change least often, and then those that change most often.
    fn split(&self, sum: &Linear) -> [Linear; 2] {
        let depth = |var: Var| self.scopes.depth_of(var.0.into());
        let deepest = sum.vars().map(depth).max();
        let (inner, terms) = sum.terms.iter().partition(|it| Some(depth(it.1)) == deepest);
        [Linear { terms, ..*sum }, Linear { terms: inner, constant: 0 }]
    }

    fn value(&mut self, sum: &Linear) -> Value {
        if sum.terms.is_empty() {
            return self.scopes.constant(sum.constant);
        }
        let [outer, mut inner] = self.split(sum);
        sorting::sort_by_key(&mut inner.terms, |&(by, var)| (by < 0, var));
        let mut total = self.value(&outer);
        for (by, var) in inner.terms {
            let size = if total == Value::ZERO { by } else { by.abs() };
            let (term, factor) = (Value::from(var.0), self.scopes.constant(size));
            let mut apply = |op, a, b| self.scopes.pure(Op::Integer(op), Kind::Integer, &[a, b]);
            let term = if size == 1 { term } else { apply(IntegerOp::Multiply, term, factor) };
            total = match total {
                Value::ZERO => term,
                _ if by > 0 => apply(IntegerOp::Add, term, total),
                _ => apply(IntegerOp::Subtract, total, term),
            };
        }
        total
    }
}

/// Memory.
impl Builder {
    pub fn place(&mut self, array: Array, index: &Linear) -> Place {
        let [outer, inner] = self.split(index).map(|it| self.value(&it));
        let index = self.scopes.pure(Op::Place(array), Kind::Integer, &[inner, outer]);
        Place { array, index, offset: 0 }
    }

    fn read(&mut self, op: Op, kind: Kind, operand: Value, access: Access) -> Value {
        match access {
            Access::Constant => self.scopes.pure(op, kind, &[operand]),
            Access::Changing => self.scopes.pinned(op, kind, &[operand]),
        }
    }

    fn check_reach(&self, place: Place, kind: Kind) {
        let elements = if kind == Kind::Vector {
            self.lanes()
        } else {
            1 + usize::from(place.array == Array::Numbers)
        };
        assert!(usize::from(place.offset) + elements <= REACH);
    }

    pub fn number(&mut self, place: Place, access: Access) -> Linear {
        assert!(place.array == Array::Numbers);
        sum_of(self.read(Op::Load(place.array, place.offset), Kind::Integer, place.index, access))
    }

    /// Among the numbers, a scalar is the bits of two, and a vector has one in each lane.
    pub fn load(&mut self, place: Place, width: Width, access: Access) -> Float {
        self.check_reach(place, width.kind());
        Float(self.read(Op::Load(place.array, place.offset), width.kind(), place.index, access))
    }

    /// The cell at the index in each lane.
    pub fn gather(&mut self, indices: Float, access: Access) -> Float {
        let indices = self.splat(indices).0;
        Float(self.read(Op::Gather, Kind::Vector, indices, access))
    }

    pub fn store_number(&mut self, place: Place, integer: &Linear) {
        assert!(place.array == Array::Numbers);
        let value = self.value(integer);
        self.scopes.effect(Op::Store(place.array, place.offset), &[place.index, value]);
    }

    pub fn store(&mut self, place: Place, float: Float) {
        assert!(place.array == Array::Cells || self.width(float) == Width::Scalar);
        self.check_reach(place, self.scopes.kind(float.0));
        self.scopes.effect(Op::Store(place.array, place.offset), &[place.index, float.0]);
    }
}

/// Floats.
impl Builder {
    pub fn width(&self, float: Float) -> Width {
        if self.scopes.kind(float.0) == Kind::Vector { Width::Vector } else { Width::Scalar }
    }

    /// That of the scope which computes it.
    pub fn depth_of(&self, float: Float) -> Depth {
        self.scopes.depth_of(float.0)
    }

    pub fn literal(&mut self, float: f64) -> Float {
        Float(self.scopes.pure(Op::Literal(float.to_bits()), Kind::Scalar, &[]))
    }

    pub fn convert(&mut self, integer: &Linear) -> Float {
        let value = self.value(integer);
        Float(self.scopes.pure(Op::Convert, Kind::Scalar, &[value]))
    }

    pub fn splat(&mut self, float: Float) -> Float {
        self.widened(float, Width::Vector)
    }

    pub fn widened(&mut self, float: Float, width: Width) -> Float {
        match (self.width(float), width) {
            (Width::Scalar, Width::Vector) => {
                Float(self.scopes.pure(Op::Splat, Kind::Vector, &[float.0]))
            }
            _ => float,
        }
    }

    fn lane_by_lane(&mut self, op: Op, operands: &[Float]) -> Float {
        let has_vector = operands.iter().any(|&it| self.width(it) == Width::Vector);
        let width = if has_vector { Width::Vector } else { Width::Scalar };
        let operands = Vec::from_iter(operands.iter().map(|&it| self.widened(it, width).0));
        Float(self.scopes.pure(op, width.kind(), &operands))
    }

    pub fn float(&mut self, op: FloatOp, a: Float, b: Float) -> Float {
        self.lane_by_lane(Op::Float(op), &[a, b])
    }

    /// The same with a literal for the second operand.
    pub fn float_by(&mut self, op: FloatOp, a: Float, b: f64) -> Float {
        let b = self.literal(b);
        self.float(op, a, b)
    }

    pub fn unary(&mut self, op: UnaryOp, float: Float) -> Float {
        self.lane_by_lane(Op::Unary(op), &[float])
    }

    pub fn select(&mut self, mask: Float, then: Float, otherwise: Float) -> Float {
        self.lane_by_lane(Op::Select, &[mask, then, otherwise])
    }

    /// Each lane takes the value of the one whose number differs from its own in some bits.
    pub fn permute(&mut self, float: Float, bits: usize) -> Float {
        let vector = self.splat(float);
        self.lane_by_lane(Op::Permute((bits % self.lanes()) as u8), &[vector])
    }

    pub fn first_lane(&mut self, float: Float) -> Float {
        Float(self.scopes.pure(Op::First, Kind::Scalar, &[float.0]))
    }
}

/// Variables.
impl Builder {
    pub fn integer_variable(&mut self, initial: &Linear) -> Variable {
        let value = self.value(initial);
        Variable(self.scopes.pinned(Op::Copy, Kind::Integer, &[value]))
    }

    /// It has the width of its initial value.
    pub fn float_variable(&mut self, initial: Float) -> Variable {
        Variable(self.scopes.pinned(Op::Copy, self.scopes.kind(initial.0), &[initial.0]))
    }

    pub fn present_integer(&mut self, variable: Variable) -> Linear {
        assert!(self.scopes.kind(variable.0) == Kind::Integer);
        sum_of(self.scopes.pinned(Op::Copy, Kind::Integer, &[variable.0]))
    }

    pub fn present_float(&mut self, variable: Variable) -> Float {
        let kind = self.width(Float(variable.0)).kind();
        assert!(self.scopes.kind(variable.0) == kind);
        Float(self.scopes.pinned(Op::Copy, kind, &[variable.0]))
    }

    pub fn assign_integer(&mut self, variable: Variable, integer: &Linear) {
        assert!(self.scopes.kind(variable.0) == Kind::Integer);
        let value = self.value(integer);
        self.scopes.write(Op::Copy, variable.0, &[value]);
    }

    fn fitted(&mut self, float: Float, variable: Variable) -> Value {
        let value = self.widened(float, self.width(Float(variable.0))).0;
        assert!(self.scopes.kind(value) == self.scopes.kind(variable.0));
        value
    }

    pub fn assign_float(&mut self, variable: Variable, float: Float) {
        let value = self.fitted(float, variable);
        self.scopes.write(Op::Copy, variable.0, &[value]);
    }

    /// `variable = op(term, variable)`
    pub fn accumulate(&mut self, variable: Variable, op: FloatOp, term: Float) {
        let term = self.fitted(term, variable);
        self.scopes.write(Op::Float(op), variable.0, &[term, variable.0]);
    }
}

/// Control. A scope stays open until [`Builder::close_to`] is given a depth from before it.
impl Builder {
    pub fn depth(&self) -> Depth {
        self.scopes.depth()
    }

    pub fn close_to(&mut self, depth: Depth) {
        self.scopes.close_to(depth);
    }

    /// Opens a scope that always runs, and returns the depth by which to leave it.
    pub fn open_block(&mut self) -> Depth {
        let outside = self.depth();
        self.scopes.open_block();
        outside
    }

    /// Jumps to the end of a block.
    pub fn leave(&mut self, block: Depth) {
        self.scopes.leave(block);
    }

    /// Opens a scope that runs if an integer compares so with zero.
    pub fn open_if(&mut self, integer: &Linear, how: Comparison) {
        let [outer, inner] = self.split(integer);
        let negated = |sum: &Linear| Linear::default().plus(-1, sum);
        let sides = match inner.terms[..] {
            [] if how.holds(outer.constant.cmp(&0)) => return,
            [(..0, _), ..] => [outer, negated(&inner)],
            _ => [inner, negated(&outer)],
        };
        let sides = sides.map(|it| self.value(&it));
        self.scopes.open_unless(|end| Op::Branch(how.negated(), end), sides);
    }

    /// Opens a scope that runs if a scalar is less or greater than a literal.
    pub fn open_if_differs(&mut self, scalar: Float, literal: f64) {
        let operands = [scalar.0, self.literal(literal).0];
        self.scopes.open_unless(Op::BranchIfSame, operands);
    }

    /// Opens a loop over `first`, `first + step` and so on up to `last`, and returns its counter.
    pub fn open_range(&mut self, first: &Linear, last: &Linear, step: usize) -> Linear {
        let [first, last] = [first, last].map(|it| self.value(it));
        let step = self.scopes.constant(step as i64);
        sum_of(self.scopes.open_loop(first, (Comparison::AtMost, last), step))
    }

    /// The same for a loop whose body says, by [`Builder::continue_from`], where its next turn starts.
    pub fn open_stretches(&mut self, first: &Linear, last: &Linear) -> Linear {
        self.open_range(first, last, 0)
    }

    /// Gives the counter of the innermost scope, which must be a loop, its value for the next turn.
    pub fn continue_from(&mut self, next: &Linear) {
        let next = self.value(next);
        self.scopes.continue_from(next);
    }

    /// Opens a loop down a linked list, for as long as its entries are above `floor`, and returns the entry.
    /// `link` gives the place of the number of the next.
    pub fn open_list(
        &mut self,
        first: &Linear,
        floor: &Linear,
        link: impl FnOnce(&mut Builder, &Linear) -> Place,
    ) -> Linear {
        let [first, floor] = [first, floor].map(|it| self.value(it));
        let entry = sum_of(self.scopes.open_loop(first, (Comparison::Greater, floor), Value::ZERO));
        let link = link(self, &entry);
        let next = self.number(link, Access::Changing);
        self.continue_from(&next);
        entry
    }

    /// Suspends the routine, and tells its caller a number.
    pub fn suspend(&mut self, request: usize) {
        self.scopes.effect(Op::Yield(request as u32), &[]);
    }
}
