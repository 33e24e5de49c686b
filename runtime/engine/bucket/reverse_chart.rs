//! The reverse values of a chart.

use super::cells::Cells;
use crate::engine::reverse::Gradient;
use sorites_ir::IndexVec;
use sorites_ir::TableId;

/// The reverse values of a chart, and those of the weights that it was filled with.
#[derive(Debug)]
pub(super) struct Reverse<S> {
    /// Laid out as the chart's cells are.
    pub cells: Cells<S>,
    /// For axioms and looping buckets. A weight may be listed more than once.
    pub gradient: Gradient<S>,
    /// For the other tables, by entry.
    pub entries: IndexVec<TableId, Vec<S>>,
}

impl<S> Default for Reverse<S> {
    fn default() -> Self {
        Reverse { cells: Cells::default(), gradient: Gradient::default(), entries: IndexVec::new() }
    }
}
