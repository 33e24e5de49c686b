//! The instructions on floats. AVX-512 has masks in registers of their own, so they pass through `k1`.

use super::encoding::Length::{Xmm, Ymm};
use super::encoding::Map::{X0f, X0f3a, X0f38};
use super::encoding::Prefix::{X66, Xf2, Xf3};
use super::encoding::{Opcode, Operand};
use super::machine::{Assembler, RAX, RDX, SCRATCH, VMOVUPD, VMOVUPD_STORE, in_frame, register_or};
use crate::engine::jit::allocation::Location::{self, Constant, Register};
use crate::engine::jit::frame::{LAST_CELLS, TEMPORARY, ZEROS};
use crate::engine::jit::ir::{Array, FRACTION, FloatOp, Kind, Op, UnaryOp};

const K1: u8 = 1;

const VMOVDDUP: Opcode = Opcode(Xf2, X0f, 0x12, true);
const VMOVSD_STORE: Opcode = Opcode(Xf2, X0f, 0x11, true);
const VMOVQ: Opcode = packed(0x6e);
const VCVTSI2SD: Opcode = Opcode(Xf2, X0f, 0x2a, true);
const VCVTDQ2PD: Opcode = Opcode(Xf3, X0f, 0xe6, false);
const VCVTTPD2DQ: Opcode = packed(0xe6);
const VMOVHPD: Opcode = packed(0x16);
const VPERMPD: Opcode = Opcode(X66, X0f3a, 0x01, true);
const VSHUFF64X2: Opcode = Opcode(X66, X0f3a, 0x23, true);
const VPMOVM2Q: Opcode = Opcode(Xf3, X0f38, 0x38, true);
const VPMOVQ2M: Opcode = Opcode(Xf3, X0f38, 0x39, true);
const VBLENDMPD: Opcode = Opcode(X66, X0f38, 0x65, true);
const VBLENDVPD: Opcode = Opcode(X66, X0f3a, 0x4b, false);
const VUCOMISD: Opcode = packed(0x2e);
const VSQRTPD: Opcode = packed(0x51);
const VXORPD: Opcode = packed(0x57);
const VMINPD: Opcode = packed(0x5d);
const VMAXPD: Opcode = packed(0x5f);
/// `vpsllq` and `vpsrlq`, which a digit tells apart.
const SHIFT: Opcode = packed(0x73);
const VCMPPD: Opcode = packed(0xc2);

const fn packed(opcode: u8) -> Opcode {
    Opcode(X66, X0f, opcode, true)
}

impl Assembler {
    pub(super) fn on_floats(
        &mut self,
        op: Op,
        kind: Kind,
        result: Location,
        [a, b, c]: [Location; 3],
    ) {
        let (to, length) = (register_or(result, SCRATCH[0]), self.length_of(kind));
        match op {
            Op::Store(array, offset) => {
                let (value, element) =
                    (self.float_register(kind, b, SCRATCH[0]), self.element(array, a, offset));
                let opcode = if kind == Kind::Vector { VMOVUPD_STORE } else { VMOVSD_STORE };
                return self.encoder.vector(opcode, length, [value, 0], element);
            }
            Op::Load(array, offset) => {
                let opcode = match (array, kind) {
                    (Array::Numbers, Kind::Vector) => VCVTDQ2PD,
                    (_, Kind::Vector) => VMOVUPD,
                    _ => VMOVDDUP,
                };
                let element = self.element(array, a, offset);
                self.encoder.vector(opcode, length, [to, 0], element);
            }
            Op::Gather => self.gather(to, a),
            Op::Literal(bits) => {
                let bits = self.operand(Constant(bits as i64), RAX);
                self.encoder.vector(VMOVQ, Xmm, [to, 0], bits);
                self.broadcast(kind, to, Register(to));
            }
            Op::Convert => {
                // The conversion keeps a part of its first source, so it would wait for whatever last wrote that.
                let integer = self.operand(a, RAX);
                self.clear(to);
                self.encoder.vector(VCVTSI2SD, Xmm, [to, to], integer);
                self.broadcast(kind, to, Register(to));
            }
            Op::Splat | Op::First => self.broadcast(kind, to, a),
            Op::Permute(bits) => self.permute(bits, to, a),
            Op::Float(op) => self.binary_float(op, kind, to, [a, b]),
            Op::Unary(UnaryOp::Sqrt) => {
                let a = self.operand(a, RAX);
                self.encoder.vector(VSQRTPD, length, [to, 0], a);
            }
            Op::Unary(shift) => {
                let digit = if shift == UnaryOp::IntoExponent { 6 } else { 2 };
                let a = Operand::Register(self.float_register(kind, a, SCRATCH[0]));
                self.encoder.vector(SHIFT, length, [digit, to], a);
                self.encoder.raw(&[FRACTION]);
            }
            Op::Select => self.select(kind, to, [a, b, c]),
            _ => unreachable!("{op:?} is not on floats"),
        }
        self.copy_float(kind, result, Register(to));
    }

