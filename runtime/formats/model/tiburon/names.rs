//! The atoms and functors of the facts that a file of Tiburon becomes.

/// `tree(Label, Children)`
pub(super) const TREE: &str = "tree";

/// A variable of a left side: `any`, or `any(Label)`.
pub(super) const ANY: &str = "any";

/// `call(State, Path)`, where the path leads from the root of the left side to a variable.
pub(super) const CALL: &str = "call";

/// To the first child, and to the next sibling.
pub(super) const DOWN: &str = "down";

pub(super) const RIGHT: &str = "right";
