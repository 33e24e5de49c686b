//! Chooses the items of a bucket that go on.

use sorites_ir::Beam;
use sorites_ir::agenda::Plan;

use super::estimate::Estimator;
use super::hypergraph::Hypergraph;
use super::pass::Pass;
use super::row::{Cells, Row};
use super::site::{BucketId, Site};
use super::sites::Sites;
use crate::core::semiring::Semiring;
use crate::core::sorting;

/// The fields are those of [`Search::Beam`](crate::Search::Beam).
#[derive(Clone, Copy)]
pub(super) struct Width {
    pub count: usize,
    pub threshold: f64,
}

#[derive(Clone, Copy)]
pub(super) enum Pruning<'a> {
    None,
    /// By the values of a semiring that has a score.
    Beam(Width),
    /// As in another chart of the same input, for a semiring that has none.
    Like(Outline<'a>),
}

/// A chart without its values.
#[derive(Clone, Copy)]
pub(super) struct Outline<'a> {
    pub sites: &'a Hypergraph,
    pub labels: &'a [u32],
}

/// Whether a beam prunes the site that has these positions.
pub(super) fn prunes(beam: &Beam, position: impl Fn(usize) -> i64) -> bool {
    beam.conditions.iter().all(|(sum, how)| how.holds(sum.evaluate(|at| position(at.0)).cmp(&0)))
}

/// Sorts the pruned sites of a bucket into those that compete.
fn contests<'a>(plan: &Plan, sites: &Sites, pruned: &'a mut [Site]) -> Vec<&'a [Site]> {
    let named = |site| {
        let places = plan.stores[sites.store(site)].beam.iter().flat_map(|beam| &beam.positions);
        places.map(move |&at| sites.position(site, at))
    };
    let order = |&a: &Site, &b: &Site| {
        sites.store(a).cmp(&sites.store(b)).then_with(|| named(a).cmp(named(b)))
    };
    sorting::sort_by(pruned, order);
    pruned.chunk_by(|a, b| order(a, b).is_eq()).collect()
}

/// Integers in the order of the merits of some items.
#[derive(Debug, Default)]
pub(super) struct Ranks {
    pub all: Vec<i64>,
    shuffled: Vec<i64>,
}

#[inline(always)]
fn rank<S: Semiring>(merit: &S) -> i64 {
    let score = S::SCORE.expect("a semiring with no score follows another's beam");
    let bits = (score.rank)(merit).to_bits() as i64;
    bits ^ ((bits >> 63) & i64::MAX)
}

/// The least rank that is kept, and how many more may have just that.
pub(super) struct Cutoff {
    floor: i64,
    ties: usize,
}

impl Cutoff {
    pub fn new<S: Semiring>(
        merits: &[S],
        Width { count, threshold }: Width,
        ranks: &mut Ranks,
    ) -> Cutoff {
        ranks.all.clear();
        ranks.all.extend(merits.iter().map(rank));
        let mut floor = rank(&S::zero()) + 1;
        if threshold > 0.0
            && let Some((best, _)) = merits.iter().zip(&ranks.all).max_by_key(|it| it.1)
        {
            floor = floor.max(rank(&best.times(&S::from_weight(threshold))));
        }
        if merits.len() > count {
            ranks.shuffled.clone_from(&ranks.all);
            let (_, &mut last, better) = ranks.shuffled.select_nth_unstable(merits.len() - count);
            if last >= floor {
                return Cutoff {
                    floor: last,
                    ties: count - better.iter().filter(|&&it| it > last).count(),
                };
            }
        }
        Cutoff { floor, ties: usize::MAX }
    }

    /// Whether the next item is kept.
    #[inline(always)]
    pub fn admits(&mut self, rank: i64) -> bool {
        let is_tied = (rank == self.floor) & (self.ties > 0);
        self.ties -= usize::from(is_tied);
        (rank > self.floor) | is_tied
    }
}

#[derive(Debug, Default)]
pub(super) struct Pruner {
    sites: Vec<Site>,
    pub ranks: Ranks,
    estimator: Estimator,
}

impl Pruner {
    /// Sets the rows that the sites of a bucket keep, and says whether any item was dropped.
    ///
    /// `before` are their rows after an earlier turn. What has gone on once stays, so that the
    /// chart only ever grows.
    pub fn prune<S: Semiring>(
        &mut self,
        pass: &Pass<S>,
        pruning: Pruning,
        sites: &mut Hypergraph,
        cells: &mut Cells<S>,
        bucket: BucketId,
        before: &[[Row; 2]],
    ) -> bool {
        if matches!(pruning, Pruning::None) {
            return false;
        }
        let mut pruned = std::mem::take(&mut self.sites);
        pruned.clone_from(&sites.queue[bucket].sites);
        pruned.retain(|&site| {
            let beam = pass.plan.stores[sites.store(site)].beam.as_ref();
            beam.is_some_and(|beam| prunes(beam, |at| sites.position(site, at)))
        });
        if let Pruning::Like(Outline { sites: guide, labels }) = pruning {
            for &site in &pruned {
                let twin = guide.lookup(sites.store(site), sites.key(site));
                let kept = twin.map_or(Row::EMPTY, |twin| guide[twin].kept);
                sites[site].kept =
                    cells.select(sites[site].all, |_, label| kept.find(labels, label).is_some());
            }
        } else if let Pruning::Beam(width) = pruning {
            for rivals in contests(pass.plan, sites, &mut pruned) {
                self.compete(pass, sites, cells, rivals, width, before);
            }
        }
        self.sites = pruned;
        self.sites.iter().any(|&site| sites[site].kept != sites[site].all)
    }

    fn compete<S: Semiring>(
        &mut self,
        pass: &Pass<S>,
        sites: &mut Hypergraph,
        cells: &mut Cells<S>,
        rivals: &[Site],
        width: Width,
        before: &[[Row; 2]],
    ) {
        let mut merits = Vec::new();
        for &site in rivals {
            self.estimator.move_to(pass, sites, site);
            merits.extend(sites[site].all.cells().map(|cell| {
                cells.values[cell].times(&self.estimator.estimate(pass, cells, cells.labels[cell]))
            }));
        }
        let mut cutoff = Cutoff::new(&merits, width, &mut self.ranks);
        let mut ranks = self.ranks.all.iter();
        for &site in rivals {
            let earlier = before.get(sites[site].place as usize).map_or(Row::EMPTY, |rows| rows[1]);
            sites[site].kept = cells.select(sites[site].all, |labels, label| {
                ranks.next().is_some_and(|&rank| cutoff.admits(rank))
                    || earlier.find(labels, label).is_some()
            });
        }
    }
}
