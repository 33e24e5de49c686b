//! Hints for the arrays that are as large as a model or a batch, and are read at random places.
//!
//! They get huge pages, since with small ones most such reads also miss the processor's cache of addresses.

#![allow(unsafe_code)]

/// Starts to bring a value into the cache, and does not wait for it.
#[inline(always)]
pub(crate) fn prefetch<T: Copy>(value: &T) {
    // SAFETY: every x86-64 processor has this instruction, and it changes nothing that a program can see.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(value).cast());
    }
    // A read that nothing waits for does nearly as well.
    #[cfg(not(target_arch = "x86_64"))]
    std::hint::black_box(*value);
}

/// `Vec::with_capacity(length)`
pub(crate) fn with_capacity<T>(length: usize) -> Vec<T> {
    let mut array = Vec::with_capacity(length);
    advise(array.spare_capacity_mut());
    array
}

/// `vec![value; length]`
pub(crate) fn filled<T: Clone>(value: T, length: usize) -> Vec<T> {
    let mut array = with_capacity(length);
    array.resize(length, value);
    array
}

/// An array of zeros whose pages the system gives only as they are touched. With small pages, threads that fill it wait for each other's faults.
pub fn zeros<T: Clone + Default>(length: usize) -> Vec<T> {
    let mut array = vec![T::default(); length];
    advise(&mut array);
    array
}

#[cfg(target_os = "linux")]
fn advise<T>(memory: &mut [T]) {
    const HUGE: usize = 2 << 20;
    let (start, bytes) = (memory.as_mut_ptr().cast::<u8>(), size_of_val(memory));
    let skipped = start.align_offset(HUGE);
    if let Some(rest) = bytes.checked_sub(skipped).filter(|&rest| rest >= HUGE) {
        // SAFETY: the range lies within `memory`, and this advice changes none of its contents. If
        // it is refused, the pages are merely small.
        let _ = unsafe {
            rustix::mm::madvise(
                start.add(skipped).cast(),
                rest / HUGE * HUGE,
                rustix::mm::Advice::LinuxHugepage,
            )
        };
    }
}

#[cfg(not(target_os = "linux"))]
fn advise<T>(_: &mut [T]) {}
