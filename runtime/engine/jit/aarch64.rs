//! Machine code for AArch64 with NEON. A vector has two lanes, and a scalar is the same in both.
//!
//! Each opcode is the whole word of its instruction, with zeros for the registers and the constants.

use sorites_ir::Comparison;

use super::allocation::Location::{self, Constant, Frame, Register};
use super::allocation::Registers;
use super::assembly;
use super::frame::{ADDRESSES, ARGUMENTS, LAST_PLACES, ZEROS};
use super::ir::{Array, FRACTION, FloatOp, IntegerOp, Kind, Op, UnaryOp};

const FRAME: u8 = 0;
/// The address and the last place of each array.
const ARRAYS: [u8; 2] = [2, 3];
const LAST: [u8; 2] = [4, 5];
/// For the use of a single instruction.
const SCRATCH: [u8; 3] = [15, 16, 17];
const FLOAT_SCRATCH: [u8; 3] = [29, 30, 31];
const XZR: u8 = 31;
/// The caller expects to find the others unchanged, and `x18` is the platform's.
const FREE_INTEGERS: [u8; 10] = [1, 6, 7, 8, 9, 10, 11, 12, 13, 14];
const FREE_FLOATS: [u8; 21] =
    [0, 1, 2, 3, 4, 5, 6, 7, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28];

const ADD: u32 = 0x8b00_0000;
const SUB: u32 = 0xcb00_0000;
const SUBS: u32 = 0xeb00_0000;
const ORR: u32 = 0xaa00_0000;
const ASR: u32 = 0x9340_fc00;
const CSEL: u32 = 0x9a80_0000;
const DUP: u32 = 0x4e08_0400;
const FMAXNM: u32 = 0x4e60_c400;
const B: u32 = 0x1400_0000;
const B_IF: u32 = 0x5400_0000;

/// The codes of some conditions.
const EQ: u32 = 0;
const NE: u32 = 1;
const LO: u32 = 3;
const VC: u32 = 7;
const GE: u32 = 10;
const LT: u32 = 11;
const GT: u32 = 12;
const LE: u32 = 13;

#[derive(Default)]
pub(super) struct Assembler(Vec<u8>);

fn scratch(kind: Kind) -> [u8; 3] {
    if kind.is_float() { FLOAT_SCRATCH } else { SCRATCH }
}

impl Assembler {
    /// An instruction with its result and its two sources.
    fn emit(&mut self, opcode: u32, registers: [u8; 3]) {
        let [d, n, m] = registers.map(u32::from);
        self.0.extend((opcode | m << 16 | n << 5 | d).to_le_bytes());
    }

    fn constant(&mut self, to: u8, integer: i64) {
        // movz or movn sets the other bits to the sign, and movk then replaces 16 at a time.
        let (part, fill) = (|place: u32| (integer >> (16 * place)) as u16, (integer >> 63) as u16);
        let first = if integer < 0 { 0x9280_0000 } else { 0xd280_0000 };
        self.emit(first | u32::from(part(0) ^ fill) << 5, [to, 0, 0]);
        for place in (1..4).filter(|&it| part(it) != fill) {
            self.emit(0xf280_0000 | place << 21 | u32::from(part(place)) << 5, [to, 0, 0]);
        }
    }

    /// Loads or stores a register at a word of the frame.
    fn transfer(&mut self, kind: Kind, is_load: bool, register: u8, word: usize) {
        let (store, scaled) =
            if kind.is_float() { (0x3d80_0000, word / 2) } else { (0xf900_0000, word) };
        let opcode = store | u32::from(is_load) << 22;
        if scaled < 1 << 12 {
            return self.emit(opcode | (scaled as u32) << 10, [register, FRAME, 0]);
        }
        self.constant(SCRATCH[2], 8 * word as i64);
        self.emit(ADD, [SCRATCH[2], FRAME, SCRATCH[2]]);
        self.emit(opcode, [register, SCRATCH[2], 0]);
    }

