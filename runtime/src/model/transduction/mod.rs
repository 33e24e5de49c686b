//! Transduction grammars in the notation of the papers.
//!
//! The forms of its productions tell what kind a grammar is, and so which facts it becomes.

mod production;
mod read;
mod write;

use production::Order;
pub(super) use read::{read, recognises};
pub(super) use write::{check, write};

/// A line that only says what the file is.
const MARK: &str = "%transduction";

/// The functor of the nonterminal that stands for the second half of a long production of an LTG.
const THEN: &str = "then";

/// The atom for each order and side of the biterminal, or of the preterminal: whether it is first.
const WAYS: [(&str, Order, bool); 4] = [
    ("straight_left", Order::Straight, true),
    ("straight_right", Order::Straight, false),
    ("inverted_left", Order::Inverted, true),
    ("inverted_right", Order::Inverted, false),
];

/// The same for two nonterminals.
const ORDERS: [(&str, Order); 2] = [("straight", Order::Straight), ("inverted", Order::Inverted)];
