//! All that the cost model knows of a model and an input.
//!
//! The numbers are rounded, so that many inputs share their sizes and a strategy is found once for them all. The
//! strategy depends on nothing else, so a result does not depend on what was parsed before it.

use rustc_hash::FxHashMap;
use sorites_ir::tensor::Plan;
use sorites_ir::{DomainId, IndexVec, TableId};

use crate::engine::tensor::derivatives::Derivatives;
use crate::engine::tensor::model::{Model, Table};

/// Counting a table's fan-outs takes a pass over it, so a sample of about this many rows stands for a larger one.
const SAMPLE: usize = 1 << 12;
/// All domains of up to this size are alike.
const FEW: usize = 4;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Sizes {
    /// A typical length for each sentence.
    pub lengths: Vec<i64>,
    /// The first number of each domain, and how many it has.
    pub domains: IndexVec<DomainId, (i64, i64)>,
    pub tables: IndexVec<TableId, TableSize>,
    /// If so, every store is dense and every label keeps the model's number. Copying arrays needs that.
    pub has_arrays: bool,
    pub derivatives: Derivatives,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct TableSize {
    pub rows: i64,
    /// Whether it has the weight one for all numbers, and so need not be read.
    pub is_idle: bool,
    /// For each column, about how many rows agree on all the others.
    pub fan_outs: Vec<i64>,
    /// For each column of words, about how many rows have the word of some token.
    pub rows_of_a_word: Vec<Option<i64>>,
}

impl Sizes {
    /// With no lengths yet.
    pub fn new(plan: &Plan, model: &Model, derivatives: Derivatives) -> Sizes {
        let domains: IndexVec<DomainId, _> = model
            .domains
            .iter()
            .map(|it| (rounded(it.first.into()) as i64, rounded(it.size.max(FEW) as f64) as i64))
            .collect();
        let tables = model.tables.iter().zip(&plan.tables).map(|(table, planned)| {
            let cells =
                planned.domains.iter().map(|&it| model.domains[it].size as f64).product::<f64>();
            let is_closed = planned.domains.iter().all(|&it| plan.domains[it].words.is_empty());
            TableSize {
                // Rounding the density keeps a full table full.
                rows: planned
                    .domains
                    .iter()
                    .fold(rounded(table.rows as f64 / cells.max(1.0)), |rows, &it| {
                        rows * domains[it].1 as f64
                    })
                    .ceil() as i64,
                is_idle: !planned.has_weights() && is_closed && table.rows as f64 == cells,
                fan_outs: (0..table.columns.len())
                    .map(|column| rounded(fan_out(table, column) as f64) as i64)
                    .collect(),
                rows_of_a_word: (planned.domains.iter().zip(&table.columns))
                    .map(|(&domain, column)| {
                        let has_words = plan.domains[domain].has_tokens;
                        has_words.then(|| rounded(rows_of_a_word(column)) as i64)
                    })
                    .collect(),
            }
        });

        Sizes {
            lengths: Vec::new(),
            tables: tables.collect(),
            domains,
            has_arrays: model.has_arrays,
            derivatives,
        }
    }

    /// The length that stands for this one: 8 for all up to 16, 32 for those up to 64, and so on.
    pub fn typical(length: i64) -> i64 {
        8 << ((length.max(5) - 1).ilog2() / 2 * 2 - 2)
    }
}

/// The nearest power of two, with the same sign.
fn rounded(number: f64) -> f64 {
    number.abs().log2().round().exp2().copysign(number)
}

fn fan_out(table: &Table, column: usize) -> i64 {
    let mut hashes = vec![0_u64; table.rows];
    for (_, numbers) in table.columns.iter().enumerate().filter(|it| it.0 != column) {
        hashes.iter_mut().zip(numbers).for_each(|(hash, &it)| {
            *hash = (hash.rotate_left(29) ^ it as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        });
    }
    // Sampling by the hash keeps or drops a group of rows as a whole.
    let (mut groups, limit) =
        (FxHashMap::<u64, i64>::default(), u64::MAX / (1 + table.rows / SAMPLE) as u64);
    hashes
        .into_iter()
        .filter(|&hash| hash <= limit)
        .for_each(|hash| *groups.entry(hash).or_default() += 1);
    let (rows, squares) =
        groups.values().fold((0, 0), |(rows, squares), size| (rows + size, squares + size * size));
    // A parse favours the keys that have many rows, but less than a draw of one row does. This lies between the two means.
    if rows == 0 {
        table.rows as i64
    } else {
        (squares as f64 / groups.len() as f64).sqrt().round() as i64
    }
}

/// A word is taken to be as frequent in the input as it is in the column. So this is the mean, over the rows, of the
/// number of rows that have the same word.
fn rows_of_a_word(column: &[i32]) -> f64 {
    let (step, mut counts) = (1 + column.len() / SAMPLE, FxHashMap::<i32, usize>::default());
    let sample = column.iter().step_by(step);
    sample.clone().for_each(|&word| *counts.entry(word).or_default() += 1);
    let others = counts.values().map(|count| count * (count - 1) * step).sum::<usize>();
    1.0 + others as f64 / sample.len().max(1) as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_within_a_factor_of_four_are_alike() {
        assert_eq!(
            [0, 16, 17, 64, 65, 256, 257].map(Sizes::typical),
            [8, 8, 32, 32, 128, 128, 512]
        );
    }

    /// By hand, six of the eight rows are among six with one word, and two are alone: (6 * 6 + 2 * 1) / 8.
    #[test]
    fn a_frequent_word_counts_once_for_each_of_its_rows() {
        assert_eq!(rows_of_a_word(&[7, 7, 1, 7, 7, 2, 7, 7]), 4.75);
    }
}
