//! Chooses the candidates of a bucket that become sites.
//!
//! Whether a beam keeps one cannot be predicted. So each is first written and then counted or not, with no branch.

use super::merits::Merits;
use super::turn::Turn;
use crate::core::semiring::Semiring;
use crate::core::sorting;
use crate::engine::agenda::beam::{self, Cutoff, Ranks, Width};
use crate::engine::agenda::pass::Pass;
use crate::engine::agenda::row::Cells;
use crate::engine::agenda::sites::Sites;

pub(super) struct Choice<S> {
    /// By their places in the turn.
    pub chosen: Vec<u32>,
    rivals: Vec<u32>,
    pub merits: Merits<S>,
}

impl<S> Default for Choice<S> {
    fn default() -> Self {
        Choice { chosen: vec![], rivals: vec![], merits: Merits::default() }
    }
}

impl<S: Semiring> Choice<S> {
    /// Chooses all that have items, and says how many items those are.
    #[inline(never)]
    pub fn start(&mut self, turn: &Turn<S>) -> usize {
        let items = turn.sums.iter().filter(|sum| !sum.is_zero()).count();
        self.chosen.clear();
        self.chosen.extend(0..turn.keys.len() as u32);
        if items < turn.sums.len() {
            self.chosen.retain(|&place| turn.row(place).iter().any(|sum| !sum.is_zero()));
        }
        items
    }

    /// Narrows the choice to those that are within the beam, and says whether it dropped any.
    #[inline(never)]
    pub fn narrow(
        &mut self,
        pass: &Pass<S>,
        chart: (&Sites, &Cells<S>),
        turn: &Turn<S>,
        width: Width,
        ranks: &mut Ranks,
    ) -> bool {
        let (Choice { chosen, rivals, merits }, planned) = (self, &pass.plan.stores[turn.store]);
        let (all, Some(beam)) = (chosen.len(), &planned.beam) else { return false };
        let position = |place: u32, at| turn.keys[place as usize].get(at, planned.positions);
        rivals.clear();
        if beam.conditions.is_empty() {
            std::mem::swap(rivals, chosen);
        } else {
            rivals.extend(chosen.extract_if(.., |it| beam::prunes(beam, |at| position(*it, at))));
        }
        let order = |a, b| {
            let named = |candidate| beam.positions.iter().map(move |&at| position(candidate, at));
            named(a).cmp(named(b))
        };
        if !beam.positions.is_empty() {
            sorting::sort_numbers(rivals, &order);
        }
        let mut rest = &rivals[..];
        while let Some(&first) = rest.first() {
            let rivals;
            let is_rival = |&other: &u32| order(first, other).is_eq();
            let count =
                if beam.positions.is_empty() { rest.len() } else { rest.partition_point(is_rival) };
            (rivals, rest) = rest.split_at(count);
            let merits = merits.of(pass, chart, turn, rivals);
            let (mut cutoff, mut kept) = (Cutoff::new(merits, width, ranks), chosen.len());
            chosen.resize(kept + rivals.len(), 0);
            let room = &mut chosen[..];
            for (&candidate, &rank) in rivals.iter().zip(&ranks.all) {
                room[kept] = candidate;
                kept += usize::from(cutoff.admits(rank));
            }
            chosen.truncate(kept);
        }
        chosen.len() < all
    }
}
