//! Decides whether the floats of one pass over a chart can be trusted.
//!
//! They can if none has left its range. Every derivable item is then non-zero, and has the value
//! that `Inside` would give it.
//!
//! One exception is made, because EM drives many weights so close to zero that their products
//! underflow in nearly every sentence. An item that underflows is passed over if it can only be too
//! light to matter. [`Circumstances::lets_items_vanish`] lists what that takes.

use std::cell::{Cell, OnceCell};

use sorites_ir::{Atom, Condition, Program, Role, Rule};

use super::float::Scaled;
use super::range_flags::{self, Raised};
use super::scale;
use crate::core::input::Input;
use crate::engine::ground::Ground;

/// What has underflowed weighs less than 10⁻³⁰⁷. It is then too light to matter to a goal that
/// weighs at least this, unless its contexts add up to some 10⁹⁰.
const FAR_FROM_UNDERFLOW: f64 = 1e-200;

/// Where no weight is above one, only their number can make contexts add up to so much. In an input
/// of this many tokens it would have to grow fivefold with each, with no probability to offset that.
const MOST_TOKENS: i64 = 128;
/// An expected count is a weight times its reverse value. Where that has underflowed, the count is
/// negligible only if the weight is not huge. This leaves room for a rule to multiply several.
pub(crate) const LARGEST_ORDINARY: f64 = 1e20;

/// Which items of a chart its reader depends on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Wanted {
    /// Every one, whether or not the goal uses it.
    AllItems,
    /// Every one that the goal uses, however light, as for a forest or a list of marginals.
    UsedItems,
    /// Those with a share in the goal's value, as for derivations and expected counts.
    LikelyItems,
    /// Those that guide a search which prunes. Any that is lost is only pruned with the rest.
    Guides,
    /// Only the goal, so that a chart may forget an item once it has been used.
    Goal,
}

impl Wanted {
    /// Whether an item matters however little it adds to the goal.
    pub fn includes_light_items(self) -> bool {
        matches!(self, Wanted::AllItems | Wanted::UsedItems)
    }
}

/// The weights of a model, in whatever semiring.
pub(crate) trait ModelWeights {
    /// Whether they are probabilities, in the sense of the `normalize` lines.
    fn is_normalized(&self, ground: &Ground) -> bool;

    /// Whether no fact and no constant weighs more than [`LARGEST_ORDINARY`].
    fn are_ordinary(&self, ground: &Ground) -> bool;
}

/// What the policy knows of the chart that is to be filled.
#[derive(Clone, Copy)]
pub(crate) struct Circumstances<'a> {
    pub wanted: Wanted,
    pub input: &'a Input,
    pub weights: &'a dyn ModelWeights,
    pub ground: &'a Ground,
}

impl Circumstances<'_> {
    /// Whether an item that underflows could affect nothing but the last digits of the result.
    fn lets_items_vanish(&self) -> bool {
        self.wanted == Wanted::Guides
            || !self.wanted.includes_light_items()
                && !has_weighted_conditions(&self.ground.program)
                && !has_parameterless_cycle(&self.ground.program)
                && !self.input.is_weighted()
                && self.input.lengths.iter().sum::<i64>() <= MOST_TOKENS
                && self.weights.is_normalized(self.ground)
    }
}

/// A condition holds however light its item is, so such an item must never vanish.
fn has_weighted_conditions(program: &Program) -> bool {
    let rules = program.rules.iter().filter(|rule| !rule.weight.is_zero());
    let items = rules.flat_map(|rule| &rule.conditions).filter_map(Condition::item);
    items
        .map(|item| program.relation(item.relation))
        .any(|it| it.role == Role::Chart && !it.boolean)
}

/// Whether some relations pass weight round among themselves with no parameter, token or second item
/// to lessen it. Such a sum can diverge, however light the item that feeds it.
fn has_parameterless_cycle(program: &Program) -> bool {
    let lessens = |atom: &&Atom| {
        !program.relation(atom.relation).boolean
            && program.tapes.iter().all(|tape| tape.end != atom.relation)
    };
    let step = |rule: &Rule| match Vec::from_iter(rule.body.iter().filter(lessens))[..] {
        [only] => Some((only.relation, rule.head.relation)),
        _ => None,
    };
    let mut steps =
        Vec::from_iter(program.rules.iter().filter(|rule| !rule.weight.is_zero()).filter_map(step));
    // Taking away each step that no other leads to leaves some only if there is a cycle.
    while let Some(first) =
        steps.iter().position(|step| steps.iter().all(|other| other.1 != step.0))
    {
        steps.swap_remove(first);
    }
    !steps.is_empty()
}

/// Watches one pass in floats, on the thread that started it.
pub(crate) struct Watch<'a> {
    circumstances: Circumstances<'a>,
    /// Worked out when a value first comes near to underflow.
    lets_items_vanish: OnceCell<bool>,
    may_rescale: bool,
    is_rescaling: Cell<bool>,
}

impl<'a> Watch<'a> {
    pub(super) fn start(
        circumstances: Circumstances<'a>,
        may_rescale: bool,
        is_rescaling: bool,
    ) -> Self {
        range_flags::clear();
        Watch {
            circumstances,
            lets_items_vanish: OnceCell::new(),
            may_rescale,
            is_rescaling: Cell::new(is_rescaling),
        }
    }

    /// Whether the pass has already gone wrong, so that finishing it would be a waste.
    pub fn is_spoilt(&self) -> bool {
        match range_flags::raised() {
            Raised::Nothing => false,
            Raised::Underflow => !self.lets_items_vanish(),
            Raised::Worse => true,
        }
    }

    /// Whether the semiring allows its floats to be rescaled.
    pub fn may_rescale(&self) -> bool {
        self.may_rescale
    }

    /// Whether no float at all has left its range so far.
    pub fn is_clean(&self) -> bool {
        range_flags::raised() == Raised::Nothing
    }

    /// Whether the engine should keep its values in range by rescaling them.
    pub fn is_rescaling(&self) -> bool {
        self.is_rescaling.get()
    }

    /// Hears of the least and the largest of some new values that are not zero, and starts the
    /// rescaling if it is time to.
    pub fn observe(&self, least: f64, largest: f64) {
        let is_far = |size: f64| scale::exponent(size).abs() > scale::START;
        if self.may_rescale && (is_far(largest) || is_far(least) && !self.lets_items_vanish()) {
            self.is_rescaling.set(true);
        }
    }

    fn lets_items_vanish(&self) -> bool {
        *self.lets_items_vanish.get_or_init(|| self.circumstances.lets_items_vanish())
    }

    /// Whether a forward pass that has ended with this value of the goal can be trusted.
    pub(super) fn trusts(&self, goal: Scaled) -> bool {
        let is_heavy = goal.float > 0.0
            && (self.circumstances.wanted == Wanted::Guides
                || scale::exponent(goal.float) + goal.exponent
                    > scale::exponent(FAR_FROM_UNDERFLOW));
        range_flags::raised() == Raised::Nothing || is_heavy && !self.is_spoilt()
    }

    /// Whether a backward pass can be trusted. Where the values are rescaled to about one, a reverse
    /// value is about the item's posterior, and one that underflows is not that of a likely item.
    pub(super) fn trusts_backward(&self) -> bool {
        let Circumstances { wanted, weights, ground, .. } = self.circumstances;
        let is_harmless = self.is_rescaling()
            && wanted == Wanted::LikelyItems
            && range_flags::raised() == Raised::Underflow
            && weights.are_ordinary(ground);
        is_harmless || !self.is_spoilt()
    }
}
