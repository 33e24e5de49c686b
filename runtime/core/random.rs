//! Seeded random numbers, which are the same on every machine.

use rand_pcg::Pcg64;
use rand_pcg::rand_core::{Rng, SeedableRng};

pub(crate) struct Random(Pcg64);

impl Random {
    /// One of the independent streams of a seed.
    pub fn new(seed: u64, stream: u64) -> Random {
        Random(Pcg64::seed_from_u64(Pcg64::seed_from_u64(seed).next_u64().wrapping_add(stream)))
    }

    /// A number above zero and at most one.
    pub fn uniform(&mut self) -> f64 {
        ((self.0.next_u64() >> 11) + 1) as f64 / (1_u64 << 53) as f64
    }
}
