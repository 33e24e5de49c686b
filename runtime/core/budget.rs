//! How much memory the chart of one input may take.

use std::sync::LazyLock;

use crate::core::error::Error;
use crate::core::memory::Limits;

const USUAL: u64 = 8 << 30;
/// Offsets into a chart have 32 bits.
const MOST: u64 = 24 << 30;

/// About the least that a token takes, as an input and in a chart together.
const BYTES_A_TOKEN: usize = 256;

/// What `SORITES_MEMORY` asks for, in bytes.
static ASKED: LazyLock<Result<Option<u64>, ()>> = LazyLock::new(|| {
    let text = std::env::var_os("SORITES_MEMORY").unwrap_or_default();
    match text.to_string_lossy().trim() {
        "" => Ok(None),
        mib => {
            mib.parse().map(|mib: u64| Some(mib.saturating_mul(1 << 20).min(MOST))).map_err(drop)
        }
    }
});

static LIMITS: LazyLock<Limits> = LazyLock::new(Limits::of_this_process);

/// Refuses a `SORITES_MEMORY` that is not a number.
pub(crate) fn check_setting() -> Result<(), Error> {
    let cause = "SORITES_MEMORY must be a whole number of MiB, such as 4096";
    ASKED.map(drop).map_err(|()| Error::Setting(cause))
}

/// The budget for one chart on this thread.
pub fn bytes() -> usize {
    // Asking outside a pool would start rayon's global one.
    let threads = || rayon::current_thread_index().map_or(1, |_| rayon::current_num_threads());
    let bytes = ASKED.unwrap_or(None).unwrap_or_else(|| share(*LIMITS, threads() as u64));
    bytes.min(isize::MAX as u64 / 2) as usize
}

/// The charts of all threads get two thirds of the memory. One chart gets at most half of the
/// machine's, and a sixth of a cap, since that must also hold arrays as they grow and the model.
fn share(Limits { cap, machine }: Limits, threads: u64) -> u64 {
    let part = |all: u64, parts: u64| all / (2 * parts).max(3 * threads) * 2;
    let shares = [cap.map(|cap| part(cap, 6)), machine.map(|machine| part(machine, 2))];
    shares.into_iter().flatten().fold(USUAL, u64::min)
}

/// Refuses so many tokens that not even the input would fit.
pub(crate) fn check_tokens(count: usize) -> Result<(), Error> {
    if count > bytes() / BYTES_A_TOKEN { Err(too_large()) } else { Ok(()) }
}

pub(crate) fn too_large() -> Error {
    Error::TooLarge { limit_mib: bytes() >> 20 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_falls_with_the_memory_and_with_the_number_of_threads() {
        let in_gib = |cap: Option<u64>, machine: u64, threads| {
            share(Limits { cap: cap.map(|it| it << 30), machine: Some(machine << 30) }, threads)
                >> 30
        };
        assert_eq!([in_gib(None, 96, 1), in_gib(None, 96, 32), in_gib(None, 8, 1)], [8, 2, 4]);
        assert_eq!([in_gib(Some(12), 96, 4), in_gib(Some(12), 96, 8)], [2, 1]);
    }
}
