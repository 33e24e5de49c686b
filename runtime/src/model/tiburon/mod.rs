//! Tiburon's tree grammars and tree transducers. Its string grammars and its tree-to-string
//! transducers are the same with rows of leaves for right sides.
//!
//! ```text
//! q
//! q.VP(AUX(does) RB(not) x0:VB) -> ne q.x0 pas # 0.5 @ 1
//! ```

mod read;
mod write;

pub(super) use read::{read, recognises};
pub(super) use write::write;

/// `tree(Label, Children)`
const TREE: &str = "tree";
/// A variable of a left side: `any`, or `any(Label)`.
const ANY: &str = "any";
/// `call(State, Path)`, where the path leads from the root of the left side to a variable.
const CALL: &str = "call";
/// To the first child, and to the next sibling.
const DOWN: &str = "down";
const RIGHT: &str = "right";

/// The comment in which a file may say what it is.
pub(super) fn header(text: &str) -> Option<&str> {
    text.lines().next().map(str::trim).filter(|line| line.starts_with("% TYPE "))
}
