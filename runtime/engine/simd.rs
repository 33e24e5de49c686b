//! The instruction set that vector kernels run on.

use std::sync::LazyLock;

use pulp::{Arch, Simd, WithSimd};

/// The widest that the processor has. `SORITES_SIMD` names a narrower one, to measure or test it.
pub(super) static ARCH: LazyLock<Arch> =
    LazyLock::new(|| match std::env::var("SORITES_SIMD").as_deref() {
        Ok("none") => Arch::Scalar,
        #[cfg(target_arch = "x86_64")]
        Ok("avx2") => pulp::x86::V3::try_new().map_or(Arch::Scalar, Arch::V3),
        _ => Arch::new(),
    });

/// Runs plain loops that are compiled for each instruction set. The closure must be marked `#[inline(always)]`.
#[inline(always)]
pub(super) fn vectorised(work: impl FnMut()) {
    struct Work<F>(F);

    impl<F: FnMut()> WithSimd for Work<F> {
        type Output = ();

        #[inline(always)]
        fn with_simd<T: Simd>(mut self, _: T) {
            (self.0)()
        }
    }

    ARCH.dispatch(Work(work));
}
