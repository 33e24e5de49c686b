//! A source tree, in which each word has a node of its own.

use sorites_runtime::Tree;
use sorites_runtime::trees::Part;

use crate::choice::symbol;

/// The most children that are reordered together. They have 720 orders.
pub const MAX_CHILDREN: usize = 6;

/// The label of a node that has none, and of a word that has no tag.
const UNLABELLED: &str = "X";

/// Its nodes are listed with each before those below it, so no work on it is recursive.
pub(crate) struct Source {
    pub nodes: Vec<Node>,
}

pub(crate) struct Node {
    pub label: String,
    /// Either this or the other is empty.
    pub children: Vec<usize>,
    pub word: Option<String>,
}

impl Source {
    pub fn new(tree: &Tree) -> Source {
        let (mut source, mut path) = (Source { nodes: Vec::new() }, Vec::<usize>::new());
        let parts = tree.parts();
        for (place, (depth, part)) in parts.iter().enumerate() {
            path.truncate(*depth);
            let is_last = parts.get(place + 1).is_none_or(|next| next.0 < *depth);
            let (label, word) = match (part, path.last()) {
                (Part::Word(word), Some(&tag))
                    if is_last && source.nodes[tag].children.is_empty() =>
                {
                    source.nodes[tag].word = Some(word.to_string());
                    continue;
                }
                (Part::Word(word), _) => (UNLABELLED, Some(word.to_string())),
                (Part::Label(label), _) => {
                    (if label.is_empty() { UNLABELLED } else { *label }, None)
                }
            };
            let own = source.nodes.len();
            source.nodes.push(Node { label: label.into(), children: Vec::new(), word });
            path.last().iter().for_each(|&&parent| source.nodes[parent].children.push(own));
            path.push(own);
        }
        source
    }

    /// Where a node has more than `most` children, the last of them move to a new node, whose label starts with `@`.
    pub fn narrow(&mut self, most: usize) {
        let mut place = 0;
        while let Some(node) = self.nodes.get(place) {
            if node.children.len() > most {
                let (label, new) =
                    (format!("@{}", node.label.trim_start_matches('@')), self.nodes.len());
                let children = self.nodes[place].children.splice(most - 1.., [new]).collect();
                self.nodes.push(Node { label, children, word: None });
            }
            place += 1;
        }
    }

    /// As Tiburon writes a tree.
    pub fn text(&self) -> String {
        let (mut text, mut pending) = (String::new(), vec![Some(0)]);
        while let Some(next) = pending.pop() {
            let Some(Node { label, children, word }) = next.map(|it| &self.nodes[it]) else {
                text.push(')');
                continue;
            };
            text.extend(text.ends_with(')').then_some(' '));
            text +=
                &format!("{}({}", symbol(label), word.as_deref().map(symbol).unwrap_or_default());
            pending.push(None);
            pending.extend(children.iter().rev().map(|&it| Some(it)));
        }
        text
    }
}
