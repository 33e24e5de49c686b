//! A derivation as a flat list, so that no depth can overflow the stack.

use super::explore::{Edge, Forest};
use crate::core::items::ItemId;
use crate::core::semiring::Semiring;

/// An item of a derivation. The steps of its premises follow it, in order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Inference {
    pub item: ItemId,
    /// The rule that derives it, unless it is a leaf.
    pub rule: Option<u32>,
    pub premises: u32,
}

/// The derivation of `root` in which `choose`, given an item and its place in the list, gives its
/// edge.
pub(crate) fn unfold(
    root: ItemId,
    mut choose: impl FnMut(ItemId, usize) -> Option<Edge>,
) -> Vec<Inference> {
    let (mut steps, mut pending) = (Vec::new(), vec![root]);
    while let Some(item) = pending.pop() {
        let edge = choose(item, steps.len());
        let premises = edge.as_ref().map_or(&[][..], |edge| &edge.premises);
        steps.push(Inference {
            item,
            rule: edge.as_ref().map(|edge| edge.rule as u32),
            premises: premises.len() as u32,
        });
        pending.extend(premises.iter().rev());
    }
    steps
}

impl<S: Semiring> Forest<'_, S> {
    /// The logarithm of a derivation's weight. It is added up in one fixed order, so that it is the
    /// same to the bit whichever engine found the derivation.
    pub fn log_weight(&self, steps: &[Inference]) -> f64 {
        let weight = |step: &Inference| match step.rule {
            Some(rule) => self.ground.program.rules[rule as usize].weight.ln(),
            None => self
                .arc_log_weight(step.item)
                .or_else(|| self.solved.computed_log_weight(step.item))
                .unwrap_or_else(|| self.ground.parameters.log_weight(step.item)),
        };
        steps.iter().fold(0.0, |so_far, step| so_far + weight(step))
    }

    /// The logarithm of an item's weight, if it is an axiom that has one.
    fn arc_log_weight(&self, item: ItemId) -> Option<f64> {
        let (relation, arguments) = self.item(item);
        if let Some(place) = self.ground.program.scored_place(relation) {
            return Some(self.input.scores[place].log_weight(arguments));
        }
        let weights = self.input.best_weights.as_ref()?;
        let mut tapes = self.ground.program.tapes.iter().zip(&self.input.sentences);
        let (tape, sentence) =
            tapes.find(|(tape, _)| [tape.token, tape.end].contains(&relation))?;
        let axioms = if relation == tape.token { &sentence.tokens } else { &sentence.ends };
        Some(weights[axioms[sentence.find(arguments)].number as usize].ln())
    }
}
