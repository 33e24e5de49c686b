//! What `sorites score` reports.

/// Each with its name.
pub struct Figures {
    pub counts: Vec<(&'static str, usize)>,
    /// These are shown as percentages.
    pub parts: Vec<(&'static str, f64)>,
}
