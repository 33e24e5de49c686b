//! All that a pass over the chart reads, forwards or backwards.

use super::code::BucketParser;
use sorites_ir::StepId;
use std::borrow::Cow;

use sorites_ir::bucket::Plan;

use super::code::{Frame, Runs};
use super::labels::Labels;
use super::table::Table;
use super::weights::{Weighted, Weights};
use crate::core::input::Input;
use crate::engine::tables::TableValues;

/// All that a pass over the chart reads.
pub(super) struct Pass<'a, S: Clone> {
    pub parser: &'a BucketParser,
    pub plan: &'a Plan,
    pub labels: &'a Labels,
    pub weights: &'a Weights<S>,
    pub input: &'a Input,
    /// The values of the input's arcs and spans.
    pub scores: Vec<Cow<'a, [S]>>,
}

impl<S: Clone> Pass<'_, S> {
    pub fn table(&self, step: StepId) -> &Weighted<S> {
        &self.weights.tables[self.plan.steps[step].table]
    }

    /// The table of a step with no premises, and the values of its entries.
    pub fn lexical(&self, step: StepId) -> (&Table, &TableValues<S>) {
        (&self.table(step).table, &self.weights.values)
    }

    /// Replaces `runs` by those of a step with premises in the chart.
    pub fn enumerate(&self, step: StepId, frame: &Frame, runs: &mut Runs) {
        runs.0.clear();
        self.parser.loops.runs(step, frame, runs);
    }
}