    /// The register of a value, which is the scratch one with this number if it has none.
    fn register(&mut self, kind: Kind, location: Location, number: usize) -> u8 {
        let spare = scratch(kind)[number];
        match location {
            Register(register) => return register,
            Constant(integer) => self.constant(spare, integer),
            Frame(word) => self.transfer(kind, true, spare, word),
        }
        spare
    }

    fn integers(&mut self, a: Location, b: Location) -> [u8; 2] {
        [self.register(Kind::Integer, a, 0), self.register(Kind::Integer, b, 1)]
    }

    /// The first of two integers if they compare so, and else the second.
    fn choose(&mut self, condition: u32, to: u8, [a, b]: [u8; 2]) {
        self.emit(SUBS, [XZR, a, b]);
        self.emit(CSEL | condition << 12, [to, a, b]);
    }

    /// Leaves the address of an element in the first scratch register.
    fn address(&mut self, array: Array, place: u8, offset: u8) -> u8 {
        let shift = if array == Array::Cells { 3 } else { 2 };
        self.emit(ADD | shift << 10, [SCRATCH[0], ARRAYS[array as usize], place]);
        if offset > 0 {
            self.emit(0x9100_0000 | u32::from(offset) << shift << 10, [SCRATCH[0], SCRATCH[0], 0]);
        }
        SCRATCH[0]
    }

    fn integer(&mut self, op: IntegerOp, to: u8, a: Location, b: Location) {
        if let (IntegerOp::Add, Constant(small @ 0..4096))
        | (IntegerOp::ShiftRight, Constant(small)) = (op, b)
        {
            let (a, small) = (self.register(Kind::Integer, a, 0), small as u32);
            let opcode =
                if op == IntegerOp::Add { 0x9100_0000 | small << 10 } else { ASR | small << 16 };
            return self.emit(opcode, [to, a, 0]);
        }
        let [a, b] = self.integers(a, b);
        match op {
            IntegerOp::Add => self.emit(ADD, [to, a, b]),
            IntegerOp::Subtract => self.emit(SUB, [to, a, b]),
            IntegerOp::Multiply => self.emit(0x9b00_7c00, [to, a, b]),
            IntegerOp::And => self.emit(0x8a00_0000, [to, a, b]),
            IntegerOp::Min => self.choose(LT, to, [a, b]),
            IntegerOp::Max => self.choose(GT, to, [a, b]),
            IntegerOp::MinUnsigned => self.choose(LO, to, [a, b]),
            IntegerOp::Divide => {
                // sdiv rounds towards zero. msub gives the remainder, and a negative one takes one off.
                let [_, remainder, quotient] = SCRATCH;
                self.emit(0x9ac0_0c00, [quotient, a, b]);
                self.emit(0x9b00_8000 | u32::from(a) << 10, [remainder, quotient, b]);
                self.emit(ADD | 2 << 22 | 63 << 10, [to, quotient, remainder]);
            }
            IntegerOp::ShiftRight => unreachable!("a shift is by a constant"),
        }
    }

    fn load(&mut self, array: Array, kind: Kind, to: u8, address: u8) {
        match (array, kind) {
            // ldr q, ld1r and ldrsw
            (Array::Cells, Kind::Vector) => self.emit(0x3dc0_0000, [to, address, 0]),
            (_, Kind::Scalar) => self.emit(0x4d40_cc00, [to, address, 0]),
            (_, Kind::Integer | Kind::Constant(_)) => self.emit(0xb980_0000, [to, address, 0]),
            // ldr d, sxtl and scvtf
            (Array::Numbers, Kind::Vector) => {
                self.emit(0xfd40_0000, [to, address, 0]);
                self.emit(0x0f20_a400, [to, to, 0]);
                self.emit(0x4e61_d800, [to, to, 0]);
            }
        }
    }

