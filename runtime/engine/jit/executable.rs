//! Machine code in memory that the processor may run. That memory is never writable at the same time.

#![allow(unsafe_code)]

use memmap2::{Mmap, MmapMut};

use super::assembly::Assembly;
use super::frame::{ADDRESSES, LAST_CELLS, LAST_PLACES, LINE};
use super::ir::last_place;

#[cfg(target_arch = "x86_64")]
type Entry = unsafe extern "sysv64" fn(*mut i64, *const u8) -> u32;
#[cfg(not(target_arch = "x86_64"))]
type Entry = unsafe extern "C" fn(*mut i64, *const u8) -> u32;

pub(super) struct Executable {
    memory: Mmap,
    /// Without its bytes.
    assembly: Assembly,
}

impl Executable {
    /// `None` if the system does not allow it.
    pub fn new(mut assembly: Assembly) -> Option<Executable> {
        let mut memory = MmapMut::map_anon(assembly.bytes.len()).ok()?;
        memory.copy_from_slice(&std::mem::take(&mut assembly.bytes));
        let memory = memory.make_exec().ok()?;
        forget_cached_instructions(&memory);
        Some(Executable { memory, assembly })
    }

    pub fn words(&self) -> usize {
        self.assembly.words
    }

    /// Runs it from its start for `next` zero, and else from the `next` that it last gave. If it yields, it gives the
    /// request and that number.
    ///
    /// # Safety
    ///
    /// It must have been assembled for this processor. The frame must have its words, and each array at least `REACH`
    /// elements. If it is resumed, the frame and the lengths of the arrays must be as it left them.
    pub unsafe fn run(
        &self,
        next: usize,
        frame: &mut [i64],
        cells: &mut [f64],
        numbers: &mut [i32],
    ) -> Option<(u32, usize)> {
        let addresses =
            [cells.as_mut_ptr().expose_provenance(), numbers.as_mut_ptr().expose_provenance()];
        frame[ADDRESSES..][..2].copy_from_slice(&addresses.map(|it| it as i64));
        let Assembly { start, yields, .. } = &self.assembly;
        let offset = next.checked_sub(1).map_or(*start, |place| yields[place].1);
        if next == 0 {
            let last = [cells.len(), numbers.len()].map(|length| last_place(length) as i64);
            frame[LAST_PLACES..][..2].copy_from_slice(&last);
            // A gather has indices of 32 bits.
            frame[LAST_CELLS..][..LINE]
                .fill((last[0].min(i32::MAX.into()) as f64).to_bits() as i64);
        }
        // SAFETY: the memory starts with an entry of this type. The code touches only the words of its frame, and
        // the arrays within `REACH` of an index that it has kept within the last places above.
        let outcome = unsafe {
            let entry = std::mem::transmute::<*const u8, Entry>(self.memory.as_ptr());
            entry(frame.as_mut_ptr(), self.memory[offset..].as_ptr()) as usize
        };
        outcome.checked_sub(1).map(|place| (yields[place].0, outcome))
    }
}

/// On AArch64, the cache of instructions does not follow writes by itself.
#[cfg(all(target_arch = "aarch64", unix))]
fn forget_cached_instructions(code: &[u8]) {
    unsafe extern "C" {
        #[cfg(target_vendor = "apple")]
        fn sys_icache_invalidate(start: *const u8, length: usize);
        #[cfg(not(target_vendor = "apple"))]
        fn __clear_cache(start: *const u8, end: *const u8);
    }
    // SAFETY: the range is mapped, and neither function changes what it holds.
    unsafe {
        #[cfg(target_vendor = "apple")]
        sys_icache_invalidate(code.as_ptr(), code.len());
        #[cfg(not(target_vendor = "apple"))]
        __clear_cache(code.as_ptr(), code.as_ptr_range().end);
    }
}

#[cfg(not(all(target_arch = "aarch64", unix)))]
fn forget_cached_instructions(_: &[u8]) {}
