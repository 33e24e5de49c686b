//! The positions of a site in one integer, which is quick to hash and to compare.

use sorites_ir::agenda::Plan;

use super::directory::Positions;
use crate::engine::scratch::with_zeros;

/// Some positions in 64 bits, with the first in the lowest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Key(pub u64);

impl Key {
    /// How many bits each of `count` positions has.
    #[inline(always)]
    pub fn width(count: usize) -> usize {
        match count {
            0..=2 => 32,
            3..=4 => 16,
            _ => 64 / count,
        }
    }

    #[inline(always)]
    pub fn new(positions: Positions, count: usize) -> Key {
        let field = |at: usize| (positions.get(at, count) as u64) << (at * Key::width(count));
        Key(match count {
            0..=2 => field(0) | field(1),
            3..=4 => field(0) | field(1) | field(2) | field(3),
            _ => (0..count).fold(0, |bits, at| bits | field(at)),
        })
    }

    /// One of its `count` positions.
    #[inline(always)]
    pub fn get(self, at: usize, count: usize) -> i64 {
        let width = Key::width(count);
        (self.0 >> (at * width) & ((1 << width) - 1)) as i64
    }

    /// All its `count` positions.
    #[inline(always)]
    pub fn positions(self, count: usize) -> Positions {
        match count {
            0..=2 => Positions::new(&[0, 1].map(|at| self.get(at, 2))),
            3..=4 => Positions::new(&[0, 1, 2, 3].map(|at| self.get(at, 4))),
            _ => with_zeros(count, |all| {
                all.iter_mut().enumerate().for_each(|(at, it)| *it = self.get(at, count));
                Positions::new(all)
            }),
        }
    }
}

/// Whether the positions of every site fit a key, where no sentence is longer than this.
pub(super) fn has_room(plan: &Plan, longest: i64) -> bool {
    plan.stores.iter().all(|store| longest >> Key::width(store.positions) == 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_greatest_positions_that_fit_come_back() {
        for (count, greatest) in [(1, 4_294_967_295), (2, 70_000), (3, 65_535), (6, 1023)] {
            let positions = Vec::from_iter((0..count).map(|at| greatest - at as i64));
            let key = Key::new(Positions::new(&positions), count);
            assert_eq!(Vec::from_iter((0..count).map(|at| key.get(at, count))), positions);
            assert_eq!(key.positions(count), Positions::new(&positions));
        }
    }
}
