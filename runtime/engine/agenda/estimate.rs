//! Works out the `estimate` of an item, from the tables and the part of the chart that is complete.

use sorites_ir::agenda::Factor;

use super::hypergraph::Hypergraph;
use super::pass::Pass;
use super::row::{Cells, Row};
use super::site::Site;
use crate::core::semiring::Semiring;

/// What a factor comes to, given the value of its item.
#[inline(always)]
pub(super) fn raised<S: Semiring>(factor: &Factor, value: &S) -> S {
    S::SCORE.filter(|_| factor.is_root).map_or_else(|| value.clone(), |score| (score.root)(value))
}

/// The estimates for the items of one site.
#[derive(Clone, Debug, Default)]
pub(super) struct Estimator {
    /// The numbers of the estimates that are for its store.
    estimates: Vec<usize>,
    /// The rows of their factors, end to end.
    rows: Vec<Row>,
}

impl Estimator {
    pub fn move_to<S>(&mut self, pass: &Pass<S>, sites: &Hypergraph, site: Site) {
        self.estimates.clear();
        self.rows.clear();
        let estimates = pass.plan.estimates.iter().enumerate();
        for (number, estimate) in estimates.filter(|it| it.1.store == sites.store(site)) {
            self.estimates.push(number);
            self.rows.extend(estimate.factors.iter().map(|factor| {
                let found = sites.project(
                    factor,
                    &sites.key(site),
                    pass.plan.stores[estimate.store].positions,
                );
                found.map_or(Row::EMPTY, |found| sites[found].all)
            }));
        }
    }

    /// It is one for a relation that has no `estimate` rule.
    pub fn estimate<S: Semiring>(&self, pass: &Pass<S>, cells: &Cells<S>, label: u32) -> S {
        let (mut sum, mut rows) =
            (if self.estimates.is_empty() { S::one() } else { S::zero() }, &self.rows[..]);
        for &number in &self.estimates {
            let (factors, own) = (&pass.plan.estimates[number].factors, rows);
            rows = &rows[factors.len()..];
            for (labels, source) in pass.tables.estimates[number].get(label) {
                let weight = pass.weights.values.entries[*source as usize].clone();
                let mut factors = factors.iter().zip(own).zip(labels);
                let product = factors.try_fold(weight, |so_far, ((factor, row), &label)| {
                    Some(
                        so_far
                            .times(&raised(factor, &cells.values[row.find(&cells.labels, label)?])),
                    )
                });
                sum = product.map(|product| sum.plus(&product)).unwrap_or(sum);
            }
        }
        sum
    }
}
