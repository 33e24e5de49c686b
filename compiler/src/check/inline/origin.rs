//! What inlining makes of a rule: one with an origin, or a refusal.

/// Where one of a program's rules comes from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin {
    /// The index of a rule as it was written.
    pub rule: usize,
    /// Whether inlining has changed it.
    pub is_changed: bool,
}

/// Why a relation cannot be inlined, and what to do about that.
pub(super) type Refusal = (&'static str, &'static str);
