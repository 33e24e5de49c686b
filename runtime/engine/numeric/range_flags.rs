//! Asks the processor whether any float has left its range, which costs the kernels nothing.
//!
//! The compiler may raise a flag by evaluating something early, and that only causes a needless
//! retry. It cannot hide one: every value that counts is stored to the chart, and the blocks below
//! are taken to read and write all memory.

#![allow(unsafe_code)]

use std::hint::black_box;
use std::sync::LazyLock;

/// Whether the flags can be trusted here. Some emulators never raise them.
pub(super) static ARE_RELIABLE: LazyLock<bool> = LazyLock::new(|| {
    [1e-200_f64, 1e200].into_iter().all(|extreme| {
        clear();
        black_box(black_box(extreme) * black_box(extreme));
        raised() != Raised::Nothing
    })
});

pub(super) fn clear() {
    status::write(status::read() & !(status::UNDERFLOW | status::WORSE));
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Raised {
    Nothing,
    Underflow,
    /// An overflow or a NaN.
    Worse,
}

/// What this thread has had since [`clear`].
pub(super) fn raised() -> Raised {
    match status::read() {
        flags if flags & status::WORSE != 0 => Raised::Worse,
        flags if flags & status::UNDERFLOW != 0 => Raised::Underflow,
        _ => Raised::Nothing,
    }
}

#[cfg(target_arch = "x86_64")]
mod status {
    use std::arch::asm;

    /// Bits of MXCSR.
    pub const UNDERFLOW: u32 = 0b1_0000;
    pub const WORSE: u32 = 0b0_1001;

    pub fn read() -> u32 {
        let mut status = 0_u32;
        // SAFETY: this stores four bytes to a local of that size.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut status, options(nostack)) };
        status
    }

    pub fn write(status: u32) {
        // SAFETY: the one caller changes only exception flags, which an `asm!` block may do.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const status, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod status {
    use std::arch::asm;

    /// Bits of FPSR.
    pub const UNDERFLOW: u64 = 0b1000;
    pub const WORSE: u64 = 0b0101;

    pub fn read() -> u64 {
        let status;
        // SAFETY: this copies a status register that user code may read.
        unsafe { asm!("mrs {}, fpsr", out(reg) status, options(nostack)) };
        status
    }

    pub fn write(status: u64) {
        // SAFETY: FPSR holds only exception flags, which an `asm!` block may change.
        unsafe { asm!("msr fpsr, {}", in(reg) status, options(nostack)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod status {
    pub const UNDERFLOW: u32 = 1;
    pub const WORSE: u32 = 2;

    pub fn read() -> u32 {
        0
    }

    pub fn write(_: u32) {}
}
