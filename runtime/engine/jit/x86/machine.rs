//! What the registers of x86-64 are used for, and how a value gets into one.

use super::encoding::Length::{self, Xmm};
use super::encoding::Map::X0f;
use super::encoding::Prefix::X66;
use super::encoding::{Encoder, Opcode, Operand};
use crate::engine::jit::allocation::Location;
use crate::engine::jit::ir::{Array, Kind};

/// These two are scratch space for a single instruction.
pub(super) const RAX: u8 = 0;
pub(super) const RDX: u8 = 2;
pub(super) const FRAME: u8 = 3;
/// The address of each array.
pub(super) const ARRAYS: [u8; 2] = [6, 7];
pub(super) const FREE_INTEGERS: [u8; 10] = [1, 8, 9, 10, 11, 12, 14, 15, 13, 5];
/// A scalar is in both lanes of the lowest 128 bits, so that one instruction serves at every length.
pub(super) const SCRATCH: [u8; 3] = [13, 14, 15];
/// AVX2 has the first thirteen.
pub(super) const FREE_FLOATS: [u8; 29] = [
    0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28,
    29, 30, 31,
];

pub(super) const VMOVUPD: Opcode = Opcode(X66, X0f, 0x10, true);
pub(super) const VMOVUPD_STORE: Opcode = Opcode(X66, X0f, 0x11, true);

pub(crate) struct Assembler {
    pub(super) encoder: Encoder,
    /// That of a vector.
    pub(super) length: Length,
}

pub(super) fn in_frame(word: usize) -> Operand {
    Operand::Memory { base: FRAME, index: None, displacement: 8 * word as i32 }
}

/// The register in which to compute a result.
pub(super) fn register_or(location: Location, scratch: u8) -> u8 {
    if let Location::Register(register) = location { register } else { scratch }
}

impl Assembler {
    pub fn avx2() -> Assembler {
        Assembler { encoder: Encoder { bytes: Vec::new(), has_evex: false }, length: Length::Ymm }
    }

    pub fn avx512() -> Assembler {
        Assembler { encoder: Encoder { bytes: Vec::new(), has_evex: true }, length: Length::Zmm }
    }

    pub(super) fn length_of(&self, kind: Kind) -> Length {
        if kind == Kind::Vector { self.length } else { Xmm }
    }

    /// A constant is first put into `scratch`.
    pub(super) fn operand(&mut self, location: Location, scratch: u8) -> Operand {
        match location {
            Location::Frame(word) => in_frame(word),
            _ => Operand::Register(self.integer_register(location, scratch)),
        }
    }

    pub(super) fn integer_register(&mut self, location: Location, scratch: u8) -> u8 {
        let register = register_or(location, scratch);
        self.copy_integer(Location::Register(register), location);
        register
    }

    pub(super) fn float_register(&mut self, kind: Kind, location: Location, scratch: u8) -> u8 {
        let register = register_or(location, scratch);
        self.copy_float(kind, Location::Register(register), location);
        register
    }

    /// It leaves the flags alone.
    pub(super) fn copy_integer(&mut self, to: Location, from: Location) {
        match (to, from) {
            _ if to == from => {}
            (_, Location::Constant(integer)) if i32::try_from(integer).is_ok() => {
                let to = self.operand(to, RAX);
                self.encoder.wide(&[0xc7], 0, to);
                self.encoder.raw(&integer.to_le_bytes()[..4]);
            }
            (Location::Register(to), Location::Constant(integer)) => {
                self.encoder.raw(&[0x48 | to >> 3, 0xb8 | to & 7]);
                self.encoder.raw(&integer.to_le_bytes());
            }
            (Location::Register(to), _) => {
                let from = self.operand(from, RAX);
                self.encoder.wide(&[0x8b], to, from);
            }
            _ => {
                let (from, to) = (self.integer_register(from, RAX), self.operand(to, RAX));
                self.encoder.wide(&[0x89], from, to);
            }
        }
    }

    pub(super) fn copy_float(&mut self, kind: Kind, to: Location, from: Location) {
        let (opcode, register, other) = match to {
            _ if to == from => return,
            Location::Register(to) => (VMOVUPD, to, from),
            _ => (VMOVUPD_STORE, self.float_register(kind, from, SCRATCH[0]), to),
        };
        let other = self.operand(other, RAX);
        self.encoder.vector(opcode, self.length_of(kind), [register, 0], other);
    }

    /// The element so far after a place. It may take `RAX`.
    pub(super) fn element(&mut self, array: Array, place: Location, offset: u8) -> Operand {
        let shift = if array == Array::Cells { 3 } else { 2 };
        Operand::Memory {
            base: ARRAYS[array as usize],
            index: Some((self.integer_register(place, RAX), shift)),
            displacement: i32::from(offset) << shift,
        }
    }
}
