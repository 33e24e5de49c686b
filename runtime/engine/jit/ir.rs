//! The instructions of a routine: three-address code over as many values as it likes.

use sorites_ir::{Comparison, IndexVec, index_types};

/// A load or a store reaches less than this far past its place.
pub(crate) const REACH: usize = 32;

/// The last place of an array, which has at least [`REACH`] elements. It is one less than a power of two, so that a
/// mask keeps any integer among the places.
pub(super) fn last_place(length: usize) -> usize {
    (1 << (length - REACH + 1).ilog2()) - 1
}

/// The bits of a float's fraction.
pub(super) const FRACTION: u8 = 52;

index_types! {
    pub(super),
    /// A constant, or what some instructions write.
    Value;
    /// Where a jump leads.
    Label;
}

index_types! {
    pub(crate),
    /// One of the integers that a routine and its caller share.
    Argument;
}

impl Value {
    /// The constant zero, which also fills the fields that an instruction does not use.
    pub const ZERO: Value = Value(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Constant(i64),
    Integer,
    /// One float.
    Scalar,
    Vector,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Array {
    /// Of `f64`.
    Cells,
    /// Of `i32`.
    Numbers,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Instruction {
    pub op: Op,
    pub result: Value,
    pub operands: [Value; 3],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op {
    Copy,
    Argument(Argument),
    /// Sets an argument, for the caller to read.
    Report(Argument),
    Integer(IntegerOp),
    /// The sum of two integers, modulo the number of places in the array. See [`last_place`].
    Place(Array),
    /// Reads so many elements after a place. Among the numbers, a scalar is the bits of two, and a vector has one
    /// in each lane, as a float.
    Load(Array, u8),
    Store(Array, u8),
    /// The cell at the index in each lane. One that is out of range stands for the nearest place.
    Gather,
    /// The float with these bits, in every lane.
    Literal(u64),
    /// An integer as a scalar.
    Convert,
    /// A scalar in every lane.
    Splat,
    /// The first lane as a scalar.
    First,
    /// Each lane takes the value of the one whose number differs in these bits.
    Permute(u8),
    Float(FloatOp),
    Unary(UnaryOp),
    /// The second operand where the first is a mask of ones, and else the third.
    Select,
    Label(Label),
    Jump(Label),
    /// Jumps if two integers compare so.
    Branch(Comparison, Label),
    /// Jumps unless one of two scalars is less than the other.
    BranchIfSame(Label),
    /// Suspends the routine, and gives its caller this number.
    Yield(u32),
}

/// They wrap round.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum IntegerOp {
    Add,
    Subtract,
    Multiply,
    Min,
    Max,
    /// Takes a negative integer for a very large one.
    MinUnsigned,
    And,
    /// By a constant below 64. It keeps the sign.
    ShiftRight,
    /// By a constant above zero. It rounds down.
    Divide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FloatOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// These two give the second operand if the first is NaN.
    Min,
    Max,
    And,
    Xor,
    /// These give a mask, whose bits are all ones where they hold and all zeros elsewhere.
    Less,
    AtMost,
    Equal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum UnaryOp {
    Sqrt,
    /// Shifts the lowest bits to where the exponent is.
    IntoExponent,
    /// The other way.
    FromExponent,
}

/// A whole routine. Every jump backwards closes a loop, and loops nest.
pub(super) struct Function {
    pub code: Vec<Instruction>,
    pub kinds: IndexVec<Value, Kind>,
    pub labels: usize,
    pub arguments: usize,
}

impl Kind {
    pub fn is_float(self) -> bool {
        matches!(self, Kind::Scalar | Kind::Vector)
    }
}

impl IntegerOp {
    pub(super) fn apply(self, a: i64, b: i64) -> i64 {
        match self {
            IntegerOp::Add => a.wrapping_add(b),
            IntegerOp::Subtract => a.wrapping_sub(b),
            IntegerOp::Multiply => a.wrapping_mul(b),
            IntegerOp::Min => a.min(b),
            IntegerOp::Max => a.max(b),
            IntegerOp::MinUnsigned => (a as u64).min(b as u64) as i64,
            IntegerOp::And => a & b,
            IntegerOp::ShiftRight => a >> b,
            IntegerOp::Divide => a.div_euclid(b),
        }
    }
}

impl Op {
    /// Where it may jump to.
    pub fn destination(self) -> Option<Label> {
        match self {
            Op::Jump(label) | Op::Branch(_, label) | Op::BranchIfSame(label) => Some(label),
            _ => None,
        }
    }
}

impl Function {
    /// The place of each label in the code.
    pub fn label_places(&self) -> IndexVec<Label, usize> {
        let mut places = IndexVec::from(vec![0; self.labels]);
        for (place, instruction) in self.code.iter().enumerate() {
            if let Op::Label(label) = instruction.op {
                places[label] = place;
            }
        }
        places
    }

    /// Removes the instructions whose results nothing reads.
    pub fn remove_dead_code(&mut self) {
        let mut readers = IndexVec::<Value, u32>::from(vec![0; self.kinds.len()]);
        self.code.iter().flat_map(|it| it.operands).for_each(|operand| readers[operand] += 1);
        self.code.reverse();
        self.code.retain(|it| {
            let is_dead = it.result != Value::ZERO && readers[it.result] == 0;
            it.operands.iter().for_each(|&operand| readers[operand] -= u32::from(is_dead));
            !is_dead
        });
        self.code.reverse();
    }
}