    fn gather(&mut self, to: u8, indices: u8) {
        let ([_, places, _], place) = (FLOAT_SCRATCH, SCRATCH[0]);
        let zeros = self.register(Kind::Vector, Frame(ZEROS), 1);
        self.emit(FMAXNM, [places, indices, zeros]);
        // fcvtzu, and then umov and ld1 for each lane
        self.emit(0x6ee1_b800, [places, places, 0]);
        for lane in 0..2 {
            self.emit(0x4e08_3c00 | lane << 20, [place, places, 0]);
            self.choose(LO, place, [place, LAST[0]]);
            let address = self.address(Array::Cells, place, 0);
            self.emit(0x0d40_8400 | lane << 30, [to, address, 0]);
        }
    }

    /// An instruction whose operands are all floats.
    fn lane_by_lane(&mut self, op: Op, to: u8, operands: [Location; 3]) {
        let [a, b, c] = [0, 1, 2].map(|number| match operands[number] {
            Constant(_) => 0,
            location => self.register(Kind::Vector, location, number),
        });
        let (opcode, sources) = match op {
            Op::Gather => return self.gather(to, a),
            Op::Splat | Op::First => (DUP, [a, 0]),
            // ext
            Op::Permute(bits) => (0x6e00_0000 | u32::from(bits) << 14, [a, a]),
            Op::Float(FloatOp::Add) => (0x4e60_d400, [a, b]),
            Op::Float(FloatOp::Subtract) => (0x4ee0_d400, [a, b]),
            Op::Float(FloatOp::Multiply) => (0x6e60_dc00, [a, b]),
            Op::Float(FloatOp::Divide) => (0x6e60_fc00, [a, b]),
            Op::Float(FloatOp::Min) => (0x4ee0_c400, [a, b]),
            Op::Float(FloatOp::Max) => (FMAXNM, [a, b]),
            Op::Float(FloatOp::And) => (0x4e20_1c00, [a, b]),
            Op::Float(FloatOp::Xor) => (0x6e20_1c00, [a, b]),
            // fcmgt, fcmge and fcmeq
            Op::Float(FloatOp::Less) => (0x6ee0_e400, [b, a]),
            Op::Float(FloatOp::AtMost) => (0x6e60_e400, [b, a]),
            Op::Float(FloatOp::Equal) => (0x4e60_e400, [a, b]),
            Op::Unary(UnaryOp::Sqrt) => (0x6ee1_f800, [a, 0]),
            // shl and ushr
            Op::Unary(UnaryOp::IntoExponent) => {
                (0x4f00_5400 | u32::from(64 + FRACTION) << 16, [a, 0])
            }
            Op::Unary(UnaryOp::FromExponent) => {
                (0x6f00_0400 | u32::from(128 - FRACTION) << 16, [a, 0])
            }
            // bsl replaces its mask.
            Op::Select => {
                let mask = FLOAT_SCRATCH[0];
                self.emit(0x4ea0_1c00, [mask, a, a]);
                self.emit(0x6e60_1c00, [mask, b, c]);
                (0x4ea0_1c00, [mask, mask])
            }
            _ => unreachable!("{op:?} is not on floats"),
        };
        self.emit(opcode, [to, sources[0], sources[1]]);
    }
}

