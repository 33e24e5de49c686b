//! Keeps the floats of a long input in range under a beam.
//!
//! Each token makes the items lighter, and after some dozens a float cannot hold them. So from the first value that
//! is far from one, every site and every candidate has an exponent besides its floats. A candidate takes that of
//! its first edge, and later edges are shifted to fit. On a bucket's turn its candidates get one exponent, under
//! which the heaviest is about one. Their floats can then be ranked as they are.

use crate::core::semiring::Semiring;
use crate::engine::agenda::pass::Product;
use crate::engine::agenda::row::Cells;
use crate::engine::agenda::site::Edge;
use crate::engine::numeric::scale::shifted;

/// The exponent of a candidate that has had no edge.
const UNSET: i64 = i64::MIN;

/// The exponent of each candidate. It means something only while the cells are [rescaled](Cells::is_rescaled).
#[derive(Default)]
pub(super) struct Exponents(Vec<i64>);

impl Exponents {
    /// Gives all that there is so far the exponent zero. The numbers of the candidates are below `end`.
    pub fn start<S>(&mut self, cells: &mut Cells<S>, end: usize) {
        cells.exponents.resize(cells.values.len(), 0);
        self.0.clear();
        self.0.resize(end, 0);
    }

    /// Adds one product of the premises of each edge to a sum of its head.
    #[inline(never)]
    pub fn add<S: Semiring>(
        &mut self,
        Product { entry, weight }: &Product<S>,
        edges: &[Edge],
        cells: &Cells<S>,
        sums: &mut [S],
    ) {
        self.0.resize(self.0.len().max(sums.len()), UNSET);
        let (values, exponents, heads) = (&cells.values[..], &cells.exponents[..], &mut self.0[..]);
        for edge in edges {
            let [a, b] = [0, 1].map(|it| (edge.operands[it] + entry.premises[it]) as usize);
            let (own, head) = (exponents[a] + exponents[b], &mut heads[edge.head.0 as usize]);
            *head = std::hint::select_unpredictable(*head == UNSET, own, *head);
            let sum = &mut sums[(edge.head.0 + entry.head) as usize];
            *sum = sum.plus(&shifted(&values[a].times(&values[b]).times(weight), own - *head));
        }
    }

    pub fn of(&self, candidate: u32) -> i64 {
        self.0[candidate as usize]
    }
}
