//! Tunes the system's allocator.

/// Has each large array go back to the system once it is freed.
///
/// Once glibc has seen such an array freed, it serves the next from its heap. A job whose model is replaced several
/// times then leaves holes there, which add a quarter to its peak memory.
pub fn give_back_large_arrays() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    #[allow(unsafe_code)]
    // SAFETY: these only set two numbers of the allocator, under its own lock.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 4 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 8 << 20);
    }
}
