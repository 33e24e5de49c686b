//! A language model with the settings of the search, and the way from a forest to its best derivations.

use super::cube::Cubes;
use super::distinct::Lists;
use super::hypergraph::Hypergraph;
use crate::core::derivation::Derivation;
use crate::core::error::Error;
use crate::core::interrupt;
use crate::core::language_model::LanguageModel;
use crate::core::semiring::Viterbi;
use crate::engine::decode::output::Outputs;
use crate::engine::decode::ranking::Ranking;
use crate::engine::forest::{Forest, unfold};

/// A language model that weighs the string which a derivation spells, for [`Parser::rescored`](crate::Parser::rescored).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rescoring {
    /// The model.
    pub model: LanguageModel,
    /// The power that its probabilities are raised to. It starts as 1.
    pub weight: f64,
    /// How many ways to derive an item are tried. It starts as 100, and `usize::MAX` makes the search exact.
    pub pop_limit: usize,
}

impl Rescoring {
    /// A model with the usual settings.
    pub fn new(model: LanguageModel) -> Rescoring {
        Rescoring { model, weight: 1.0, pop_limit: 100 }
    }

    /// Refuses settings that are out of range, and rules that spell no string.
    #[doc(hidden)]
    pub fn check(&self, program: &sorites_ir::Program) -> Result<(), Error> {
        Err(Error::Setting(match () {
            () if program.rescored.is_none() => {
                "a language model needs rules with a `rescore` line, which says what their words are"
            }
            () if !self.weight.is_finite() => "the weight of a language model must be finite",
            () if self.pop_limit == 0 => "the pop limit must be at least 1",
            () => return Ok(()),
        }))
    }

    pub(crate) fn k_best(
        &self,
        forest: &mut Forest<Viterbi>,
        k: usize,
    ) -> Result<Vec<Derivation>, Error> {
        let Some(goal) = forest.goal()? else { return Ok(Vec::new()) };
        let graph = Hypergraph::new(forest, goal)?;
        let cubes = Cubes::new(&graph, &self.model, self.weight, self.pop_limit)?;
        if cubes.has_pruned {
            forest.input.note_pruned();
        }
        let whole = cubes.hypotheses.last_key().expect("the goal has a hypothesis");
        let outputs = Outputs::new(forest.ground, forest.input);
        let (mut lists, mut silent, mut found) =
            (Lists::new(&cubes), Ranking::new(forest, 1), Vec::new());
        while found.len() < k
            && let Some(log_weight) = lists.get((whole, found.len())).map(|it| it.score)
        {
            interrupt::check()?;
            // The derivations of the nodes that are still to come, with the next one last.
            let mut pending = vec![(whole, found.len())];
            let steps = unfold(goal, |item, place| {
                if place > 0 && !graph.has(silent.forest, item) {
                    return silent.edges(item).first().map(|it| it.edge.clone());
                }
                let entry = lists.get(pending.pop()?)?;
                let choices = cubes.choices(entry.candidate).iter().copied();
                pending.extend(choices.zip(entry.ranks.iter().copied()).rev());
                graph.edges[cubes.candidates[entry.candidate].edge].original.clone()
            });
            found.push(Derivation { log_weight, ..outputs.present(silent.forest, &steps) });
        }
        Ok(found)
    }
}