impl assembly::Assembler for Assembler {
    fn registers(&self) -> Registers<'static> {
        Registers { integers: &FREE_INTEGERS, floats: &FREE_FLOATS }
    }

    fn bytes(&mut self) -> &mut Vec<u8> {
        &mut self.0
    }

    fn enter(&mut self) {
        for array in 0..2 {
            self.transfer(Kind::Integer, true, ARRAYS[array], ADDRESSES + array);
            self.transfer(Kind::Integer, true, LAST[array], LAST_PLACES + array);
        }
        // br x1
        self.emit(0xd61f_0000, [0, 1, 0]);
    }

    fn leave(&mut self, outcome: u32) {
        self.constant(0, outcome.into());
        // ret
        self.emit(0xd65f_0000, [0, 30, 0]);
    }

    fn copy(&mut self, kind: Kind, to: Location, from: Location) {
        match (to, from) {
            _ if to == from => {}
            (Register(to), Constant(integer)) => self.constant(to, integer),
            (Register(to), Frame(word)) => self.transfer(kind, true, to, word),
            (Register(to), Register(from)) => {
                self.emit(if kind.is_float() { 0x4ea0_1c00 } else { ORR }, [to, from, from])
            }
            (Frame(word), _) => {
                let register = self.register(kind, from, 0);
                self.transfer(kind, false, register, word);
            }
            (Constant(_), _) => unreachable!("a constant is never written"),
        }
    }

    fn instruction(&mut self, op: Op, kind: Kind, result: Location, operands: [Location; 3]) {
        let to = if let Register(own) = result { own } else { scratch(kind)[0] };
        let ([a, b, _], in_frame) = (operands, |it| Frame(ARGUMENTS + usize::from(it)));
        match op {
            Op::Argument(argument) => return self.copy(kind, result, in_frame(argument)),
            Op::Report(argument) => return self.copy(kind, in_frame(argument), a),
            Op::Store(array, offset) => {
                let (place, value) =
                    (self.register(Kind::Integer, a, 0), self.register(kind, b, 1));
                // str q, str d and str w
                let opcode = match kind {
                    Kind::Vector => 0x3d80_0000,
                    Kind::Scalar => 0xfd00_0000,
                    _ => 0xb900_0000,
                };
                let address = self.address(array, place, offset);
                return self.emit(opcode, [value, address, 0]);
            }
            Op::Load(array, offset) => {
                let place = self.register(Kind::Integer, a, 0);
                let address = self.address(array, place, offset);
                self.load(array, kind, to, address);
            }
            Op::Integer(op) => self.integer(op, to, a, b),
            Op::Place(array) => {
                self.integer(IntegerOp::Add, to, a, b);
                self.integer(IntegerOp::And, to, Register(to), Register(LAST[array as usize]));
            }
            // fmov or scvtf
            Op::Literal(_) | Op::Convert => {
                let (opcode, integer) = match op {
                    Op::Literal(bits) => (0x9e67_0000, Constant(bits as i64)),
                    _ => (0x9e62_0000, a),
                };
                let integer = self.register(Kind::Integer, integer, 0);
                self.emit(opcode, [to, integer, 0]);
                self.emit(DUP, [to, to, 0]);
            }
            _ => self.lane_by_lane(op, to, operands),
        }
        self.copy(kind, result, Register(to));
    }

    fn jump(&mut self, op: Op, [a, b, _]: [Location; 3]) {
        let condition = match op {
            Op::Branch(how, _) => {
                let [a, b] = self.integers(a, b);
                self.emit(SUBS, [XZR, a, b]);
                match how {
                    Comparison::Equal => EQ,
                    Comparison::Unequal => NE,
                    Comparison::Less => LT,
                    Comparison::AtLeast => GE,
                    Comparison::AtMost => LE,
                    Comparison::Greater => GT,
                }
            }
            Op::BranchIfSame(_) => {
                // After fcmp, fccmp compares again if the two are ordered, and else sets the flag of equality.
                let [a, b] = [self.register(Kind::Scalar, a, 0), self.register(Kind::Scalar, b, 1)];
                self.emit(0x1e60_2000, [0, a, b]);
                self.emit(0x1e60_0400 | VC << 12 | 0b0100, [0, a, b]);
                EQ
            }
            _ => return self.emit(B, [0; 3]),
        };
        self.emit(B_IF | condition, [0; 3]);
    }

    fn patch(&mut self, end: usize, destination: usize) -> Option<()> {
        let (word, distance) =
            (self.0[..end].last_chunk_mut()?, (destination as i64 - end as i64) / 4 + 1);
        let (bits, shift) = if u32::from_le_bytes(*word) == B { (26, 0) } else { (19, 5) };
        let field = (distance as u32 & ((1 << bits) - 1)) << shift;
        *word = (u32::from_le_bytes(*word) | field).to_le_bytes();
        (distance.abs() < 1 << (bits - 1)).then_some(())
    }
}
