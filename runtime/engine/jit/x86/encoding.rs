//! The bytes of x86-64 instructions, as the second volume of Intel's manual gives them.

/// The operand that can be in memory.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operand {
    Register(u8),
    /// At `base + (index << shift) + displacement`.
    Memory {
        base: u8,
        index: Option<(u8, u8)>,
        displacement: i32,
    },
}

/// The prefix, the map and the byte of a vector instruction's opcode, and its `W` bit.
#[derive(Clone, Copy)]
pub(super) struct Opcode(pub Prefix, pub Map, pub u8, pub bool);

#[derive(Clone, Copy)]
pub(super) enum Prefix {
    X66 = 1,
    Xf3 = 2,
    Xf2 = 3,
}

#[derive(Clone, Copy)]
pub(super) enum Map {
    X0f = 1,
    X0f38 = 2,
    X0f3a = 3,
}

/// The length of a vector instruction: 128, 256 or 512 bits.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Length {
    Xmm,
    Ymm,
    Zmm,
}

pub(super) struct Encoder {
    pub bytes: Vec<u8>,
    /// Whether vector instructions have the prefix of AVX-512, and not that of AVX.
    pub has_evex: bool,
}

fn bit(register: u8, place: u8) -> u8 {
    register >> place & 1
}

impl Operand {
    /// The `X` and `B` bits, which extend the numbers of its registers.
    fn extensions(self) -> u8 {
        match self {
            Operand::Register(register) => bit(register, 4) << 1 | bit(register, 3),
            Operand::Memory { base, index, .. } => {
                index.map_or(0, |it| bit(it.0, 3)) << 1 | bit(base, 3)
            }
        }
    }
}

impl Encoder {
    pub fn raw(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    /// An instruction on 64 bits. `register` may instead be the digit that extends its opcode.
    pub fn wide(&mut self, opcode: &[u8], register: u8, operand: Operand) {
        self.integer(0x48, opcode, register, operand);
    }

    /// The same on 32 bits.
    pub fn narrow(&mut self, opcode: &[u8], register: u8, operand: Operand) {
        self.integer(0x40, opcode, register, operand);
    }

    fn integer(&mut self, rex: u8, opcode: &[u8], register: u8, operand: Operand) {
        self.raw(&[rex | bit(register, 3) << 2 | operand.extensions()]);
        self.raw(opcode);
        self.operands(register, operand, true);
    }

    /// `registers` are the result and the first source, which is zero if there is only `operand`.
    pub fn vector(&mut self, opcode: Opcode, length: Length, registers: [u8; 2], operand: Operand) {
        self.masked(opcode, length, registers, operand, 0);
    }

    /// The same under one of the mask registers of AVX-512.
    pub fn masked(
        &mut self,
        Opcode(prefix, map, opcode, w): Opcode,
        length: Length,
        [register, source]: [u8; 2],
        operand: Operand,
        mask: u8,
    ) {
        let inverted = !(bit(register, 3) << 2 | operand.extensions()) << 5;
        let middle = u8::from(w) << 7 | (!source & 15) << 3 | prefix as u8;
        if self.has_evex {
            let first = inverted | bit(!register, 4) << 4 | map as u8;
            let last = (length as u8) << 5 | bit(!source, 4) << 3 | mask;
            self.raw(&[0x62, first, middle | 4, last, opcode]);
        } else {
            self.raw(&[0xc4, inverted | map as u8, middle | (length as u8) << 2, opcode]);
        }
        // After EVEX, a displacement of one byte would be multiplied by the size of the operand.
        self.operands(register, operand, !self.has_evex);
    }

    /// The ModRM byte, and any SIB byte and displacement.
    fn operands(&mut self, register: u8, operand: Operand, may_be_short: bool) {
        let register = (register & 7) << 3;
        let (base, index, displacement) = match operand {
            Operand::Register(other) => return self.raw(&[0xc0 | register | other & 7]),
            Operand::Memory { base, index, displacement } => (base & 7, index, displacement),
        };
        let (mode, length) = match displacement {
            0 if base != 5 => (0x00, 0),
            -128..128 if may_be_short => (0x40, 1),
            _ => (0x80, 4),
        };
        match index {
            Some((index, shift)) => {
                self.raw(&[mode | register | 4, shift << 6 | (index & 7) << 3 | base])
            }
            None if base == 4 => self.raw(&[mode | register | 4, 0x24]),
            None => self.raw(&[mode | register | base]),
        }
        self.raw(&displacement.to_le_bytes()[..length]);
    }
}
