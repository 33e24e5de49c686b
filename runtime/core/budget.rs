//! How much memory the chart of one input may take.

use std::sync::LazyLock;

use crate::core::error::Error;

const USUAL: usize = 8 << 30;
/// Offsets into a chart have 32 bits.
const MOST: usize = 24 << 30;
/// Under a cap, there must be room for a second chart, for arrays as they grow and for the model.
const SHARE: usize = 6;

static BYTES: LazyLock<usize> = LazyLock::new(|| {
    let asked = std::env::var("SORITES_MEMORY").ok().and_then(|it| it.trim().parse::<usize>().ok());
    let usual = || cap().map_or(USUAL, |cap| USUAL.min(cap / SHARE));
    asked.map_or_else(usual, |mib| mib.saturating_mul(1 << 20).min(MOST))
});

/// The budget for one chart.
#[inline]
pub(crate) fn bytes() -> usize {
    *BYTES
}

pub(crate) fn too_large() -> Error {
    Error::TooLarge { limit_mib: bytes() >> 20 }
}

/// The least limit on this process, from `ulimit` or from its container.
#[cfg(target_os = "linux")]
fn cap() -> Option<usize> {
    use rustix::process::{Resource, getrlimit};

    let container = std::fs::read_to_string("/sys/fs/cgroup/memory.max").ok();
    let limits = [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current);
    let limits = limits.into_iter().chain([container.and_then(|it| it.trim().parse().ok())]);
    limits.flatten().min()?.try_into().ok()
}

#[cfg(not(target_os = "linux"))]
fn cap() -> Option<usize> {
    None
}
