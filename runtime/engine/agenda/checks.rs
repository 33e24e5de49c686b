//! When to give up a chart, so that it can be filled again with a safer kind of number.

use crate::engine::numeric::Watch;

#[derive(Clone, Copy)]
pub(super) enum Checks<'a> {
    /// The chart is always finished.
    None,
    /// It is given up if a sum diverges.
    Divergence,
    /// The same, or if a float leaves its range. The watch also says when to start rescaling.
    Range(&'a Watch<'a>),
}

impl Checks<'_> {
    /// Whether to give up after a bucket.
    pub fn fail(self, has_diverged: bool) -> bool {
        match self {
            Checks::None => false,
            Checks::Divergence => has_diverged,
            Checks::Range(watch) => has_diverged || watch.is_spoilt(),
        }
    }
}
