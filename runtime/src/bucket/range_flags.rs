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
        are_raised()
    })
});

pub(super) fn clear() {
    status::write(status::read() & !status::OUT_OF_RANGE);
}

/// Whether this thread has had an underflow, an overflow or a NaN since [`clear`].
pub(super) fn are_raised() -> bool {
    status::read() & status::OUT_OF_RANGE != 0
}

#[cfg(target_arch = "x86_64")]
mod status {
    use std::arch::asm;

    /// The invalid, overflow and underflow bits of MXCSR.
    pub const OUT_OF_RANGE: u32 = 0b1_1001;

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

    /// The invalid, overflow and underflow bits of FPSR.
    pub const OUT_OF_RANGE: u64 = 0b1101;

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
    pub const OUT_OF_RANGE: u32 = 1;

    pub fn read() -> u32 {
        0
    }

    pub fn write(_: u32) {}
}
