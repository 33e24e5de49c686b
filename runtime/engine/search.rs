//! How much of a chart is built.

use std::path::Path;

use sorites_ir::{Aggregator, Role};

use crate::core::error::{Error, Warning};
use crate::engine::ground::Ground;

/// How much of the chart a parser builds.
///
/// [`Algorithm::with_search`](crate::Algorithm::with_search) takes it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Search {
    /// Every item.
    #[default]
    Exhaustive,
    /// Only the best items of each bucket go on, by their weights times any `estimate`. Derivations
    /// may be lost: see [`Input::was_pruned`](crate::Input::was_pruned).
    Beam {
        /// The most items that go on.
        count: usize,
        /// An item goes on only if it weighs at least this part of the best, from 0 to 1.
        threshold: f64,
    },
    /// Knuth's algorithm: items from the heaviest, until the goal is reached. It finds the best
    /// derivation and no other result, and needs every weight to be at most one.
    BestFirst,
    /// The same, by weight times `estimate`. The result is exact if no estimate is too low. Rules that have no
    /// `estimate` and suit the bucket engine get theirs from a pass in low precision.
    AStar,
    /// A first pass treats all the labels of a class alike, as the `coarsen` line says or else by their names. Only its
    /// likely items are then derived with their own labels. Derivations may be lost, as with a beam.
    CoarseToFine {
        /// The least posterior of an item that goes on, from 0 to 1. It is lowered where it leaves no parse.
        threshold: f64,
    },
}

impl Search {
    /// Coarse-to-fine search with the threshold that suits a latent grammar.
    pub const COARSE_TO_FINE: Search = Search::CoarseToFine { threshold: 1e-3 };

    /// What a checkpoint records, and a message says, of the search.
    pub(crate) fn description(self) -> String {
        match self {
            Search::Exhaustive => "exhaustive search".into(),
            Search::Beam { count, threshold: 0.0 } => format!("a beam of {count}"),
            Search::Beam { count: usize::MAX, threshold } => format!("a threshold of {threshold}"),
            Search::Beam { count, threshold } => {
                format!("a beam of {count} with a threshold of {threshold}")
            }
            Search::BestFirst => "best-first search".into(),
            Search::AStar => "A* search".into(),
            Search::CoarseToFine { threshold } => {
                format!("coarse-to-fine search with a threshold of {threshold}")
            }
        }
    }

    /// Warns if a checkpoint records another search. The first versions record none.
    pub(crate) fn compare(self, saved: Option<&str>, checkpoint: &Path) -> Option<Warning> {
        let own = self.description();
        let saved = saved.filter(|&saved| saved != own)?;
        let message = format!(
            "it was made under {saved}, and training goes on under {own}, so the result is not that of an unbroken run"
        );
        Some(Warning::about(checkpoint, &message))
    }

    pub(crate) fn is_best_first(self) -> bool {
        matches!(self, Search::BestFirst | Search::AStar)
    }

    pub(crate) fn uses_estimates(self) -> bool {
        matches!(self, Search::Beam { .. } | Search::AStar)
    }

    /// Refuses to find something that this search would get wrong.
    #[doc(hidden)]
    pub fn check_result(self, is_best_only: bool) -> Result<(), Error> {
        match self.is_best_first() && !is_best_only {
            true => Err(Error::Search(
                "best-first search stops at the best derivation, so it can give no sum, count or list; it goes with the viterbi, tropical and boolean semirings".into(),
            )),
            false => Ok(()),
        }
    }

    /// Refuses weights under which an item could be finished too early.
    pub(crate) fn check_weights(self, ground: &Ground) -> Result<(), Error> {
        if !self.is_best_first() {
            return Ok(());
        }
        let (program, parameters) = (&ground.program, &ground.parameters);
        let used = program.below([program.goal]);
        let mut facts = parameters
            .iter()
            .map(|(item, relation, it)| (relation, it, parameters.weights[item.index()]));
        if let Some((relation, arguments, weight)) =
            facts.find(|(relation, _, weight)| *weight > 1.0 && used.contains(relation))
        {
            let fact =
                ground.terms.symbols().show_item(&program.relation(relation).name, arguments);
            return Err(too_heavy(&match program.aggregator {
                Aggregator::Sum => format!("{fact} weighs {weight}"),
                Aggregator::Max => format!("{fact} has a positive score"),
                Aggregator::Min => format!("{fact} has a negative cost"),
            }));
        }
        let rules = program.rules_for(Role::Model).chain(program.rules_for(Role::Chart));
        let mut rules = rules.map(|(_, rule)| rule).filter(|it| used.contains(&it.head.relation));
        rules.find(|rule| rule.weight.ln() > 0.0).map_or(Ok(()), |rule| {
            let head = &program.relation(rule.head.relation).name;
            Err(too_heavy(&format!("a rule for `{head}` has the constant {}", rule.weight)))
        })
    }
}

pub(crate) fn too_heavy(culprit: &str) -> Error {
    Error::Search(format!(
        "best-first search needs every weight to be at most 1, or an item could improve after its turn; but {culprit}"
    ))
}