    pub(super) fn compare_scalars(&mut self, a: Location, b: Location) {
        let (a, b) = (self.float_register(Kind::Scalar, a, SCRATCH[0]), self.operand(b, RAX));
        self.encoder.vector(VUCOMISD, Xmm, [a, 0], b);
    }

    fn clear(&mut self, register: u8) {
        self.encoder.vector(VXORPD, Xmm, [register; 2], Operand::Register(register));
    }

    fn broadcast(&mut self, kind: Kind, to: u8, from: Location) {
        let vbroadcastsd = Opcode(X66, X0f38, 0x19, self.encoder.has_evex);
        let (opcode, from) =
            (if kind == Kind::Vector { vbroadcastsd } else { VMOVDDUP }, self.operand(from, RAX));
        self.encoder.vector(opcode, self.length_of(kind), [to, 0], from);
    }

    fn binary_float(&mut self, op: FloatOp, kind: Kind, to: u8, [a, b]: [Location; 2]) {
        let (a, b) = (self.float_register(kind, a, SCRATCH[0]), self.operand(b, RAX));
        let (opcode, predicate) = match op {
            FloatOp::Add => (packed(0x58), None),
            FloatOp::Subtract => (packed(0x5c), None),
            FloatOp::Multiply => (packed(0x59), None),
            FloatOp::Divide => (packed(0x5e), None),
            FloatOp::Min => (VMINPD, None),
            FloatOp::Max => (VMAXPD, None),
            FloatOp::And => (packed(0x54), None),
            FloatOp::Xor => (VXORPD, None),
            FloatOp::Less => (VCMPPD, Some(0x11)),
            FloatOp::AtMost => (VCMPPD, Some(0x12)),
            FloatOp::Equal => (VCMPPD, Some(0x00)),
        };
        let (is_in_k1, length) =
            (predicate.is_some() && self.encoder.has_evex, self.length_of(kind));
        self.encoder.vector(opcode, length, [if is_in_k1 { K1 } else { to }, a], b);
        self.encoder.raw(predicate.as_slice());
        if is_in_k1 {
            self.encoder.vector(VPMOVM2Q, length, [to, 0], Operand::Register(K1));
        }
    }

    fn select(&mut self, kind: Kind, to: u8, [mask, then, otherwise]: [Location; 3]) {
        let mask = self.float_register(kind, mask, SCRATCH[1]);
        let otherwise = self.float_register(kind, otherwise, SCRATCH[2]);
        let (then, length) = (self.operand(then, RAX), self.length_of(kind));
        if self.encoder.has_evex {
            self.encoder.vector(VPMOVQ2M, length, [K1, 0], Operand::Register(mask));
            self.encoder.masked(VBLENDMPD, length, [to, otherwise], then, K1);
        } else {
            self.encoder.vector(VBLENDVPD, length, [to, otherwise], then);
            self.encoder.raw(&[mask << 4]);
        }
    }

    /// `vpermpd` keeps within each four lanes, so two such halves change places first if they must.
    fn permute(&mut self, bits: u8, to: u8, from: Location) {
        let mut from = self.float_register(Kind::Vector, from, SCRATCH[0]);
        if bits >= 4 {
            self.encoder.vector(VSHUFF64X2, self.length, [to, from], Operand::Register(from));
            self.encoder.raw(&[0b01_00_11_10]);
            from = to;
        }
        self.encoder.vector(VPERMPD, self.length, [to, 0], Operand::Register(from));
        self.encoder.raw(&[0b11_10_01_00 ^ ((bits & 3) * 0b01_01_01_01)]);
    }

    /// Each lane is loaded by itself. That is quicker than `vgatherdpd` on AMD's processors, and on those of Intel's
    /// whose microcode slows it.
    fn gather(&mut self, to: u8, indices: Location) {
        let ([_, places, pair], length) = (SCRATCH, self.length);
        let indices = self.float_register(Kind::Vector, indices, places);
        self.encoder.vector(VMAXPD, length, [places, indices], in_frame(ZEROS));
        self.encoder.vector(VMINPD, length, [places, places], in_frame(LAST_CELLS));
        self.encoder.vector(VCVTTPD2DQ, length, [places, 0], Operand::Register(places));
        self.encoder.vector(VMOVUPD_STORE, Ymm, [places, 0], in_frame(TEMPORARY));
        for place in 0..1 << length as u8 {
            self.copy_integer(Register(RAX), Location::Frame(TEMPORARY + usize::from(place)));
            // mov edx, eax
            self.encoder.narrow(&[0x8b], RDX, Operand::Register(RAX));
            self.shift_right(RAX, 32);
            let [low, high] = [RDX, RAX].map(|it| self.element(Array::Cells, Register(it), 0));
            let register = if place == 0 { to } else { pair };
            self.encoder.vector(VMOVDDUP, Xmm, [register, 0], low);
            self.encoder.vector(VMOVHPD, Xmm, [register; 2], high);
            if place > 0 {
                // vinsertf64x2 or vinsertf128
                let insert = Opcode(X66, X0f3a, 0x18, self.encoder.has_evex);
                self.encoder.vector(insert, length, [to; 2], Operand::Register(pair));
                self.encoder.raw(&[place]);
            }
        }
    }
}
