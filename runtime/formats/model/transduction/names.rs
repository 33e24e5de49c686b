//! The atoms and functors of the facts that a transduction grammar becomes.

use super::production::Order;

/// A line that only says what the file is.
pub(super) const MARK: &str = "%transduction";

/// The functor of the nonterminal that stands for the second half of a long production of an LTG.
pub(super) const THEN: &str = "then";

/// The atom for each order and side of the biterminal, or of the preterminal: whether it is first.
pub(super) const WAYS: [(&str, Order, bool); 4] = [
    ("straight_left", Order::Straight, true),
    ("straight_right", Order::Straight, false),
    ("inverted_left", Order::Inverted, true),
    ("inverted_right", Order::Inverted, false),
];

/// The same for two nonterminals.
pub(super) const ORDERS: [(&str, Order); 2] =
    [("straight", Order::Straight), ("inverted", Order::Inverted)];
