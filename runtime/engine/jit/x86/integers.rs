//! The instructions on integers.

use super::encoding::Operand;
use super::machine::{Assembler, RAX, RDX, in_frame, register_or};
use crate::engine::jit::allocation::Location::{self, Constant, Register};
use crate::engine::jit::frame::{ARGUMENTS, LAST_PLACES, TEMPORARY};
use crate::engine::jit::ir::{IntegerOp, Op};

/// The digits that name these within their group of opcodes.
const ADD: u8 = 0;
const AND: u8 = 4;
const SUB: u8 = 5;
const CMP: u8 = 7;
const CMOVA: u8 = 0x47;
const CMOVL: u8 = 0x4c;
const CMOVG: u8 = 0x4f;

fn immediate(location: Location) -> Option<i32> {
    if let Constant(integer) = location { integer.try_into().ok() } else { None }
}

impl Assembler {
    pub(super) fn on_integers(&mut self, op: Op, result: Location, [a, b, _]: [Location; 3]) {
        let mut to = register_or(result, RAX);
        match op {
            Op::Argument(argument) => {
                return self
                    .copy_integer(result, Location::Frame(ARGUMENTS + usize::from(argument)));
            }
            Op::Report(argument) => {
                return self.copy_integer(Location::Frame(ARGUMENTS + usize::from(argument)), a);
            }
            Op::Store(array, offset) => {
                let (value, element) =
                    (self.integer_register(b, RDX), self.element(array, a, offset));
                return self.encoder.narrow(&[0x89], value, element);
            }
            Op::Load(array, offset) => {
                let element = self.element(array, a, offset);
                self.encoder.wide(&[0x63], to, element);
            }
            Op::Place(array) => {
                to = self.binary(IntegerOp::Add, to, a, b);
                self.arithmetic(AND, to, Location::Frame(LAST_PLACES + array as usize));
            }
            Op::Integer(op) => to = self.binary(op, to, a, b),
            _ => unreachable!("{op:?} is not on integers"),
        }
        self.copy_integer(result, Register(to));
    }

    pub(super) fn compare(&mut self, a: Location, b: Location) {
        let a = self.integer_register(a, RAX);
        self.arithmetic(CMP, a, b);
    }

    /// It returns the register that has the result, which is `to` if that is convenient.
    fn binary(&mut self, op: IntegerOp, mut to: u8, mut a: Location, mut b: Location) -> u8 {
        let commutes =
            !matches!(op, IntegerOp::Subtract | IntegerOp::ShiftRight | IntegerOp::Divide);
        if commutes && (b == Register(to) || matches!(a, Constant(_))) {
            (a, b) = (b, a);
        }
        match (op, a, b, immediate(b)) {
            (IntegerOp::Add, .., Some(0)) => self.copy_integer(Register(to), a),
            (IntegerOp::Add, Register(base), _, Some(displacement)) => {
                self.encoder.wide(&[0x8d], to, Operand::Memory { base, index: None, displacement })
            }
            (IntegerOp::Add, Register(base), Register(index), _) => {
                let sum = Operand::Memory { base, index: Some((index, 0)), displacement: 0 };
                self.encoder.wide(&[0x8d], to, sum)
            }
            (IntegerOp::Multiply, .., Some(factor)) => {
                let a = self.operand(a, RAX);
                self.encoder.wide(&[0x69], to, a);
                self.encoder.raw(&factor.to_le_bytes());
            }
            _ => {
                if b == Register(to) || op == IntegerOp::Divide {
                    to = RAX;
                }
                self.copy_integer(Register(to), a);
                self.in_place(op, to, b);
            }
        }
        to
    }

    fn in_place(&mut self, op: IntegerOp, to: u8, b: Location) {
        match op {
            IntegerOp::Add => self.arithmetic(ADD, to, b),
            IntegerOp::Subtract => self.arithmetic(SUB, to, b),
            IntegerOp::And => self.arithmetic(AND, to, b),
            IntegerOp::ShiftRight => self.shift_right(to, immediate(b).unwrap_or(0) as u8),
            IntegerOp::Divide => {
                // `idiv` rounds towards zero, so a negative remainder takes one off.
                self.copy_integer(Register(RDX), b);
                self.copy_integer(Location::Frame(TEMPORARY), Register(RDX));
                self.encoder.raw(&[0x48, 0x99]);
                self.encoder.wide(&[0xf7], 7, in_frame(TEMPORARY));
                self.shift_right(RDX, 63);
                self.arithmetic(ADD, RAX, Register(RDX));
            }
            IntegerOp::Multiply | IntegerOp::Min | IntegerOp::Max | IntegerOp::MinUnsigned => {
                let b = self.operand(b, RDX);
                match op {
                    IntegerOp::Min => self.replace_if(CMOVG, to, b),
                    IntegerOp::Max => self.replace_if(CMOVL, to, b),
                    IntegerOp::MinUnsigned => self.replace_if(CMOVA, to, b),
                    _ => self.encoder.wide(&[0x0f, 0xaf], to, b),
                }
            }
        }
    }

    fn arithmetic(&mut self, digit: u8, to: u8, b: Location) {
        if let Some(Ok(byte)) = immediate(b).map(i8::try_from) {
            self.encoder.wide(&[0x83], digit, Operand::Register(to));
            self.encoder.raw(&byte.to_le_bytes());
        } else if let Some(integer) = immediate(b) {
            self.encoder.wide(&[0x81], digit, Operand::Register(to));
            self.encoder.raw(&integer.to_le_bytes());
        } else {
            let b = self.operand(b, RDX);
            self.encoder.wide(&[digit << 3 | 3], to, b);
        }
    }

    pub(super) fn shift_right(&mut self, register: u8, bits: u8) {
        self.encoder.wide(&[0xc1], 7, Operand::Register(register));
        self.encoder.raw(&[bits]);
    }

    /// Compares a register with another operand, and takes that under a conditional move.
    fn replace_if(&mut self, conditional_move: u8, register: u8, other: Operand) {
        self.encoder.wide(&[CMP << 3 | 3], register, other);
        self.encoder.wide(&[0x0f, conditional_move], register, other);
    }
}
