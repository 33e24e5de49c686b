//! Room for the variables of a plan's loops and joins, which are run too often to allocate.

/// Runs `work` with `count` zeros, which are on the stack unless they are very many.
#[inline(always)]
pub(super) fn with_zeros<R>(count: usize, work: impl FnOnce(&mut [i64]) -> R) -> R {
    let (mut few, mut many) = ([0; 32], Vec::new());
    work(few.get_mut(..count).unwrap_or_else(|| {
        many.resize(count, 0);
        &mut many
    }))
}
