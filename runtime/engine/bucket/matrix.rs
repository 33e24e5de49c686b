//! A table with one premise as a dense matrix, for the steps of a chain.

use super::cells::CHUNK;
use super::table::Table;
use crate::core::semiring::Semiring;
use crate::engine::tables::Label;

/// A matrix pays once it has this many heads, and this part of its places are filled.
const MIN_HEADS: usize = 6;

const MIN_DENSITY: f64 = 0.2;

/// A table with one premise, as a row of weights for each label of that.
#[derive(Debug)]
pub(super) struct Matrix<S> {
    pub premises: Vec<Label>,
    pub heads: Vec<Label>,
    /// Each row is padded with zeros to whole chunks.
    pub weights: Vec<S>,
}

/// The rows of a matrix whose premises are not zero, and the sums of those rows.
#[derive(Debug)]
pub(super) struct Scratch<S> {
    /// Where each starts, and the value of its premise.
    pub rows: Vec<(usize, S)>,
    pub sums: Vec<S>,
}

impl<S> Default for Scratch<S> {
    fn default() -> Self {
        Scratch { rows: Vec::new(), sums: Vec::new() }
    }
}

impl<S: Semiring> Matrix<S> {
    pub fn new(table: &Table, weights: &[S]) -> Option<Self> {
        let mut heads = table.heads.to_vec();
        heads.sort_unstable();
        heads.dedup();
        let (places, stride) =
            (table.groups.len() * heads.len(), heads.len().next_multiple_of(CHUNK));
        if table.premises.len() != 1
            || heads.len() < MIN_HEADS
            || (weights.len() as f64) < MIN_DENSITY * places as f64
        {
            return None;
        }
        let mut padded = vec![S::zero(); table.groups.len() * stride];
        for (group, row) in table.groups.iter().zip(padded.chunks_mut(stride)) {
            for entry in group.entries() {
                let sum = &mut row[heads.partition_point(|&head| head < table.heads[entry])];
                *sum = sum.plus(&weights[entry]);
            }
        }
        let premises = table.groups.iter().map(|group| group.premises[0]).collect();
        Some(Matrix { premises, heads, weights: padded })
    }
}
