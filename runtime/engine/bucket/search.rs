//! Fills a chart by whichever search has been asked for.

use std::sync::Arc;

use super::astar;
use super::coarse_to_fine::Coarse;
use super::engine::Engine;
use super::filled::Filled;
use super::pruned::Objective;
use crate::core::error::Error;
use crate::core::input::Input;
use crate::core::semiring::{Inside, Semiring, Viterbi};
use crate::engine::ground::Ground;
use crate::engine::numeric::{FloatSemiring, MaxSum, Wanted};
use crate::engine::search::Search;
use crate::engine::weighting::Weighting;

/// Gives the weights that a coarse pass is made from.
type InsideWeights<'a> = &'a dyn Fn() -> Result<Arc<Weighting<Inside>>, Error>;

impl Engine {
    pub fn fill<'a, S: Semiring>(
        &'a self,
        ground: &'a Ground,
        (weighting, inside): (&Arc<Weighting<S>>, InsideWeights),
        input: &'a Input,
        wanted: Wanted,
    ) -> Result<Filled<'a, S>, Error> {
        let instance = self.instance(ground, weighting, input, wanted)?;
        match self.search {
            Search::AStar => {
                self.search.check_result(MaxSum::encoder::<S>().is_some())?;
                astar::fill(instance)
            }
            // A threshold of zero must keep even the items whose coarse posteriors would underflow.
            Search::CoarseToFine { threshold } if threshold > 0.0 && wanted != Wanted::AllItems => {
                match Coarse::new(self.instance(ground, &inside()?, input, wanted)?, threshold)? {
                    Some(coarse) => coarse.refine(instance),
                    None => Filled::new(instance),
                }
            }
            _ => Filled::new(instance),
        }
    }

    /// A chart whose best derivation has the classes that an objective prefers. `None` if the sums over classes diverge.
    pub fn fill_by<'a>(
        &'a self,
        objective: Objective,
        ground: &'a Ground,
        (best, inside): (&Arc<Weighting<Viterbi>>, &Arc<Weighting<Inside>>),
        input: &'a Input,
    ) -> Result<Option<Filled<'a, Viterbi>>, Error> {
        let threshold =
            if let Search::CoarseToFine { threshold } = self.search { threshold } else { 0.0 };
        let sums = || self.instance(ground, inside, input, Wanted::LikelyItems);
        let Some(coarse) = Coarse::new(sums()?, threshold)? else { return Ok(None) };
        coarse
            .decode(sums()?, self.instance(ground, best, input, Wanted::LikelyItems)?, objective)
            .map(Some)
    }
}
