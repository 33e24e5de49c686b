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
use crate::engine::numeric::scale;

/// The exponent of a candidate that has had no edge.
const UNSET: i64 = i64::MIN;

/// A value times two to some power. If that takes a value out of range, the processor's flag says so.
#[inline(always)]
pub(super) fn shifted<S: Semiring>(value: &S, power: i64) -> S {
    match power {
        -1000..=1000 => value.times(&S::from_weight(f64::from_bits(((1023 + power) as u64) << 52))),
        _ if value.is_zero() => S::zero(),
        _ => value.times(&scale::power_of_two(power)),
    }
}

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

    /// Shifts the sums of some candidates to one exponent, and returns that. Each has `size` sums, not all zero.
    ///
    /// The exponent is even, so that an estimate can take a square root.
    #[inline(never)]
    pub fn level<S: Semiring>(&self, candidates: &[u32], size: usize, sums: &mut [S]) -> i64 {
        let rows =
            || candidates.iter().map(|&it| (it as usize..it as usize + size, self.0[it as usize]));
        let sizes = rows().map(|(row, own)| {
            own + scale::exponent(sums[row].iter().map(scale::size).fold(0.0, f64::max))
        });
        let common = sizes.max().unwrap_or(0) & !1;
        for (row, own) in rows() {
            sums[row].iter_mut().for_each(|sum| *sum = shifted(sum, own - common));
        }
        common
    }
}
