//! Runs instructions one by one. This defines what they mean, and serves where there is no machine code.

use std::array::from_fn;

use bytemuck::cast;
use sorites_ir::IndexVec;

use super::frame::{ARGUMENTS, LINE};
use super::ir::{
    Array, FRACTION, FloatOp, Function, Instruction, Kind, Label, Op, UnaryOp, Value, last_place,
};

/// Every value is a whole line of the frame. A scalar is in all its lanes, and an integer in the first.
type Lanes = [i64; LINE];

pub(super) struct Interpreter {
    function: Function,
    labels: IndexVec<Label, usize>,
    /// How many lanes of a vector count.
    lanes: usize,
}

impl Interpreter {
    pub fn new(function: Function, lanes: usize) -> Interpreter {
        Interpreter { labels: function.label_places(), function, lanes }
    }

    /// How many words its frame needs.
    pub fn words(&self) -> usize {
        ARGUMENTS + self.function.arguments + self.function.kinds.len() * LINE
    }

    /// Runs from an instruction on. If it yields, it gives the request and the instruction to go on from.
    pub fn run(
        &self,
        mut next: usize,
        frame: &mut [i64],
        cells: &mut [f64],
        numbers: &mut [i32],
    ) -> Option<(u32, usize)> {
        let Function { code, kinds, arguments, .. } = &self.function;
        let (arguments, values) = frame[ARGUMENTS..].split_at_mut(*arguments);
        let values = values.as_chunks_mut::<LINE>().0;
        let width = |value: Value| if kinds[value] == Kind::Vector { self.lanes } else { 1 };
        while let Some(&Instruction { op, result, operands }) = code.get(next) {
            next += 1;
            let read = |place: usize| match kinds[operands[place]] {
                Kind::Constant(integer) => [integer; LINE],
                _ => values[usize::from(operands[place])],
            };
            let (a, b) = (read(0), read(1));
            let index = |offset: u8, lane: usize| a[0] as usize + usize::from(offset) + lane;
            values[usize::from(result)] = match op {
                Op::Copy | Op::Splat => a,
                Op::First => [a[0]; LINE],
                Op::Argument(argument) => [arguments[usize::from(argument)]; LINE],
                Op::Integer(op) => [op.apply(a[0], b[0]); LINE],
                Op::Place(array) => {
                    let length = if array == Array::Cells { cells.len() } else { numbers.len() };
                    [a[0].wrapping_add(b[0]) & last_place(length) as i64; LINE]
                }
                Op::Load(Array::Numbers, offset) if kinds[result] == Kind::Integer => {
                    [numbers[index(offset, 0)].into(); LINE]
                }
                Op::Load(Array::Numbers, offset) if kinds[result] == Kind::Scalar => {
                    [cast([0, 1].map(|half| numbers[index(offset, half)])); LINE]
                }
                Op::Load(array, offset) => from_fn(|lane| {
                    let at = index(offset, lane.min(width(result) - 1));
                    bits(if array == Array::Cells { cells[at] } else { numbers[at].into() })
                }),
                Op::Gather => {
                    a.map(|at| bits(cells[(float(at) as usize).min(last_place(cells.len()))]))
                }
                Op::Literal(bits) => [bits as i64; LINE],
                Op::Convert => [bits(a[0] as f64); LINE],
                Op::Permute(differing) => from_fn(|lane| a[lane ^ usize::from(differing)]),
                Op::Float(op) => binary(op, a, b),
                Op::Unary(UnaryOp::Sqrt) => a.map(|it| bits(float(it).sqrt())),
                Op::Unary(UnaryOp::IntoExponent) => a.map(|it| it << FRACTION),
                Op::Unary(UnaryOp::FromExponent) => a.map(|it| (it as u64 >> FRACTION) as i64),
                Op::Select => {
                    let otherwise = read(2);
                    from_fn(|lane| if a[lane] < 0 { b[lane] } else { otherwise[lane] })
                }
                Op::Yield(request) => return Some((request, next)),
                effect => {
                    match effect {
                        Op::Report(argument) => arguments[usize::from(argument)] = a[0],
                        Op::Store(Array::Numbers, offset) if kinds[operands[1]] == Kind::Scalar => {
                            numbers[index(offset, 0)..][..2]
                                .copy_from_slice(&cast::<_, [i32; 2]>(b[0]))
                        }
                        Op::Store(Array::Numbers, offset) => {
                            numbers[index(offset, 0)] = b[0] as i32
                        }
                        Op::Store(Array::Cells, offset) => (0..width(operands[1]))
                            .for_each(|lane| cells[index(offset, lane)] = float(b[lane])),
                        _ => next = jump(effect, a[0], b[0]).map_or(next, |it| self.labels[it]),
                    }
                    continue;
                }
            };
        }
        None
    }
}

fn float(bits: i64) -> f64 {
    f64::from_bits(bits as u64)
}

fn bits(float: f64) -> i64 {
    float.to_bits() as i64
}

fn jump(op: Op, a: i64, b: i64) -> Option<Label> {
    op.destination().filter(|_| match op {
        Op::Branch(how, _) => how.holds(a.cmp(&b)),
        Op::BranchIfSame(_) => float(a).partial_cmp(&float(b)).is_none_or(|it| it.is_eq()),
        _ => true,
    })
}

fn binary(op: FloatOp, a: Lanes, b: Lanes) -> Lanes {
    #[inline(always)]
    fn each(a: Lanes, b: Lanes, image: impl Fn(f64, f64) -> i64) -> Lanes {
        from_fn(|lane| image(float(a[lane]), float(b[lane])))
    }
    match op {
        FloatOp::Add => each(a, b, |x, y| bits(x + y)),
        FloatOp::Subtract => each(a, b, |x, y| bits(x - y)),
        FloatOp::Multiply => each(a, b, |x, y| bits(x * y)),
        FloatOp::Divide => each(a, b, |x, y| bits(x / y)),
        FloatOp::Min => each(a, b, |x, y| bits(if x < y { x } else { y })),
        FloatOp::Max => each(a, b, |x, y| bits(if x > y { x } else { y })),
        FloatOp::And => from_fn(|lane| a[lane] & b[lane]),
        FloatOp::Xor => from_fn(|lane| a[lane] ^ b[lane]),
        FloatOp::Less => each(a, b, |x, y| -i64::from(x < y)),
        FloatOp::AtMost => each(a, b, |x, y| -i64::from(x <= y)),
        FloatOp::Equal => each(a, b, |x, y| -i64::from(x == y)),
    }
}
