//! What a routine is compiled for.

use crate::engine::simd::ARCH;

/// An instruction set. One for machine code can only be had if this processor has it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Target(pub(super) InstructionSet);

#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(dead_code, reason = "each architecture has only its own")]
pub(super) enum InstructionSet {
    Interpreted,
    Avx2,
    Avx512,
    Neon,
}

impl Target {
    /// The one with the widest vectors.
    pub fn best() -> Target {
        Target::of(*ARCH)
    }

    pub(super) fn of(arch: pulp::Arch) -> Target {
        Target(match arch {
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V4(_) => InstructionSet::Avx512,
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V3(_) => InstructionSet::Avx2,
            #[cfg(all(target_arch = "aarch64", unix))]
            pulp::Arch::Neon(_) => InstructionSet::Neon,
            _ => InstructionSet::Interpreted,
        })
    }

    /// How many floats a vector has. It divides eight.
    pub fn lanes(self) -> usize {
        match self.0 {
            InstructionSet::Interpreted | InstructionSet::Avx512 => 8,
            InstructionSet::Avx2 => 4,
            InstructionSet::Neon => 2,
        }
    }
}
