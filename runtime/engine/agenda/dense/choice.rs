//! Chooses the candidates of a bucket that become sites.
//!
//! Whether one is kept cannot be predicted. The loops here therefore write first and then count what they
//! have written or not, with no branch.

use super::candidates::Candidates;
use super::merits::Merits;
use crate::core::semiring::Semiring;
use crate::core::sorting;
use crate::engine::agenda::beam::{self, Cutoff, Ranks, Width};
use crate::engine::agenda::pass::Pass;
use crate::engine::agenda::queue::Bucket;
use crate::engine::agenda::row::Cells;
use crate::engine::agenda::sites::Sites;
use sorites_ir::StoreId;

pub(super) struct Choice<S> {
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
    pub fn start(&mut self, pass: &Pass<S>, bucket: &Bucket, sums: &mut [S]) -> usize {
        let (size, runs) = (pass.tables.sizes[bucket.store], &bucket.candidates);
        self.chosen.resize(runs.iter().map(|run| run.len()).sum(), 0);
        let (chosen, mut kept, mut items) = (&mut self.chosen[..], 0, 0);
        for run in runs {
            let sums = &mut sums[run.start as usize..run.end as usize];
            if pass.plan.stores[bucket.store].boolean {
                sums.iter_mut().filter(|sum| !sum.is_zero()).for_each(|sum| *sum = S::one());
            }
            let count = |sums: &[S]| sums.iter().filter(|sum| !sum.is_zero()).count();
            let mut keep = |candidate: u32, own: usize| {
                chosen[kept] = candidate;
                (kept, items) = (kept + usize::from(own > 0), items + own);
            };
            match size {
                1 => sums
                    .iter()
                    .zip(run.clone())
                    .for_each(|(sum, it)| keep(it, usize::from(!sum.is_zero()))),
                _ => sums
                    .chunks(size)
                    .zip(run.clone().step_by(size))
                    .for_each(|(row, it)| keep(it, count(row))),
            }
        }
        self.chosen.truncate(kept);
        items
    }

    /// Narrows the choice to those that are within the beam, and says whether it dropped any.
    #[inline(never)]
    pub fn narrow(
        &mut self,
        pass: &Pass<S>,
        chart: (&Sites, &Cells<S>),
        (store, candidates, sums): (StoreId, &Candidates, &[S]),
        width: Width,
        ranks: &mut Ranks,
    ) -> bool {
        let (Choice { chosen, rivals, merits }, planned) = (self, &pass.plan.stores[store]);
        let (all, Some(beam)) = (chosen.len(), &planned.beam) else { return false };
        let position = |candidate, at| candidates.key(candidate).get(at, planned.positions);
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
            let merits = merits.of(pass, chart, (store, candidates, sums), rivals);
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
