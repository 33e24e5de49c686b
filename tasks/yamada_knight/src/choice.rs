//! The parameters of the model, and the rule of the transducer that each one is.
//!
//! | state | what it does with a node |
//! | --- | --- |
//! | `q` | starts, at the root |
//! | `q/NP/NN` | chooses whether to insert a word, beside an `NN` under an `NP` |
//! | `i` | writes that word |
//! | `r` | reorders the children, or goes on to the word |
//! | `t` | translates the word |

use itertools::Itertools;
use sorites_runtime::words::canonical;

/// The label of what lies above the root.
pub(crate) const TOP: &str = "TOP";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Place {
    Nowhere,
    Left,
    Right,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Choice<'a> {
    /// With the label of the root.
    Start(&'a str),
    /// From a tag to its word. Like the last, it has no alternative.
    Descend(&'a str),
    /// A parent, its children, and their new order.
    Reorder(&'a str, Vec<&'a str>, Vec<usize>),
    /// A parent and a child.
    Insert(&'a str, &'a str, Place),
    Inserted(&'a str),
    /// To a word, or to none.
    Translate(&'a str, Option<&'a str>),
}

impl Choice<'_> {
    /// In Tiburon's format.
    pub fn rule(&self) -> String {
        let state = |parent: &str, child: &str| symbol(&format!("q/{parent}/{child}"));
        match self {
            Choice::Start(root) => format!("q.x0:{} -> {}.x0", symbol(root), state(TOP, root)),
            Choice::Descend(tag) => format!("r.{}(x0:) -> t.x0", symbol(tag)),
            Choice::Reorder(parent, children, order) => {
                let left = children
                    .iter()
                    .enumerate()
                    .map(|(at, it)| format!("x{at}:{}", symbol(it)))
                    .join(" ");
                let right = order
                    .iter()
                    .map(|&at| format!("{}.x{at}", state(parent, children[at])))
                    .join(" ");
                format!("r.{}({left}) -> {right}", symbol(parent))
            }
            Choice::Insert(parent, child, place) => {
                format!(
                    "{}.x0: -> {}",
                    state(parent, child),
                    ["r.x0", "i.x0 r.x0", "r.x0 i.x0"][*place as usize]
                )
            }
            Choice::Inserted(word) => format!("i.x0: -> {}", symbol(word)),
            Choice::Translate(word, target) => {
                format!("t.{} -> {}", symbol(word), target.map_or("*e*".into(), symbol))
            }
        }
    }

    /// Its table, what is given, and what is chosen. There is none where nothing is chosen.
    pub fn row(&self) -> Option<(&'static str, String, String)> {
        Some(match self {
            Choice::Reorder(parent, children, order) if children.len() > 1 => {
                // The numbers tell apart children that have the same label.
                let order =
                    order.iter().map(|&at| format!("{}:{}", at + 1, children[at])).join(" ");
                ("reorder", format!("{parent} -> {}", children.join(" ")), order)
            }
            Choice::Insert(parent, child, place) => (
                "insert",
                format!("{parent} {child}"),
                ["none", "left", "right"][*place as usize].into(),
            ),
            Choice::Inserted(word) => ("inserted", "*".into(), word.to_string()),
            Choice::Translate(word, target) => {
                ("translate", word.to_string(), target.unwrap_or("*e*").into())
            }
            _ => return None,
        })
    }
}

/// A word or a label as a symbol of Tiburon's. One with any punctuation goes in quotes, within which `&` and `"` are spelt as in XML.
pub(crate) fn symbol(text: &str) -> String {
    let text = canonical(text);
    match text.chars().all(|it| it.is_alphanumeric() || "/_'".contains(it)) {
        true => text.to_string(),
        false => format!("\"{}\"", text.replace('&', "&amp;").replace('"', "&quot;")),
    }
}
