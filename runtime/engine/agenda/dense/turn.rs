//! The candidates of the bucket whose turn it is, copied into arrays of their own.

use sorites_ir::StoreId;

use super::candidates::Candidates;
use super::rescaling::Exponents;
use crate::core::semiring::Semiring;
use crate::engine::agenda::key::Key;
use crate::engine::agenda::queue::Bucket;
use crate::engine::numeric::scale::{self, shifted};

pub(super) struct Turn<S> {
    pub store: StoreId,
    /// How many labels that has.
    pub labels: usize,
    pub keys: Vec<Key>,
    /// For each key and label.
    pub sums: Vec<S>,
    /// For each key, where floats are rescaled.
    pub exponents: Option<Vec<i64>>,
    /// The numbers that the first have among all [`Candidates`]. Any others come from a stencil.
    pub numbers: Vec<u32>,
}

impl<S> Default for Turn<S> {
    fn default() -> Self {
        Turn {
            store: StoreId::default(),
            labels: 0,
            keys: vec![],
            sums: vec![],
            exponents: None,
            numbers: vec![],
        }
    }
}

impl<S: Semiring> Turn<S> {
    /// Takes the candidates that wait in a bucket, which each have this many `labels`.
    #[inline(never)]
    pub fn start(
        &mut self,
        (bucket, labels): (&Bucket, usize),
        (candidates, sums): (&Candidates, &[S]),
        exponents: Option<&Exponents>,
    ) {
        (self.store, self.labels) = (bucket.store, labels);
        self.numbers.clear();
        self.sums.clear();
        for run in &bucket.candidates {
            match labels {
                1 => self.numbers.extend(run.clone()),
                _ => self.numbers.extend(run.clone().step_by(labels)),
            }
            self.sums.extend_from_slice(&sums[run.start as usize..run.end as usize]);
        }
        self.keys.clear();
        self.keys.extend(self.numbers.iter().map(|&number| candidates.key(number)));
        let mut own = self.exponents.take().unwrap_or_default();
        self.exponents = exponents.map(|all| {
            own.clear();
            own.extend(self.numbers.iter().map(|&number| all.of(number)));
            own
        });
    }

    /// The sums of the candidate at some place.
    #[inline(always)]
    pub fn row(&self, place: u32) -> &[S] {
        &self.sums[place as usize * self.labels..][..self.labels]
    }

    /// Shifts all sums to one exponent, and returns that. It is even, so that an estimate can take a square root.
    #[inline(never)]
    pub fn level(&mut self) -> i64 {
        let Some(exponents) = &self.exponents else { return 0 };
        let sizes = self.sums.chunks(self.labels).zip(exponents).filter_map(|(row, own)| {
            let largest = row.iter().map(scale::size).fold(0.0, f64::max);
            (largest > 0.0).then(|| own + scale::exponent(largest))
        });
        let common = sizes.max().unwrap_or(0) & !1;
        for (row, own) in self.sums.chunks_mut(self.labels).zip(exponents) {
            row.iter_mut().for_each(|sum| *sum = shifted(sum, own - common));
        }
        common
    }
}
