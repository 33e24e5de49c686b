//! Machine code for x86-64 with AVX2 or AVX-512. The entry follows the System V convention, on Windows too.

mod encoding;
mod floats;
mod integers;
mod machine;

use sorites_ir::Comparison;

use super::allocation::{Location, Registers};
use super::assembly;
use super::frame::ADDRESSES;
use super::ir::{Kind, Op};
pub(super) use machine::Assembler;
use machine::{ARRAYS, FRAME, FREE_FLOATS, FREE_INTEGERS, RAX};

/// The registers that the caller expects to find unchanged.
const PRESERVED: [u8; 6] = [3, 5, 12, 13, 14, 15];
const PUSH: u8 = 0x50;
const POP: u8 = 0x58;
/// Those in which the frame and the address to go on from arrive.
const PARAMETERS: [u8; 2] = [7, 6];

impl assembly::Assembler for Assembler {
    fn registers(&self) -> Registers<'static> {
        let floats = if self.encoder.has_evex { &FREE_FLOATS[..] } else { &FREE_FLOATS[..13] };
        Registers { integers: &FREE_INTEGERS, floats }
    }

    fn bytes(&mut self) -> &mut Vec<u8> {
        &mut self.encoder.bytes
    }

    fn enter(&mut self) {
        PRESERVED.iter().for_each(|it| self.encoder.raw(&[0x40 | it >> 3, PUSH | it & 7]));
        let [frame, next] = PARAMETERS.map(Location::Register);
        for (register, value) in [
            (FRAME, frame),
            (RAX, next),
            (ARRAYS[0], Location::Frame(ADDRESSES)),
            (ARRAYS[1], Location::Frame(ADDRESSES + 1)),
        ] {
            self.copy_integer(Location::Register(register), value);
        }
        // jmp rax
        self.encoder.raw(&[0xff, 0xe0]);
    }

    fn leave(&mut self, outcome: u32) {
        self.copy_integer(Location::Register(RAX), Location::Constant(outcome.into()));
        PRESERVED.iter().rev().for_each(|it| self.encoder.raw(&[0x40 | it >> 3, POP | it & 7]));
        // vzeroupper, ret
        self.encoder.raw(&[0xc5, 0xf8, 0x77, 0xc3]);
    }

    fn copy(&mut self, kind: Kind, to: Location, from: Location) {
        if kind.is_float() { self.copy_float(kind, to, from) } else { self.copy_integer(to, from) }
    }

    fn instruction(&mut self, op: Op, kind: Kind, result: Location, operands: [Location; 3]) {
        match kind.is_float() {
            true => self.on_floats(op, kind, result, operands),
            false => self.on_integers(op, result, operands),
        }
    }

    fn jump(&mut self, op: Op, [a, b, _]: [Location; 3]) {
        let condition = match op {
            Op::Branch(how, _) => {
                self.compare(a, b);
                how
            }
            // NaN sets the same flag as equality does.
            Op::BranchIfSame(_) => {
                self.compare_scalars(a, b);
                Comparison::Equal
            }
            _ => return self.encoder.raw(&[0xe9, 0, 0, 0, 0]),
        };
        let opcode = match condition {
            Comparison::Equal => 0x84,
            Comparison::Unequal => 0x85,
            Comparison::Less => 0x8c,
            Comparison::AtLeast => 0x8d,
            Comparison::AtMost => 0x8e,
            Comparison::Greater => 0x8f,
        };
        self.encoder.raw(&[0x0f, opcode, 0, 0, 0, 0]);
    }

    fn patch(&mut self, end: usize, destination: usize) -> Option<()> {
        let distance = i32::try_from(destination as i64 - end as i64).ok()?;
        self.encoder.bytes[end - 4..end].copy_from_slice(&distance.to_le_bytes());
        Some(())
    }
}
